/**
 * The model written a second time, as LP text and straight from a case, with every path spelt out. It shares no code
 * with core/, so that it can check it. A sum is a list of [factor, variable] pairs.
 */
import { Text } from "./lp-text.ts";

/** The least worst-case cost of the group, if real time knows each path in full. Infinity where there is no plan. */
export function enumeratedOptimum(group) {
  const lp = new Text();
  const flows = group.tieLines.map(({ maxKw }) => stepsOf(group).map(() => lp.variable(-maxKw, maxKw)));
  const costs = group.microgrids.flatMap((site) => {
    const signs = group.tieLines.map(({ from, to }) => Number(to === site.id) - Number(from === site.id));
    const ahead = dayAhead(lp, group, site, (step) => flows.map((line, index) => [signs[index], line[step]]));
    const worst = lp.variable(-Infinity);
    for (const path of pathsOf(group, site)) lp.row([...realTime(lp, group, site, ahead, path), [-1, worst]], "<=", 0);
    return [...ahead.cost, [1, worst]];
  });
  return lp.minimise(costs);
}

/** What a microgrid's schedule costs on each path of its set, when that path is known in real time. */
export function costsByPath(group, site, schedule) {
  return pathsOf(group, site).map((path) => {
    const lp = new Text();
    const ahead = dayAhead(lp, group, site, (step) => [[schedule.importKw[step], lp.one]], schedule);
    return { path, cost: lp.minimise([...ahead.cost, ...realTime(lp, group, site, ahead, path)]) };
  });
}

/** Each path gives every uncertain series its values. The series' budgets are added up, and spent by the step. */
export function pathsOf(group, site) {
  const all = uncertainOf(site);
  const budgets = all.map(({ budgetHours }) => Math.round((budgetHours * 60) / group.stepMinutes));
  const corners = all.reduce(
    (chosen, _, index) =>
      chosen.flatMap((rest) => (budgets[index] ? ["lower", "upper"] : ["forecast"]).map((edge) => [...rest, edge])),
    [[]],
  );
  const from = (step, left) => {
    if (step === stepsOf(group).length) return [[]];
    const rest = (corner, spent) => from(step + 1, left - spent).map((later) => [corner, ...later]);
    return [
      ...rest(
        all.map(() => "forecast"),
        0,
      ),
      ...(left > 0 ? corners.flatMap((corner) => rest(corner, 1)) : []),
    ];
  };
  return from(
    0,
    budgets.reduce((sum, budget) => sum + budget, 0),
  ).map((levels) =>
    Object.fromEntries(
      all.map((series, index) => [series.id, levels.map((corner, step) => series[corner[index]][step])]),
    ),
  );
}

export function uncertainOf(site) {
  const loads = Object.entries(site.load).map(([carrier, load]) => ({ ...load, id: `load.${carrier}` }));
  return [...devicesOf(site), ...loads].filter(({ lower }) => lower);
}

export function devicesOf(site) {
  const short = ["gasTurbine", "gasBoiler", "electricBoiler", "wind"].filter((kind) => site[kind]);
  return [...short.map((kind) => ({ id: kind, kind, ...site[kind] })), ...(site.devices ?? [])];
}

/** What a kW of a device's output gives to each carrier or fuel. */
export function perKw(device, step) {
  const share = at(device.efficiency, step);
  return {
    gasTurbine: () => ({ electric: 1, heat: (device.heatRecovery * (1 - share)) / share, gas: -1 / share }),
    gasBoiler: () => ({ heat: 1, gas: -1 / share }),
    electricBoiler: () => ({ electric: -1, heat: share }),
    converter: () => ({ [device.to]: 1, [device.from]: -1 / share, ...device.also }),
    heatDump: () => ({ heat: -1 }),
    store: () => ({ [device.carrier]: 1 }),
    flexibleLoad: () => ({ [device.carrier]: -1 }),
    wind: () => ({ electric: 1 }),
    solar: () => ({ electric: 1 }),
  }[device.kind]();
}

