import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { generateGroup } from "../../../bench/dispatch/groups.ts";
import { problemOf } from "../../../core/case/index.ts";
import { dispatchInProcess } from "../../../core/coordination/index.ts";
import { range } from "../../../core/numbers.ts";
import { verifyPlan } from "../../../core/plan/verify-plan.ts";
import { Random } from "../../../core/random.ts";
import { planOf, smallCase, solver } from "../decide/cases.ts";
import { enumeratedOptimum } from "../decide/enumeration.ts";

const REFERENCE = fileURLToPath(new URL("../../../../shared/reference", import.meta.url));
const reference = (name) => JSON.parse(readFileSync(`${REFERENCE}/${name}.json`, "utf8"));

describe.skipIf(!existsSync(REFERENCE))("cases with proven costs (skipped where ../shared/reference is absent)", () => {
  test.each([
    ...["article", "article-surplus", "market", "market-surplus", "no-budget", "full-budget"].map((name) => [
      `one-${name}`,
      5e-4,
    ]),
    ["one-negative-prices", 5e-4],
    ["one-quarter-hours", 5e-4],
    ["one-slow-ramp", 2e-3],
    ["four-market", 3e-3],
    ["four-article", 3e-3],
  ])("%s is within %f of its range, with a valid bound", (name, tolerance) => {
    const { atLeast, atMost } = reference("expected")[name];
    const plan = planOf(reference(name));
    expect(plan.worstCaseCost).toBeGreaterThanOrEqual(atLeast);
    expect(plan.worstCaseCost).toBeLessThanOrEqual(atMost * (1 + tolerance));
    expect(plan.lowerBound).toBeLessThanOrEqual(atMost);
    expect(plan.gap).toBeLessThan(0.01);
  });

  test.each(["hospital", "depot", "heat-works", "island", "hydrogen-farm", "town"])(
    "%s costs what PyPSA finds",
    (name) => {
      const optimum = reference("sites/expected")[name];
      const plan = planOf(reference(`sites/${name}`));
      expect(plan.worstCaseCost).toBeGreaterThanOrEqual(optimum - 0.001);
      expect(plan.worstCaseCost).toBeLessThanOrEqual(optimum * (name === "town" ? 1.003 : 1.0005));
      expect(plan.lowerBound).toBeLessThanOrEqual(optimum + 0.001);
    },
  );
});

/** Two steps with no wind, gas or carbon. The grid sells at 0.2 and buys at 0.05, so exchange is at 0.125. */
function plainGroup(microgrids, tieLines) {
  const trade = { buy: [0.2, 0.2], sell: [0.05, 0.05] };
  return { prices: { dayAhead: trade, realTime: trade }, microgrids, tieLines };
}
const consumer = (id, kw, gridKw = 500) => ({ id, load: { electric: kw }, grid: { maxKw: gridKw } });
const producer = (id, kw) => ({ ...consumer(id, 0), solar: { forecast: kw } });

