import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { hours } from "../control/planned.ts";
import { backtested, pastDays } from "./backtested.ts";

test("without intraday, perfect foresight still carries a cheap day's heat into two dear ones", () => {
  const devices = [
    { id: "rod", kind: "electricBoiler", efficiency: 1, maxKw: 500 },
    { id: "tank", kind: "heatStore", capacityKwh: 5000, maxKw: 500, efficiency: 1 },
  ];
  const days = pastDays(3, (day) => ({
    prices: { dayAhead: { buy: day === 0 ? 0.02 : 0.2, sell: 0 } },
    microgrids: [{ id: "a", load: { heat: 100 }, grid: { maxKw: 1000 }, devices }],
  }));
  expect(backtested(["perfect"], days).summary.perfect.cost).toBeCloseTo(7200 * 0.02, 3);
});

test("a way that only empties a store saves nothing by it", () => {
  const battery = { capacityKwh: 100, maxKw: 50, efficiency: 1, initialKwh: 100 };
  const site = { id: "a", load: { electric: 20 }, grid: { maxKw: 500 }, battery, rule: {} };
  const days = pastDays(2, () => ({ prices: { dayAhead: { buy: 0.2, sell: 0 } }, microgrids: [site] }));
  const { leeway, rules } = backtested(["leeway", "rules"], days).summary;
  expect([leeway.cost - rules.cost, rules.leftValue, leeway.saving.total]).toEqual(
    [20, -20, 0].map((cost) => expect.closeTo(cost, 2)),
  );
});

/** Two days of a site, or two, with some of everything that links steps, days and neighbours. */
function randomDays(seed) {
  const random = new Random(seed);
  const maybe = (part) => (random.between(0, 1) < 0.5 ? part : undefined);
  const series = (low, high) => range(24).map(() => random.between(low, high));
  const [isFirm, isFeedIn, intraday] = [maybe(true), seed % 4 === 3, maybe({ everyMinutes: 480 })];
  const vans = { id: "vans", kind: "flexibleLoad", maxKw: 40, needs: [{ from: "19:00", until: "07:00", kwh: 200 }] };
  const sites = ["a", "b"].slice(0, seed % 3 === 0 ? 2 : 1).map((id) => ({
    id,
    load: { electric: series(20, 120) },
    wind: { forecast: 40, lower: 10, upper: 70 },
    grid: { maxKw: 400, peakCharge: maybe({ price: 4, soFarKw: 60 }) },
    battery: maybe({
      capacityKwh: 150,
      maxKw: 50,
      efficiency: 0.93,
      initialKwh: 80,
      responds: Boolean(maybe(true)),
      reserveShare: maybe(0.2),
    }),
    gasTurbine: maybe({ minKw: 30, maxKw: 80, efficiency: 0.35, startCost: 3, minUpHours: 2 }),
    devices: maybe([vans]),
  }));
  const carbon = maybe({ price: 0.05, gridKgPerKwh: 0.4, exportKgPerKwh: maybe(0.3), paid: maybe(false) });
  const tieLines = sites.length > 1 ? [{ from: "a", to: "b", maxKw: 50 }] : [];
  const specOf = () => {
    const buy = series(0.05, 0.35);
    const dayAhead = { buy, sell: isFeedIn ? hours(0.02, { 12: 0.4, 13: 0.4 }) : buy.map((price) => price / 3) };
    const realTime = isFirm && !isFeedIn ? { buy: buy.map((price) => 1.3 * price), sell: 0.01 } : undefined;
    return JSON.parse(
      JSON.stringify({ intraday, carbon, prices: { dayAhead, realTime, gas: 0.6 }, microgrids: sites, tieLines }),
    );
  };
  return pastDays(2, specOf, () => ({ measuredKw: sites.map(() => ({ wind: series(0, 110) })) }));
}

test.each(range(4))("on random site %d no way beats perfect foresight, in its bill or with what it leaves", (seed) => {
  const { perfect, ...others } = backtested(["leeway", "held", "rules", "perfect"], randomDays(seed)).summary;
  for (const { cost, meanExcess } of Object.values(others)) {
    expect(cost).toBeGreaterThanOrEqual(perfect.cost - 1e-3);
    expect(meanExcess).toBeGreaterThanOrEqual(-1e-3);
  }
});