export const isUnit = ({ kind }) => !["store", "flexibleLoad", "wind", "solar"].includes(kind);
export const at = (series, step) => (Array.isArray(series) ? series[step] : series);
export const stepsOf = (group) => [...group.prices.dayAhead.buy.keys()];
export const pricesOf = (group, site) => ({ ...group.prices, ...site.prices });
export const limitsOf = ({ grid }, step) =>
  [grid?.maxBuyKw, grid?.maxSellKw].map((kw) => at(kw ?? grid?.maxKw ?? 0, step));
const times = (sum, scale) => sum.map(([factor, name]) => [factor * scale, name]);
const forecastOf = (load, step) => at(load?.forecast ?? load ?? 0, step);

export function fuelsOf(group, site) {
  const gas = {
    price: pricesOf(group, site).gas / group.gasKwhPerM3,
    kgPerKwh: group.carbon.gasKgPerM3 / group.gasKwhPerM3,
  };
  return { ...group.fuels, gas };
}

export function carriersOf(group, site) {
  const flowing = devicesOf(site).flatMap((device) => Object.keys(perKw(device, 0)));
  return [...new Set(["electric", ...Object.keys(site.load), ...flowing])].filter(
    (name) => !(name in fuelsOf(group, site)),
  );
}

function dayAhead(lp, group, site, importAt, schedule) {
  const hours = group.stepMinutes / 60;
  const { buy, sell } = pricesOf(group, site).dayAhead;
  const cost = [];
  const devices = devicesOf(site).map((device) => planDevice(lp, group, device, cost));
  const steps = stepsOf(group).map((step) => {
    const now = { buy: lp.variable(), sell: lp.variable(), buying: lp.binary(), imported: importAt(step) };
    oneDirection(lp, site, step, now.buying, [now.buy], [now.sell]);
    for (const carrier of carriersOf(group, site)) {
      const traded = carrier === "electric" ? [...now.imported, [1, now.buy], [-1, now.sell]] : [];
      const outputs = devices.map(({ kw }) => kw[step]);
      const loadKw = forecastOf(site.load[carrier], step);
      const unserved = lp.variable(0, Math.max(0, loadKw));
      lp.row([...flow(devices, outputs, step, carrier), ...traded, [1, unserved]], "=", loadKw);
      // Where real time can differ from the schedule, counting on a shortfall weighs against a plan once more.
      const canDiffer = group.prices.realTime || [...devices, ...Object.values(site.load)].some(({ lower }) => lower);
      cost.push([canDiffer ? group.prices.unserved * hours : 0, unserved]);
    }
    // What is exported over the lines: max(0, −import).
    const [exporting, exported] = [lp.binary(), lp.variable()];
    lp.row(
      [
        [1, exported],
        [-1e4, exporting],
      ],
      "<=",
      0,
    );
    lp.row([[1, exported], ...now.imported, [1e4, exporting]], "<=", 1e4);
    const common = group.prices.dayAhead;
    cost.push(...times(now.imported, ((common.buy[step] + common.sell[step]) / 2) * hours));
    if (pricesOf(group, site).realTime)
      cost.push([at(buy, step) * hours, now.buy], [-at(sell, step) * hours, now.sell]);
    if (schedule) {
      for (const { id, kw, on, minKw } of devices) {
        lp.near(kw[step], schedule[`${id}Kw`][step]);
        if (minKw && schedule[`${id}On`]) lp.near(on[step], Number(schedule[`${id}On`][step]));
      }
      lp.near(now.buy, schedule.gridBuyKw[step]);
      lp.near(now.sell, schedule.gridSellKw[step]);
      if (site.grid?.lockDirection) lp.near(now.buying, Number(schedule.gridDirection[step] === "buy"));
    }
    return { ...now, exported };
  });
  return { cost, devices, steps };
}