describe.each(["admm", "central"])("%s, on cases worked by hand", (coordination) => {
  test("a surplus goes to a neighbour as far as the line allows, and the rest to the grid", () => {
    const group = plainGroup([producer("a", [100, 70]), consumer("b", 80)], [{ from: "a", to: "b", maxKw: 60 }]);
    const plan = planOf(group, { coordination });
    expect(plan.tieLines[0].kw).toEqual([expect.closeTo(60, 1), expect.closeTo(60, 1)]);
    expect(plan.worstCaseCost).toBeCloseTo((20 + 20) * 0.2 - (40 + 10) * 0.05, 1);
  });

  test("a microgrid that cannot stand alone is fed through another", () => {
    const lines = [
      { from: "a", to: "b", maxKw: 100 },
      { from: "c", to: "b", maxKw: 100 },
    ];
    const plan = planOf(plainGroup([consumer("a", 10), consumer("b", 5, 0), consumer("c", [40, 70], 0)], lines), {
      coordination,
    });
    expect(plan.tieLines.map(({ kw }) => kw)).toEqual([
      [expect.closeTo(45, 4), expect.closeTo(75, 4)],
      [expect.closeTo(-40, 4), expect.closeTo(-70, 4)],
    ]);
    expect(plan.worstCaseCost).toBeCloseTo((55 + 85) * 0.2, 4);
    expect(plan.settlement.map(({ standAloneCost }) => standAloneCost)).toEqual([expect.closeTo(4, 4), null, null]);
  });

  test("parts of a group that no line joins are planned each for itself", () => {
    const microgrids = [producer("a", 50), consumer("b", 50), consumer("c", 10), producer("d", 20), consumer("e", 20)];
    const lines = [
      { from: "a", to: "b", maxKw: 100 },
      { from: "d", to: "e", maxKw: 100 },
    ];
    const plan = planOf(plainGroup(microgrids, lines), { coordination });
    expect(plan.worstCaseCost).toBeCloseTo(2 * 10 * 0.2, 1);
    expect(plan.lowerBound).toBeCloseTo(2 * 10 * 0.2, 1);
  });

  test("in a step in which trade gains nothing no power is passed on, and a surplus goes to the nearest", () => {
    const sunny = { ...consumer("a", 20), solar: { forecast: [0, 50] } };
    const lines = ["ab", "bc"].map(([from, to]) => ({ from, to, maxKw: 200 }));
    const plan = planOf(plainGroup([sunny, consumer("b", 100), consumer("c", 400)], lines), { coordination });
    expect(plan.tieLines.flatMap(({ kw }) => kw)).toEqual([0, 30, 0, 0].map((kw) => expect.closeTo(kw, 2)));
  });

  test("a microgrid without a grid is fed from the nearest one", () => {
    const lines = ["ab", "bc"].map(([from, to]) => ({ from, to, maxKw: 200 }));
    const plan = planOf(plainGroup([consumer("a", 300), consumer("b", 20), consumer("c", 50, 0)], lines), {
      coordination,
    });
    expect(plan.tieLines.flatMap(({ kw }) => kw)).toEqual([0, 0, 50, 50].map((kw) => expect.closeTo(kw, 2)));
  });

  test("nothing circles a loop", () => {
    const ring = ["ab", "bc", "ca"].map(([from, to]) => ({ from, to, maxKw: 300 }));
    const plan = planOf(plainGroup([producer("a", 50), consumer("b", 50), consumer("c", 0, 0)], ring), {
      coordination,
    });
    expect(plan.tieLines.map(({ kw }) => kw[0])).toEqual([50, 0, 0].map((kw) => expect.closeTo(kw, 0)));
  });
});

/** Members of 1 kW to 1 MW with no grid of their own, in a star, a chain or a tree behind a gate with a peak charge. */
function behindOneMeter(seed) {
  const random = new Random(seed);
  const series = (low, high) => range(6).map(() => random.between(low, high));
  const members = range(2 + (seed % 5)).map((index) => {
    const kw = 10 ** random.between(0, 3);
    const battery = { capacityKwh: 2 * kw, maxChargeKw: kw, maxDischargeKw: kw, efficiency: 0.92 };
    return {
      id: `m${index + 1}`,
      load: { electric: series(kw / 2, kw) },
      ...(random.between(0, 1) < 0.4 && { solar: { forecast: series(0, 3 * kw) } }),
      ...(random.between(0, 1) < 0.3 && { battery }),
    };
  });
  const maxKw = Math.max(...members.flatMap(({ load }) => load.electric)) * members.length * 10 ** random.between(0, 2);
  const gate = { id: "m0", load: { electric: 0 }, grid: { maxKw, peakCharge: { price: 10 ** random.between(0, 2) } } };
  const feederOf = (index) => [0, index, Math.floor(random.between(0, index + 1))][seed % 3];
  const tieLines = members.map(({ id }, index) => ({ from: `m${feederOf(index)}`, to: id, maxKw }));
  return { prices: { dayAhead: { buy: series(0.1, 0.4), sell: 0.05 } }, microgrids: [gate, ...members], tieLines };
}

