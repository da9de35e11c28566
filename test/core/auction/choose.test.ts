import { expect, test } from "vitest";
import { clear, volumeAt, withCleared } from "../../../core/auction/bids.ts";
import { riskOf } from "../../../core/auction/risk.ts";
import { paired } from "../../../core/auction/scenarios.ts";
import { mean, range, total } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { addDays } from "../../../core/series/horizon.ts";
import { knowledgeOf, solved, solver } from "../control/planned.ts";
import { bidsFor, dayAt, SPREAD, TERMS } from "./market.ts";

/** Its power costs 0.45 / 9.7 / 0.5 = 0.0928 a kWh. */
const ENGINE = { id: "engine", kind: "converter", from: "gas", to: "electric", efficiency: 0.5, maxKw: 1000 };
const siteOf = (devices, more = {}) => ({ id: "site", load: {}, grid: { maxKw: 5000 }, devices, ...more });
const isMultiple = (value, unit) => Math.abs(value / unit - Math.round(value / unit)) < 1e-6;

test("an engine is sold above its cost and not below, and a load is bought at any price", () => {
  const { bids } = bidsFor({ microgrids: [siteOf([ENGINE], { load: { electric: 300 } })] });
  for (const curve of bids[0].curves) {
    expect([-0.5, 0, 0.3, 4].map((price) => volumeAt(curve, price))).toEqual([300, 300, -700, -700]);
  }
});

test("whatever the prices, an engine's bids clear at outputs and for times that it can run", () => {
  const random = new Random(1);
  for (const [stepMinutes, minUpHours, minDownHours] of [
    [60, 0, 0],
    [60, 3, 2],
    [15, 2, 0],
    [15, 0, 0],
  ]) {
    const engine = { ...ENGINE, minKw: 600, startCost: 5, minUpHours, minDownHours };
    const { bids, prices } = bidsFor({ stepMinutes, microgrids: [siteOf([engine])] }, undefined, { lotKw: 100 });
    expect(bids[0].blocks.length > 0).toBe(minUpHours > 0);
    const soldKw = range(50).map(() => {
      const noisy = prices.forecast.map((price) => Number((price + 0.08 * random.normal()).toFixed(5)));
      return clear(bids[0], noisy).map((kw) => -kw);
    });
    expect(soldKw.flat().filter((kw) => kw !== 0 && !(kw >= 600 && kw <= 1000))).toEqual([]);
    expect(mean(soldKw.flat())).toBeGreaterThan(100);
    for (const day of soldKw) {
      const pattern = day.map((kw) => Number(kw > 0)).join("");
      for (const run of pattern.match(/1+|0+/g))
        expect((run.length * stepMinutes) / 60).toBeGreaterThanOrEqual(run[0] === "1" ? minUpHours : minDownHours);
    }
  }
});

function randomCase(random) {
  const maybe = (part, share = 0.6) => (random.next() < share ? [part] : []);
  const pick = (list) => list[random.below(list.length)];
  const site = (id, hasGrid) => ({
    id,
    load: { electric: range(24).map(() => random.between(0, hasGrid ? 400 : 100)), heat: random.between(100, 900) },
    ...(hasGrid && { grid: { maxBuyKw: 2000, maxSellKw: pick([0, 700, 3000]) } }),
    devices: [
      { id: "boiler", kind: "gasBoiler", maxKw: 1000, efficiency: 0.9 },
      ...maybe({ ...ENGINE, also: { heat: 0.8 }, minKw: pick([1, 400]), minUpHours: pick([0, 2, 5]), startCost: 3 }),
      ...maybe({ id: "pump", kind: "converter", from: "electric", to: "heat", efficiency: 3, maxKw: 600, minKw: 200 }),
      ...maybe({ id: "tank", kind: "heatStore", capacityKwh: 3000, maxKw: 900, efficiency: 1 }),
      ...maybe({ id: "battery", kind: "battery", capacityKwh: 500, maxKw: 250, efficiency: 0.93 }),
      ...maybe({ id: "wind", kind: "wind", forecast: 200, lower: 50, upper: 300, budgetHours: 8 }, 0.3),
    ],
  });
  const other = maybe(site("other", random.next() < 0.5), 0.35);
  const tieLines = other.map(() => ({ from: "site", to: "other", maxKw: 300 }));
  const spec = { timezone: "Europe/Berlin", microgrids: [site("site", true), ...other], tieLines };
  const terms = { lotKw: pick([0.1, 100]), maxPoints: pick([2, 3, 5, 200]), tickPrice: pick([1e-5, 1e-4]) };
  const limits = pick([{}, { minPrice: 0, maxPrice: 0.1 }]);
  return { spec, day: pick(["2025-03-30", "2025-06-02", "2025-10-26"]), terms: { ...TERMS, ...terms, ...limits } };
}

