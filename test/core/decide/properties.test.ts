import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { InfeasibleError } from "../../../core/errors.ts";
import { range } from "../../../core/numbers.ts";
import { verifyPlan } from "../../../core/plan/verify-plan.ts";
import { Random } from "../../../core/random.ts";
import { planOf, smallCase } from "./cases.ts";
import { costsByPath, enumeratedOptimum, isUnit } from "./enumeration.ts";
import { followTable, randomPath } from "./operator.ts";
import { randomSites } from "./random-sites.ts";

const CENT = 0.005;
/** More seeds for a longer search: SEEDS=20 npx vitest run test/core/decide/properties.test.ts */
const MORE = Number(process.env.SEEDS ?? 1);

/** Checks each seed's case that has a plan, and that most have one. One that has none must have none when enumerated. */
function forPlans(runs, caseOf, settings, check) {
  const checked = range(runs * MORE).filter((seed) => {
    const group = caseOf(seed + 1);
    try {
      check(group, planOf(group, settings), seed + 1);
      return true;
    } catch (error) {
      error.message = `Seed ${seed + 1}: ${error.message}`;
      if (!(error instanceof InfeasibleError)) throw error;
      expect(enumeratedOptimum(group), error.message).toBe(Infinity);
      return false;
    }
  });
  expect(checked.length).toBeGreaterThan(runs * MORE * 0.6);
}

/** Whether knowing the whole path could gain real time anything. */
function isLinked({ carbon, microgrids }) {
  const ramps = (site) => [site.gasTurbine, ...(site.devices ?? [])].some((device) => device?.rampKwPerHour);
  return carbon.price * carbon.stepGrowth > 0 || microgrids.some((site) => ramps(site) || site.grid?.peakCharge);
}

const pair = (seed) => smallCase(seed, { size: 2 + (seed % 2), steps: 2 });
const sites = (size) => (seed) => randomSites(seed, { size, steps: size === 1 ? 2 + (seed % 2) : 2 });

// The enumerated optimum knows each path in full, so the promise can meet it only where steps are not linked. ADMM is a
// heuristic over binaries, so it and the textbook are held to their mean excess over one model.
test.each([
  ["one microgrid of the article", smallCase, "admm", "fast", 25],
  ["one microgrid of the article", smallCase, "admm", "textbook", 6],
  ["a group of the article", pair, "admm", "fast", 10],
  ["a group of the article", pair, "admm", "textbook", 3],
  ["a group of the article", pair, "central", "fast", 6],
  ["one random site", sites(1), "admm", "fast", 50],
  ["one random site", sites(1), "admm", "textbook", 12],
  ["two random sites", sites(2), "admm", "fast", 12],
  ["two random sites", sites(2), "central", "fast", 12],
])("%s: lower bound ≤ enumerated optimum ≤ objective (%$)", (_, caseOf, coordination, algorithm, runs) => {
  const excesses = [];
  forPlans(runs, caseOf, { coordination, algorithm }, (group, plan) => {
    const optimum = enumeratedOptimum(group);
    const tolerance = 2e-4 * Math.abs(optimum) + CENT;
    expect(plan.lowerBound).toBeLessThanOrEqual(optimum + CENT);
    expect(plan.objective).toBeGreaterThanOrEqual(optimum - CENT);
    const isOneModel = coordination === "central" || group.microgrids.length === 1;
    if (isOneModel && !isLinked(group)) expect(plan.objective).toBeLessThanOrEqual(optimum + tolerance);
    if (isOneModel && caseOf === smallCase) expect(plan.lowerBound).toBeGreaterThanOrEqual(optimum - tolerance);
    const best = isOneModel && algorithm === "fast" ? plan : planOf(group, { coordination: "central" });
    excesses.push((plan.objective - best.objective) / Math.max(10, Math.abs(optimum)));
  });
  expect(excesses.reduce((sum, excess) => sum + excess) / excesses.length).toBeLessThan(0.003);
});

test.each([
  ["the article's microgrids", (seed) => smallCase(seed, { size: 1 + (seed % 2), steps: 4 }), 24],
  ["random sites", (seed) => randomSites(seed, { size: 1 + (seed % 2), steps: 4 }), 40],
])(
  "on %s, one who follows the table balances every carrier and never pays more than the headline",
  (_, caseOf, runs) => {
    forPlans(runs, caseOf, {}, (group, plan, seed) => {
      const random = new Random(seed);
      plan.microgrids.forEach((own, index) => {
        const site = group.microgrids[index];
        const paid = range(40).map(() => followTable(group, site, own, randomPath(group, site, own, random)));
        expect(Math.max(...paid)).toBeLessThanOrEqual(own.worstCaseCost + CENT);

        const worst = own.uncertain.worstLevels.map((level, step) => ({
          share: Number(level > 0),
          mix: Object.fromEntries(
            own.uncertain.series.map(({ id, worstCase, upper }) => [id, Number(worstCase[step] === upper[step])]),
          ),
        }));
        expect(followTable(group, site, own, worst)).toBeCloseTo(own.worstCaseCost, 2);
      });
    });
  },
);

