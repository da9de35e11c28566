import { expect, test } from "vitest";
import { drawScenarios } from "../../../core/decide/scenarios.ts";
import { range, total } from "../../../core/numbers.ts";
import { policyOf } from "../../../core/plan/policy.ts";
import { step } from "../../../core/plan/step.ts";
import { Random } from "../../../core/random.ts";
import { billOf } from "../../../core/simulate/ledger.ts";
import { simulate } from "../../../core/simulate/simulator.ts";
import { MARKET, planned, roughlyPlanned } from "../control/planned.ts";

const wind = { forecast: 100, lower: 50, upper: 150 };
const grid = { maxKw: 800 };
const site = (more = {}) => ({ id: "a", load: { electric: [300, 300] }, wind, grid, ...more });
const live = (plan, measured, microgrids = {}) => step({ plan, step: 0, microgrids }, measured);

// The turbine's power costs 0.25 less the boiler's gas that its heat saves, and so lies between the two markets.
const gasTurbine = { maxKw: 100, efficiency: 0.4, heatRecovery: 0.5 };
const heated = site({
  load: { electric: [300, 300], heat: 200 },
  gasTurbine,
  gasBoiler: { maxKw: 300, efficiency: 1 },
});

test("within its intervals a plan that holds everything follows its response table", () => {
  const plan = planned({ prices: MARKET, microgrids: [heated] });
  const { response, schedule } = plan.microgrids[0];
  const halfway = (column) => (response.lower[column][0] + response.forecast[column][0]) / 2;
  const { devices, gridKw } = live(plan, { a: { wind: 75 } }).microgrids.a;
  expect(devices.gasTurbine.kw).toBeCloseTo(halfway("gasTurbineKw"), 5);
  expect(devices.gasBoiler.kw).toBeCloseTo(halfway("gasBoilerKw"), 5);
  expect(gridKw).toBeCloseTo(schedule.gridBuyKw[0] + halfway("realTimeBuyKw") - halfway("realTimeSellKw"), 5);
});

test("beyond them the cheapest move comes first: the turbine, with the boiler making room, and then the grid", () => {
  const plan = planned({ prices: MARKET, microgrids: [heated] });
  const some = live(plan, { a: { wind: 0 } }).microgrids.a;
  expect(some.gridKw).toBeCloseTo(plan.microgrids[0].schedule.gridBuyKw[0], 5);
  const much = live(plan, { a: { wind: 0, "load.electric": 600 } }).microgrids.a;
  expect([much.devices.gasTurbine.kw, much.devices.gasBoiler.kw, much.gridKw]).toEqual([100, 125, 500]);
  expect(live(plan, { a: { wind: 0, "load.electric": 1000 } }).microgrids.a.unservedKw).toBe(100);
});

test("a load that the plan took as certain moves the meter, and no wind is thrown away", () => {
  const plan = planned({ prices: MARKET, microgrids: [site()] });
  expect(live(plan, { a: { "load.electric": 260 } }).microgrids.a).toMatchObject({ gridKw: 160, curtailedKw: 0 });
});

test("a unit that is out of service makes nothing, and the others cover for it", () => {
  const plan = planned({ prices: { ...MARKET, gas: 0.1 }, microgrids: [heated] });
  const { devices } = live(plan, {}, { a: { devices: { gasTurbine: { available: false } } } }).microgrids.a;
  expect([devices.gasTurbine, devices.gasBoiler.kw]).toEqual([{ kw: 0, on: false }, 200]);
});

test("a store that responds defends the peak and takes a surplus, as far as its content allows; one that does not is held", () => {
  const caseWith = (responds) => ({
    prices: { dayAhead: { buy: 0.1, sell: 0 } },
    microgrids: [
      site({
        load: { electric: Array(8).fill(150) },
        grid: { ...grid, peakCharge: { price: 20, soFarKw: 110 } },
        battery: { capacityKwh: 400, maxKw: 100, efficiency: 0.9, initialKwh: 200, responds },
      }),
    ],
  });
  const plan = planned(caseWith(true));
  expect(live(plan, { a: { wind: 0 } }).microgrids.a).toMatchObject({
    gridKw: 110,
    devices: { battery: { kw: 40, rule: { peakKw: 110 } } },
  });
  expect(live(plan, { a: { wind: 200 } }).microgrids.a).toMatchObject({
    gridKw: 0,
    devices: { battery: { kw: -50, kwh: 245 } },
  });
  const full = live(plan, { a: { wind: 200 } }, { a: { devices: { battery: { kwh: 391 } } } });
  expect(full.microgrids.a).toMatchObject({ gridKw: -40, devices: { battery: { kw: -10, kwh: 400 } } });
  expect(full.next).toMatchObject({ step: 1, microgrids: { a: { devices: { battery: { kwh: 400 } } } } });

  const held = planned(caseWith(false));
  const { kw, rule } = live(held, { a: { wind: 0 } }).microgrids.a.devices.battery;
  expect([kw, rule]).toEqual([held.microgrids[0].schedule.batteryKw[0], undefined]);
});