function planDevice(lp, group, device, cost) {
  const hours = group.stepMinutes / 60;
  const steps = stepsOf(group);
  const on = steps.map(() => (device.minKw ? lp.binary() : lp.one));
  if (device.kind === "store") return { ...device, kw: planStore(lp, group, device, cost) };
  if (device.forecast) {
    const kw = device.forecast.map((most) => lp.variable(device.planBelowForecast === false ? most : 0, most));
    return { ...device, kw };
  }
  const kw = outputs(lp, group, { ...device, on });
  for (const step of device.startCost ? steps : []) {
    const start = lp.variable();
    const before = step > 0 ? [1, on[step - 1]] : [Number(device.before.kw > 0), lp.one];
    lp.row([[1, start], [-1, on[step]], before], ">=", 0);
    cost.push([device.startCost, start]);
  }
  if (device.kind === "flexibleLoad") {
    const [{ from, until, kwh }] = device.needs;
    const [first, last] = [from, until].map((time) => (Number(time.slice(0, 2)) + Number(time.slice(3)) / 60) / hours);
    const short = lp.variable(0, device.shortfallPrice ? Infinity : 0);
    for (const step of steps) if (step < first || step >= last) lp.row([[1, kw[step]]], "=", 0);
    lp.row([...kw.map((name) => [hours, name]), [1, short]], "=", kwh);
    cost.push([device.shortfallPrice ?? 0, short]);
  }
  return { ...device, kw, on };
}

function planStore(lp, group, store, cost) {
  const hours = group.stepMinutes / 60;
  let content = [[store.initialKwh, lp.one]];
  const kw = stepsOf(group).map(() => {
    const [net, into, out, charging] = [lp.variable(-Infinity), lp.variable(), lp.variable(), lp.binary()];
    lp.row(
      [
        [1, net],
        [1, into],
        [-1, out],
      ],
      "=",
      0,
    );
    lp.row(
      [
        [1, into],
        [-store.maxChargeKw, charging],
      ],
      "<=",
      0,
    );
    lp.row(
      [
        [1, out],
        [store.maxDischargeKw, charging],
      ],
      "<=",
      store.maxDischargeKw,
    );
    const gained = [
      [store.chargeEfficiency * hours, into],
      [-hours / store.dischargeEfficiency, out],
    ];
    content = [...times(content, (1 - store.lossPerHour) ** hours), ...gained];
    lp.row(content, ">=", 0);
    lp.row(content, "<=", store.capacityKwh);
    cost.push([store.wearPrice * hours, out]);
    return net;
  });
  const missed = lp.variable();
  lp.row([...content, [1, missed]], ">=", store.finalKwh);
  cost.push([group.prices.unserved / 2, missed]);
  return kw;
}

/** A device's outputs in either stage, within its limits and ramps. */
function outputs(lp, group, { minKw = 0, maxKw = 1e4, rampKwPerHour, before, on }) {
  const rampKw = (rampKwPerHour * group.stepMinutes) / 60;
  const startKw = Math.max(minKw, rampKw);
  const kw = stepsOf(group).map(() => lp.variable());
  for (const step of stepsOf(group)) {
    lp.row(
      [
        [1, kw[step]],
        [-minKw, on[step]],
      ],
      ">=",
      0,
    );
    lp.row(
      [
        [1, kw[step]],
        [-at(maxKw, step), on[step]],
      ],
      "<=",
      0,
    );
    if (!rampKw || !(step > 0 || before)) continue;
    const [was, wasOn] =
      step > 0
        ? [
            [1, kw[step - 1]],
            [1, on[step - 1]],
          ]
        : [
            [before.kw, lp.one],
            [Number(before.kw > 0), lp.one],
          ];
    lp.row([[1, kw[step]], ...times([was], -1), ...times([wasOn], startKw - rampKw)], "<=", startKw);
    lp.row([[-1, kw[step]], was, [startKw - rampKw, on[step]]], "<=", startKw);
  }
  return kw;
}

function flow(devices, outputs, step, name) {
  return devices.flatMap((device, index) => [
    [perKw(device, step)[name] ?? 0, outputs[index]],
    ...(device.from === name && device.noLoadKw ? [[-device.noLoadKw, device.on[step]]] : []),
  ]);
}