test.each(range(15))("members behind one meter get a plan within 0.5 % of the central one (seed %i)", (seed) => {
  const group = behindOneMeter(seed);
  const [central, admm] = ["central", "admm"].map((coordination) => planOf(group, { coordination }));
  expect(Math.abs(admm.objective - central.objective)).toBeLessThanOrEqual(0.005 * Math.abs(central.objective));
  expect(admm.lowerBound).toBeLessThanOrEqual(central.objective + 1e-4);
});

/** The same case with every price and every power, energy and mass multiplied. */
function rescaled(group, money, power) {
  const walk = (value, key, factor) => {
    if (typeof value === "number") return value * factor;
    if (Array.isArray(value)) return value.map((item) => walk(item, key, factor));
    if (typeof value !== "object") return value;
    const factorOf = (name) =>
      /^prices?$|Price$/.test(name)
        ? money
        : /Kw|^(load|forecast|lower|upper|stepKg|carbonAllowanceKg)$/.test(name) && !/Per(Kwh|M3)/.test(name)
          ? power
          : factor;
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, walk(inner, name, factorOf(name))]));
  };
  return walk(group, "", 1);
}

describe("ADMM needs no tuning", () => {
  const group = generateGroup({ size: 2, seed: 3 });
  group.prices.unserved = 10;
  const usual = planOf(group);

  test.each([
    ["in yen", "JPY", 150, 1],
    ["at 50 kW", "USD", 1, 0.07],
    ["at 50 MW, in yen", "JPY", 150, 70],
  ])("%s the plan is as good, in about as many rounds", (_, currency, money, power) => {
    const plan = planOf({ ...rescaled(group, money, power), currency });
    expect(plan.worstCaseCost / money / power / usual.worstCaseCost).toBeCloseTo(1, 2);
    expect(plan.gap).toBeLessThan(usual.gap + 0.002);
    expect(plan.search.rounds.length).toBeLessThan(1.5 * usual.search.rounds.length);
  });
});

describe.each([
  ["admm", "fast"],
  ["admm", "textbook"],
  ["central", "fast"],
  ["central", "textbook"],
])("under a time limit, %s and %s", (coordination, algorithm) => {
  test("give a verified plan and a true gap, wherever the limit falls", () => {
    const group = smallCase(8, { size: 2 });
    const problem = problemOf(group);
    const optimum = enumeratedOptimum(group);
    const statuses = [1, 30, 150].map((timeLimitSeconds) => {
      let ticks = 0;
      // A clock that each reading moves on by a second puts the limit at the same place on every machine.
      const plan = dispatchInProcess({ ...solver, now: () => ticks++ }, problem, {
        coordination,
        algorithm,
        timeLimitSeconds,
        gap: 0,
      });
      verifyPlan(problem, plan);
      expect(plan.lowerBound).toBeLessThanOrEqual(optimum + 0.005);
      expect(plan.worstCaseCost).toBeGreaterThanOrEqual(optimum - 0.005);
      expect(plan.warnings.some((warning) => warning.includes("time limit"))).toBe(plan.search.status === "timeLimit");
      return plan.search.status;
    });
    expect(statuses[0]).toBe("timeLimit");
  });
});

test("a stated gap is met, and one that is too narrow takes more rounds and is warned of", () => {
  const group = generateGroup({ size: 2, seed: 1, articleRules: true });
  const [wide, narrow] = [0.004, 0.0001].map((gap) => planOf(group, { gap }));
  expect(wide.gap).toBeLessThanOrEqual(0.004);
  expect(narrow.warnings).toContainEqual(expect.stringContaining("could not close the gap"));
  expect(wide.search.rounds.length).toBeLessThan(narrow.search.rounds.length);
});

test("a wide gap is a warning even where no gap was asked for", () => {
  const plans = [1e3, 1e8].map((maxKw) => {
    const gasTurbine = { minKw: 150, maxKw, efficiency: 0.9 };
    const group = plainGroup([{ ...consumer("a", 100, maxKw), gasTurbine }], []);
    return planOf({ ...group, prices: { ...group.prices, gas: 1.4 } });
  });
  expect(plans.map(({ gap }) => gap > 0.05)).toEqual([false, true]);
  expect(plans.map(({ warnings }) => warnings)).toEqual([
    [],
    [expect.stringMatching(/^A plan up to .* cheaper may exist/)],
  ]);
});