test("no path costs a schedule more than promised, when real time knows it in full", () => {
  forPlans(
    8,
    (seed) => smallCase(seed, { size: 1 + (seed % 2) }),
    {},
    (group, plan) => {
      plan.microgrids.forEach(({ schedule, worstCaseCost }, index) => {
        const costs = costsByPath(group, group.microgrids[index], schedule).map(({ cost }) => cost);
        expect(Math.max(...costs)).toBeLessThanOrEqual(worstCaseCost + CENT);
      });
    },
  );
});

test("splitting each linear device into two halves changes no cost", () => {
  const halve = (value) => (Array.isArray(value) ? value.map(halve) : value / 2);
  const halves = (device) => {
    const sizes = Object.entries(device).filter(
      ([field, value]) =>
        /Kwh?$|PerHour$|^(forecast|lower|upper)$/.test(field) &&
        !/^(costPerKwh|lossPerHour)$/.test(field) &&
        value !== undefined,
    );
    const half = { ...device, ...Object.fromEntries(sizes.map(([field, value]) => [field, halve(value)])) };
    if (device.needs) half.needs = device.needs.map((need) => ({ ...need, kwh: need.kwh / 2 }));
    // Two uncertain halves could depart in different steps, which is a larger set.
    return device.lower ? [device] : ["a", "b"].map((part) => ({ ...half, id: device.id + part }));
  };
  forPlans(
    30,
    (seed) => randomSites(seed, { steps: 3, linear: true }),
    { gap: 0 },
    (group, plan) => {
      const microgrids = group.microgrids.map((site) => ({ ...site, devices: site.devices.flatMap(halves) }));
      expect(planOf({ ...group, microgrids }, { gap: 0 }).worstCaseCost).toBeCloseTo(plan.worstCaseCost, 2);
    },
  );
});

test("the verifier rejects a plan with any one cost or set-point falsified", () => {
  const CHECKED =
    /^(worstCaseCost|expectedCost|objective|(physicalE|e)missionsKg|tieLines\.\d+\.kw|settlement\.\d+\.(groupCost|payment|settledCost)|microgrids\.\d+\.(worstCaseCost|expectedCost|objective|steering|schedule|costs|response|scenarios|balance|peak\.\w+dKw|emissions\.\w+(dKg|eKg)$))/;
  const leaves = (value, path = []) =>
    typeof value === "object" && value !== null
      ? Object.entries(value).flatMap(([key, part]) => leaves(part, [...path, key]))
      : [path];
  let falsified = 0;
  forPlans(
    8,
    (seed) => randomSites(seed + 100, { size: 1 + (seed % 2) }),
    {},
    (group, plan) => {
      const problem = problemOf(group);
      for (const path of leaves(plan).filter((one) => CHECKED.test(one.join(".")) && !one.includes("allowanceKg"))) {
        const [holder, key] = [path.slice(0, -1).reduce((part, name) => part[name], plan), path.at(-1)];
        const value = holder[key];
        for (const wrong of { number: [value + 1, value - 1], boolean: [!value] }[typeof value] ?? []) {
          holder[key] = wrong;
          expect(() => verifyPlan(problem, plan), path.join(".")).toThrow(/fails verification/);
          falsified++;
        }
        holder[key] = value;
      }
    },
  );
  expect(falsified).toBeGreaterThan(1000);
});

test("a unit is shown as on exactly where its schedule or its table has it make something", () => {
  forPlans(20, randomSites, {}, (group, { microgrids: [{ schedule, response }] }) => {
    const rows = [schedule, response.forecast, response.lower, response.upper, ...(response.others ?? [])];
    for (const { id } of group.microgrids[0].devices.filter((device) => isUnit(device) && device.kind !== "heatDump")) {
      expect(schedule[`${id}On`]).toEqual([0, 1].map((step) => rows.some((row) => row[`${id}Kw`][step] > 1e-6)));
    }
  });
});

test("a larger budget never costs less", () => {
  for (const seed of range(8)) {
    const group = smallCase(seed + 1, { steps: 4 });
    const costs = [0, 1, 2, 3, 4].map((steps) => {
      group.microgrids[0].wind.budgetHours = (steps * group.stepMinutes) / 60;
      return planOf(group, { gap: 0 }).worstCaseCost;
    });
    for (const step of [1, 2, 3, 4]) expect(costs[step]).toBeGreaterThanOrEqual(costs[step - 1] - CENT);
  }
});

test("trading never costs the group more than standing alone", () => {
  forPlans(
    8,
    (seed) => smallCase(seed, { size: 3 }),
    { coordination: "none" },
    (group, alone) => {
      expect(alone.tieLines.flatMap(({ kw }) => kw).filter(Boolean)).toEqual([]);
      expect(planOf(group).worstCaseCost).toBeLessThanOrEqual(alone.worstCaseCost + CENT);
    },
  );
});