/** The cost that one path adds, with the day's bills. */
function realTime(lp, group, site, { devices, steps }, path) {
  const prices = pricesOf(group, site);
  const hours = group.stepMinutes / 60;
  const [cost, kg] = [[], []];
  const ran = devices.map((device) => {
    if (device.lower) return path[device.id].map((kw) => lp.variable(0, kw));
    return isUnit(device) ? outputs(lp, group, device) : device.kw;
  });
  const peak = lp.variable();
  steps.forEach((plan, step) => {
    const now = ran.map((kw) => kw[step]);
    devices.forEach((device, index) => {
      if (device.kind === "wind")
        cost.push(
          [prices.curtailment * hours * path[device.id][step], lp.one],
          [-prices.curtailment * hours, now[index]],
        );
      if (!isUnit(device)) return;
      const moved = lp.variable(0, (device.rampKwPerHour ?? Infinity) * hours);
      for (const sign of [1, -1])
        lp.row(
          [
            [sign, now[index]],
            [-sign, device.kw[step]],
            [-1, moved],
          ],
          "<=",
          0,
        );
      cost.push([(device.regulationPrice ?? 0) * hours, moved], [(device.costPerKwh ?? 0) * hours, now[index]]);
    });
    for (const [name, fuel] of Object.entries(fuelsOf(group, site))) {
      cost.push(...times(flow(devices, now, step, name), -fuel.price * hours));
      kg.push(...times(flow(devices, now, step, name), -fuel.kgPerKwh * hours));
    }
    const [more, less, unsold, unexported] = [0, 0, 0, 0].map(() => lp.variable());
    const [bought, sold] = prices.realTime
      ? [
          [plan.buy, more],
          [plan.sell, less],
        ]
      : [[more], [less]];
    const meter = [...bought.map((kw) => [1, kw]), ...sold.map((kw) => [-1, kw]), [1, unsold]];
    const { buy, sell } = prices.realTime ?? prices.dayAhead;
    const [maxBuyKw, maxSellKw] = limitsOf(site, step);
    lp.row(
      [
        [1, unsold],
        [prices.realTime ? -1 : 0, plan.sell],
      ],
      "<=",
      0,
    );
    lp.row(
      [
        [1, unexported],
        [-1, plan.exported],
      ],
      "<=",
      0,
    );
    lp.row(meter, "<=", maxBuyKw);
    lp.row(meter, ">=", -maxSellKw);
    if (site.grid?.lockDirection || !site.grid) oneDirection(lp, site, step, plan.buying, bought, sold);
    lp.row([...meter, [-1, peak]], "<=", site.grid?.peakCharge?.soFarKw ?? 0);
    cost.push([at(buy, step) * hours, more], [-at(sell, step) * hours, less]);
    cost.push([prices.unserved * hours, unsold], [prices.unserved * hours, unexported]);
    kg.push(...bought.map((kw) => [group.carbon.gridKgPerKwh * hours, kw]));
    for (const carrier of carriersOf(group, site)) {
      const forecastKw = forecastOf(site.load[carrier], step);
      const loadKw = path[`load.${carrier}`]?.[step] ?? forecastKw;
      const [unserved, surplus] = [lp.variable(), lp.variable(0, Math.max(0, forecastKw - loadKw))];
      const flexible = devices.filter((device) => device.kind === "flexibleLoad" && device.carrier === carrier);
      lp.row([[1, unserved], ...flexible.map(({ kw }) => [-1, kw[step]])], "<=", Math.max(0, loadKw));
      const traded = carrier === "electric" ? [...plan.imported, ...meter, [1, unexported]] : [];
      lp.row([...flow(devices, now, step, carrier), ...traded, [1, unserved], [-1, surplus]], "=", loadKw);
      cost.push([prices.unserved * hours, unserved], [prices.unserved * hours, surplus]);
    }
  });
  const bill = lp.variable(-Infinity);
  const { carbon } = group;
  for (let tier = 0; tier < carbon.steps; tier++) {
    const price = carbon.price * (1 + tier * carbon.stepGrowth);
    const rebate = (carbon.price * carbon.stepGrowth * carbon.stepKg * tier * (tier + 1)) / 2;
    lp.row([...times(kg, price), [-1, bill]], "<=", price * site.carbonAllowanceKg + rebate);
  }
  return [...cost, [1, bill], [site.grid?.peakCharge?.price ?? 0, peak]];
}

function oneDirection(lp, site, step, buying, purchases, sales) {
  const [maxBuyKw, maxSellKw] = limitsOf(site, step);
  lp.row([...purchases.map((kw) => [1, kw]), [-maxBuyKw, buying]], "<=", 0);
  lp.row([...sales.map((kw) => [1, kw]), [maxSellKw, buying]], "<=", maxSellKw);
}
