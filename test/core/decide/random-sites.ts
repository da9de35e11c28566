import { Random } from "../../../core/random.ts";

/**
 * A case of a few steps with a random list of devices on up to four carriers. It may have no plan. With `linear`, no
 * device has a binary.
 */
export function randomSites(seed, { size = 1, steps = 2, linear = false } = {}) {
  const random = new Random(seed);
  const chance = (share) => random.between(0, 1) < share;
  const pick = (list) => list[Math.floor(random.between(0, list.length))];
  const series = (low, high) => Array.from({ length: steps }, () => random.between(low, high));
  const scaled = (values, low, high) => values.map((value) => value * random.between(low, high));
  const stepMinutes = chance(0.3) ? 30 : 60;
  const hours = stepMinutes / 60;
  const clock = (step) => new Date(step * stepMinutes * 60_000).toISOString().slice(11, 16);
  const interval = (forecast, spread) => ({
    forecast,
    lower: scaled(forecast, 1 - spread, 1),
    upper: scaled(forecast, 1, 1 + spread),
    budgetHours: pick([0, 1, 1, 1, steps]) * hours,
  });

  const unit = () => ({
    maxKw: chance(0.3) ? series(70, 160) : random.between(70, 160),
    regulationPrice: random.between(0, 0.03),
    ...(chance(0.3) && { rampKwPerHour: random.between(20, 60) / hours }),
    ...(!linear &&
      chance(0.6) && { minKw: random.between(10, 50), startCost: random.between(0, 3), before: { kw: 0 } }),
  });
  const converter = (from, to, carriers) => {
    const limits = unit();
    const other = carriers.find((name) => name === "heat" && name !== from && name !== to);
    return {
      kind: "converter",
      from,
      to,
      efficiency: from === "electric" ? series(0.7, 3.5) : random.between(0.35, 0.9),
      costPerKwh: random.between(0, 0.01),
      ...limits,
      ...(limits.minKw && chance(0.5) && { noLoadKw: random.between(0, 20) }),
      ...(other && chance(0.5) && { also: { [other]: random.between(0.2, 1.2) } }),
    };
  };
  const extras = [
    (carriers) => converter(pick(["gas", "diesel"]), "electric", carriers),
    (carriers) => {
      const to = pick(carriers);
      return converter(pick([...carriers.filter((name) => name !== to), "diesel"]), to, carriers);
    },
    (carriers) => ({
      kind: "store",
      carrier: pick(carriers),
      capacityKwh: 80,
      initialKwh: 30,
      finalKwh: random.between(0, 30),
      maxChargeKw: random.between(10, 60),
      maxDischargeKw: random.between(10, 60),
      chargeEfficiency: linear ? 1 : random.between(0.8, 1),
      dischargeEfficiency: linear ? 1 : random.between(0.8, 1),
      lossPerHour: random.between(0, 0.05),
      wearPrice: pick([0, 0.02]),
    }),
    (carriers) => ({
      kind: "flexibleLoad",
      carrier: pick(carriers),
      minKw: linear ? 0 : pick([0, 12]),
      maxKw: 40,
      needs: [{ from: clock(pick([0, 1])), until: clock(steps), kwh: random.between(15, 40) * hours }],
      ...(chance(0.4) && { shortfallPrice: random.between(0.05, 0.4) }),
    }),
    () => ({ kind: "solar", forecast: series(0, 90) }),
  ];

  const microgrid = (id) => {
    const carriers = ["electric", ...["heat", "cold", "hydrogen"].filter(() => chance(0.4))];
    const load = Object.fromEntries(
      carriers.map((name) => [name, series(name === "electric" && chance(0.2) ? -20 : 10, 70)]),
    );
    const devices = carriers.slice(1).map((to) => ({
      ...converter(pick(["electric", "gas"]), to, []),
      minKw: 0,
      startCost: 0,
      noLoadKw: 0,
      before: undefined,
    }));
    for (let count = pick([1, 2, 3, 4]); count > 0; count--) devices.push(pick(extras)(carriers));
    if (carriers.includes("heat") && chance(0.6)) devices.push({ kind: "heatDump" });
    const uncertain = pick([["wind"], ["wind"], ["load"], ["wind", "load"], ["wind", "solar"], []]);
    for (const kind of uncertain) {
      const carrier = pick(carriers);
      if (kind === "load") load[carrier] = interval(load[carrier].map(Math.abs), 0.4);
      else devices.push({ kind, ...interval(series(20, 150), 1) });
    }
    const peakCharge = { price: random.between(0.05, 0.45), soFarKw: random.between(0, 60) };
    const grid = {
      maxBuyKw: series(120, 300),
      maxSellKw: random.between(0, 120),
      lockDirection: !linear && chance(0.2),
    };
    return {
      id,
      load,
      devices: devices.map((device, index) => ({ id: `d${index}`, ...device })),
      ...(chance(0.85) && { grid: { ...grid, ...(chance(0.5) && { peakCharge }) } }),
      ...(chance(0.3) && { prices: { gas: random.between(0.3, 0.8) } }),
      carbonAllowanceKg: random.between(0, 40 * steps),
    };
  };

  const buy = series(chance(0.2) ? -0.03 : 0.02, 0.25);
  const ids = Array.from({ length: size }, (_, index) => `mg${index + 1}`);
  const realTime = { buy: buy.map((price) => price + random.between(0, 0.2)), sell: buy.map((price) => price - 0.07) };
  return {
    stepMinutes,
    gasKwhPerM3: 9.7,
    prices: {
      dayAhead: { buy, sell: buy.map((price) => price - pick([0, 0.02, 0.06])) },
      ...(chance(0.6) && { realTime }),
      gas: random.between(0.3, 0.8),
      curtailment: random.between(0.01, 0.1),
      unserved: 2,
    },
    fuels: { diesel: { price: random.between(0.03, 0.1), kgPerKwh: 0.267 } },
    carbon: {
      price: pick([0, 0.05]),
      stepKg: 20,
      stepGrowth: pick([0, 0.5]),
      steps: 3,
      gridKgPerKwh: 0.6,
      gasKgPerM3: 1.96,
    },
    microgrids: ids.map(microgrid),
    tieLines: ids.slice(1).map((to, index) => ({ from: ids[index], to, maxKw: random.between(20, 150) })),
  };
}