test.each([
  ["a surplus meets a shortfall", 140, 70, 30],
  ["the other way", 80, 150, -20],
  ["as far as it has room", 250, 0, 60],
  ["not where both are short", 60, 90, 0],
])("a line that responds carries power where %s", (_, aKw, bKw, carriedKw) => {
  const plan = planned({
    prices: MARKET,
    microgrids: ["a", "b"].map((id) => site({ id, wind: { ...wind, budgetHours: 0 } })),
  });
  const [free, held] = [true, false].map((responds) =>
    live(
      { ...plan, tieLines: [{ from: "a", to: "b", maxKw: 60, responds, kw: [0, 0] }] },
      { a: { wind: aKw }, b: { wind: bKw } },
    ),
  );
  expect([free.flowsKw, held.flowsKw]).toEqual([[carriedKw], [0]]);
  expect(free.microgrids.b).toMatchObject({ importKw: carriedKw, gridKw: 300 - bKw - carriedKw });
});

test("a step outside the plan, and a measurement that is no number, are refused", () => {
  const plan = planned({ prices: MARKET, microgrids: [site()] });
  expect(() => step({ plan, step: 2 })).toThrow("The plan has no step 2.");
  expect(() => live(plan, { a: { wind: Number.NaN } })).toThrow("The measured wind of a is NaN");
});

function randomSite(random, responds) {
  const series = (low, high) => range(4).map(() => Math.round(random.between(low, high)));
  const around = (forecast, kw) => ({
    forecast,
    lower: forecast.map((own) => Math.max(0, own - kw)),
    upper: forecast.map((own) => own + kw),
  });
  return {
    id: "a",
    load: { electric: around(series(100, 300), 30), heat: around(series(60, 150), 20) },
    wind: around(series(0, 250), 60),
    grid: { maxKw: 400, lockDirection: random.next() < 0.3, peakCharge: { price: random.between(0, 2), soFarKw: 100 } },
    gasTurbine: {
      ...gasTurbine,
      minKw: 20,
      rampKwPerHour: random.between(30, 120),
      regulationPrice: 0.01,
      startCost: 1,
    },
    gasBoiler: { maxKw: 300, efficiency: 0.9 },
    electricBoiler: { maxKw: 60, efficiency: 1 },
    battery: { capacityKwh: 100, maxKw: 50, efficiency: 0.9, initialKwh: 30, responds },
  };
}

test.each(range(6))("no course in the set, lived by the rule, costs more than the plan promises (seed %i)", (seed) => {
  const carbon = { price: 0.05, stepKg: 100, stepGrowth: 0.3, gridKgPerKwh: 0.5 };
  const prices = { ...MARKET, gas: 0.4, curtailment: 0.05, ...(seed % 2 && { realTime: undefined }) };
  const plan = roughlyPlanned({
    prices,
    carbon,
    microgrids: [{ ...randomSite(new Random(seed), false), heatDump: {} }],
  });
  const rule = policyOf(plan);
  const [{ plant, firm }] = rule.sites;
  const worst = Object.fromEntries(plan.microgrids[0].uncertain.series.map(({ id, worstCase }) => [id, worstCase]));
  const costOf = (course) => billOf(plant, firm, simulate(rule, [], [course], plant.steps).ran[0]).cost;
  expect(costOf(worst)).toBeCloseTo(plan.worstCaseCost, 2);
  for (const sites of drawScenarios([plant], 40, seed))
    expect(costOf(sites[0])).toBeLessThan(plan.worstCaseCost + 1e-3);
});