test.each(range(6))("plant %i has valid curves, and what it does not deliver of them is billed", (seed) => {
  const random = new Random(100 + seed);
  const { spec, day, terms } = randomCase(random);
  const { bids, prices } = bidsFor(spec, day, terms);
  expect(bids.map(({ id }) => id)).toEqual(spec.microgrids.filter(({ grid }) => grid).map(({ id }) => id));
  for (const [site, { curves, blocks }] of bids.entries()) {
    const { maxBuyKw, maxSellKw } = spec.microgrids[site].grid;
    expect(curves).toHaveLength(prices.forecast.length);
    for (const curve of curves) {
      expect([curve[0].price, curve.at(-1).price]).toEqual([terms.minPrice, terms.maxPrice]);
      expect(curve.length).toBeLessThanOrEqual(terms.maxPoints);
      expect(curve.slice(1).every(({ price, kw }, at) => price > curve[at].price && kw <= curve[at].kw)).toBe(true);
    }
    for (const { price, kw } of [...curves.flat(), ...blocks]) {
      expect(isMultiple(price, terms.tickPrice) && price >= terms.minPrice && price <= terms.maxPrice).toBe(true);
      expect([kw].flat().every((own) => isMultiple(own, terms.lotKw))).toBe(true);
    }
    const anyKw = [-1, 0.05, 9].flatMap((price) =>
      clear(
        bids[site],
        curves.map(() => price),
      ),
    );
    expect(anyKw.filter((kw) => kw > maxBuyKw || kw < -maxSellKw)).toEqual([]);
  }

  const price = prices.forecast.map((own) => Number((own + 0.06 * random.normal()).toFixed(5)));
  const firm = withCleared(dayAt(spec, day, price, terms), bids);
  const plan = solved(firm, knowledgeOf(firm));
  for (const [site, own] of bids.entries()) {
    const { schedule, costs } = plan.microgrids[site];
    const firmKw = clear(own, price);
    expect(schedule.gridBuyKw.map((kw, step) => kw - schedule.gridSellKw[step])).toEqual(firmKw);
    expect(costs.dayAheadGrid).toBeCloseTo(total(firmKw.map((kw, step) => kw * price[step])), 3);
    if (spec.microgrids[site].devices.some(({ kind }) => kind === "wind")) continue;
    const { realTimeBuyKw, realTimeSellKw } = schedule;
    const billed = price.map((at, step) => realTimeBuyKw[step] * (at + SPREAD) - realTimeSellKw[step] * (at - SPREAD));
    expect(costs.realTimeGrid).toBeCloseTo(total(billed), 2);
  }
});

test("a load that is bought loses nothing for not knowing, and the spread if it does not come", () => {
  const { bidding, bids, prices } = bidsFor({ microgrids: [siteOf([], { load: { electric: 100 } })] });
  const more = { ...bidding, likely: range(8).flatMap(() => structuredClone(bidding.likely)) };
  const { payment, undelivered, regret } = riskOf(solver, more, bids);
  expect(payment.mean).toBeCloseTo(100 * mean(prices.paths.map(total)), 4);
  expect(undelivered.most).toBeCloseTo(24 * 100 * SPREAD, 4);
  expect(regret.most).toBeCloseTo(0, 4);
});

test("where windy days have been cheaper than forecast, so are windy scenarios", () => {
  const { problem } = bidsFor({ microgrids: [siteOf([])] });
  const flat = (value) => range(24).map(() => value);
  const past = range(30).map((at) => ({ date: addDays("2025-01-01", at), values: flat(10 * at) }));
  const forecast = { sources: past.map(({ date }) => date), paths: range(30).map((at) => flat(0.1 - 0.002 * at)) };
  const learnt = [{ id: "site", series: "wind", forecaster: { measuredDays: () => past } }];
  const days = paired(forecast, [[{ wind: flat(0) }], [{ wind: flat(250) }]], problem, { learnt, knownMs: 0 });
  const priceAt = (kw) => mean(days.filter(({ series }) => series[0].wind[0] === kw).map(({ prices }) => prices[0]));
  expect(priceAt(0)).toBeCloseTo(0.1, 1.9);
  expect(priceAt(250)).toBeCloseTo(0.05, 1.9);
});