test.each(range(4))("whatever is measured, every carrier balances and every limit holds (seed %i)", (seed) => {
  const random = new Random(seed);
  const spec = randomSite(random, seed % 2 === 0);
  const plan = roughlyPlanned({ prices: { ...MARKET, gas: 0.4 }, microgrids: [spec] });
  for (let trial = 0; trial < 50; trial++) {
    const [windKw, loadKw, heatKw] = [600, 700, 250].map((most) => range(4).map(() => random.between(-2, most)));
    const [ran] = simulate(
      policyOf(plan),
      [],
      [{ wind: windKw, "load.electric": loadKw, "load.heat": heatKw }],
      range(4),
    ).ran;
    for (const at of range(4)) {
      const sum = (...columns) => total(columns.map((column) => ran[column][at]));
      expect(
        sum("windKw", "gasTurbineKw", "batteryKw", "gridKw", "unservedKw") - sum("electricBoilerKw", "surplusKw"),
      ).toBeCloseTo(loadKw[at], 5);
      expect(
        0.75 * sum("gasTurbineKw") + sum("gasBoilerKw", "electricBoilerKw", "heatUnservedKw") - sum("heatSurplusKw"),
      ).toBeCloseTo(heatKw[at], 5);
      const kw = ran.batteryKw[at];
      expect(ran.batteryKwh[at]).toBeCloseTo((ran.batteryKwh[at - 1] ?? 30) - (kw > 0 ? kw / 0.9 : kw * 0.9), 5);
      const stepKw = Math.abs(ran.gasTurbineKw[at] - (ran.gasTurbineKw[at - 1] ?? ran.gasTurbineKw[at]));
      const excesses = [
        Math.abs(kw) - 50,
        Math.abs(ran.batteryKwh[at] - 50) - 50,
        Math.abs(ran.gridKw[at]) - 400,
        ran.windKw[at] - windKw[at],
      ];
      expect(Math.max(...excesses, stepKw - spec.gasTurbine.rampKwPerHour)).toBeLessThan(1e-5);
    }
  }
});

test("heat that nothing can supply is unserved load too", () => {
  const plan = planned({ prices: MARKET, microgrids: [heated] });
  const out = { available: false };
  const { a } = live(plan, {}, { a: { devices: { gasTurbine: out, gasBoiler: out } } }).microgrids;
  expect([a.unservedKw, a.unserved]).toEqual([200, { heat: 200 }]);
});

/** A device's set-points through a plan's first steps, from a state of it. */
function followed(plan, id, device, steps) {
  let state = { plan, step: 0, microgrids: { a: { devices: { [id]: device } } } };
  return range(steps).map(() => {
    const lived = step(state);
    state = lived.next;
    return lived.microgrids.a.devices[id].kw;
  });
}

test.each([0, 35, 100, 170, 400])(
  "vans that are planned to owe 100 kWh and owe %d take that, as far as they can",
  (owedKwh) => {
    const needs = [{ from: "20:00", until: "04:00", kwh: 200 }];
    const vans = { id: "vans", kind: "flexibleLoad", minKw: 20, maxKw: 50, needs, owedKwh: 100 };
    const prices = { dayAhead: { buy: range(24).map((hour) => 0.1 + hour / 100), sell: 0 } };
    const plan = planned({ prices, microgrids: [{ id: "a", load: {}, grid, devices: [vans] }] }, "2026-03-02");
    const kw = followed(plan, "vans", { owedKwh }, 24);
    expect(total(kw.slice(0, 20))).toBeCloseTo(Math.min(owedKwh, 200), 5);
    expect(Math.max(...kw)).toBeLessThanOrEqual(50);
    expect(kw.filter((one) => one > 0 && one < 20).length).toBeLessThanOrEqual(1);
    expect(kw.slice(20)).toEqual(plan.microgrids[0].schedule.vansKw.slice(20));
  },
);

test("a unit that has just started or stopped keeps its least time, whatever was planned", () => {
  const unit = { ...gasTurbine, heatRecovery: 0, minKw: 100, minUpHours: 3, minDownHours: 2 };
  const microgrids = [{ id: "a", load: { electric: [300, 300, 300] }, grid, gasTurbine: unit }];
  const planAt = (gas) => planned({ prices: { ...MARKET, gas }, microgrids });
  expect(followed(planAt(9), "gasTurbine", { kw: 100, hours: 1 }, 3)).toEqual([100, 100, 0]);
  expect(followed(planAt(0.01), "gasTurbine", { kw: 0, hours: 1 }, 3)).toEqual([0, 100, 100]);
});
