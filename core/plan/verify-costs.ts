import type { Bill, Readings, Tier } from "../contracts/bill.ts";
import { dearestChoice } from "../contracts/dearest.ts";
import { billsOf, chargesOf, dueBesides, unmodelled } from "../contracts/index.ts";
import { range, total } from "../numbers.ts";
import type { Items } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { carrierColumn } from "../site/plant.ts";
import type { Carbon } from "../site/problem.ts";
import type { CostItems, Emissions, MicrogridPlan } from "./plan.ts";
import type { Fail, StepOutcome } from "./verify-steps.ts";

/** What the verifier worked out for each step: by level of the response table, and by scenario. */
export type Worked = Record<"table" | "scenarios", StepOutcome[][]>;

/** Checks every cost and emission that the plan states against the verifier's own sums. */
export function verifyCosts(plant: Plant, plan: MicrogridPlan, schedule: Numbers, worked: Worked, fail: Fail): void {
  const { table, scenarios } = worked;
  const ahead = aheadItems(plant, schedule);
  const aheadCost = total(Object.values(ahead));
  const agree = agreeing(plant, aheadCost, table[plant.tightest], fail);
  const worstLevels = plan.response.worstLevels ?? plan.uncertain.worstLevels;
  const worst = worstLevels.map((level, step) => table[level][step]);
  const worstRest = unmodelled(plant, readingsOn(worst));
  const tableCost = aheadCost + worstOfTable(plant, table) + worstRest;
  agree("the response table's worst case", plan.response.worstCaseCost, tableCost);
  if (!plan.worstDay) {
    const margin = Math.max(0, plan.costs.margin);
    agree("the worst-case cost", plan.worstCaseCost, tableCost + margin);
    verifyWorst(plant, plan, { ...ahead, margin }, worst, fail);
  }

  const mean = (of: (path: StepOutcome[]) => number): number =>
    total(plant.scenarios.map(({ probability }, index) => probability * of(scenarios[index])));
  const meanPath = plant.steps.map((step) => ({ ...table[0][step], billedKg: mean((path) => path[step].billedKg) }));
  const carbon = plant.hasPaths ? mean((path) => billsOn(plant, path).carbon) : billsOn(plant, meanPath).carbon;
  const meanRest = mean((path) => unmodelled(plant, readingsOn(path)));
  const expectedCost = aheadCost + carbon + meanRest + mean((path) => sumOf(path, "cost") + billsOn(plant, path).peak);
  agree("the expected cost", plan.heldExpectedCost ?? plan.expectedCost, expectedCost);
  if (plan.expectedCosts)
    agree("the sum of the expected cost's items", total(Object.values(plan.expectedCosts)), plan.expectedCost);
  if (plan.expectedCosts && plan.heldExpectedCost === undefined) {
    for (const [item, cost] of Object.entries(plan.expectedCosts) as [keyof Items, number][])
      agree(
        `the expected ${item}`,
        cost,
        item === "carbon" ? carbon : mean((path) => itemsOf(plant, ahead, path)[item]),
      );
  }
  plant.scenarios.forEach(({ probability }, index) => {
    if (Math.abs(plan.scenarios[index].probability - probability) > 1e-9)
      fail("its scenarios are not those of the case");
  });
  const steering = total(plant.devices.map(({ recheck, own }) => recheck.steering?.(own(schedule)) ?? 0));
  const carriers = plant.isStill || plant.microgrid.firm ? [] : [...plant.loads.keys()];
  const unservedKwh =
    total(carriers.flatMap((carrier) => schedule[carrierColumn(carrier, "Unserved")] ?? [])) * plant.stepHours;
  const weight = plant.market.worstCaseWeight;
  const rest = meanRest + weight * (worstRest - meanRest);
  agree("the steering term", plan.steering, steering + unservedKwh * plant.tariff.unserved - rest);
  agree("the objective", plan.objective, weight * tableCost + (1 - weight) * expectedCost + plan.steering);

  if (plan.heldExpectedCost === undefined) {
    const meanKg = (field: "billedKg" | "physicalKg" | "displacedKg"): number => mean((path) => sumOf(path, field));
    agreeKg(fail, plan, "expectedKg", meanKg("billedKg"));
    agreeKg(fail, plan, "physicalExpectedKg", meanKg("physicalKg"));
    agreeKg(fail, plan, "displacedKg", meanKg("displacedKg"));
  }
  for (const [own, kw] of peaksOn(plant, plan, table[0])) agree("the planned peak", own?.plannedKw ?? Number.NaN, kw);
}

/** Checks all that a plan says of its dearest day against that day's steps. */
export function verifyWorst(
  plant: Plant,
  plan: MicrogridPlan,
  { margin, ...ahead }: DayAheadItems & { margin: number },
  worst: StepOutcome[],
  fail: Fail,
): void {
  const agree = agreeing(plant, total(Object.values(ahead)), worst, fail);
  for (const [item, cost] of Object.entries({ ...itemsOf(plant, ahead, worst), margin }))
    agree(`the item ${item}`, plan.costs[item as keyof CostItems], cost);
  agree("the sum of the worst case's items", plan.worstCaseCost, total(Object.values(plan.costs)));
  agreeKg(fail, plan, "worstCaseKg", sumOf(worst, "billedKg"));
  agreeKg(fail, plan, "physicalWorstCaseKg", sumOf(worst, "physicalKg"));
  for (const [own, kw] of peaksOn(plant, plan, worst))
    agree("the worst case's peak", own?.worstCaseKw ?? Number.NaN, kw);
}

/** What the plan says of each demand charge, with that charge's highest purchase on a path. */
function peaksOn(plant: Plant, { peak, peaks }: MicrogridPlan, path: readonly StepOutcome[]) {
  return (chargesOf(plant).length > 0 ? (peaks ?? [peak]) : []).map((own) => {
    const { bills = [] } = chargesOf(plant).find(({ terms }) => terms.name === (own?.name ?? terms.name)) ?? {};
    return [own, Math.max(0, ...bills.map((bill) => peakOn(bill, path)))] as const;
  });
}

/** Its tolerance grows with the gross cost of a day. */
function agreeing(plant: Plant, aheadCost: number, path: readonly StepOutcome[], fail: Fail) {
  const bills = total(Object.values(billsOn(plant, path)).map(Math.abs));
  const grossCost = Math.abs(aheadCost) + bills + total(path.map(({ cost }) => Math.abs(cost)));
  const tolerance = 1e-3 + 4e-6 * grossCost;
  return (what: string, stated: number, due: number): void => {
    if (!(Math.abs(stated - due) <= tolerance)) fail(`${what} is given as ${stated} and comes to ${due}`);
  };
}

function agreeKg(fail: Fail, { emissions }: MicrogridPlan, name: keyof Emissions, kg: number): void {
  if (!(Math.abs((emissions[name] ?? 0) - kg) <= 1e-2 + 1e-5 * Math.abs(kg)))
    fail(`${name} is given as ${emissions[name]} and comes to ${kg}`);
}

/** Eq. 38 as it is printed: each further `stepKg` costs `stepGrowth` more, and the last tier has no end. */
export function steppedBill({ price, stepKg, stepGrowth, steps }: Carbon, tradedKg: number): number {
  let bill = price * tradedKg;
  for (let tier = 1; tier < steps; tier++) bill += price * stepGrowth * Math.max(0, tradedKg - tier * stepKg);
  return bill;
}

type DayAheadItems = Pick<Items, "dayAheadGrid" | "exchange" | "devices">;

/** The costs that follow from a schedule alone. */
export function aheadItems(plant: Plant, schedule: Numbers): DayAheadItems {
  const { dayAhead, exchange } = plant.tariff;
  const overDay = (perHour: (step: number) => number): number => total(plant.steps.map(perHour)) * plant.stepHours;
  return {
    dayAheadGrid: overDay(
      (at) => schedule.gridBuyKw[at] * dayAhead.buy[at] - schedule.gridSellKw[at] * dayAhead.sell[at],
    ),
    exchange: overDay((step) => schedule.importKw[step] * exchange[step]),
    devices: total(plant.devices.map(({ recheck, own }) => recheck.cost?.(own(schedule)) ?? 0)),
  };
}

function itemsOf(plant: Plant, ahead: DayAheadItems, path: readonly StepOutcome[]): Items {
  const [later, { carbon, peak }] = [sumItems(path), billsOn(plant, path)];
  const { tiers, fixed } = dueBesides(plant, readingsOn(path));
  const rest = unmodelled(plant, readingsOn(path)) - tiers - fixed;
  return { ...ahead, ...later, carbon, peak: peak + rest, tiers, fixed, devices: ahead.devices + later.devices };
}

/** Whichever tier the dearest path ends in, and whichever window sets its peak, it is the dearest path at those prices. */
function worstOfTable(plant: Plant, table: StepOutcome[][]): number {
  const levels = plant.budgetSteps > 0 ? table : [table[0]];
  const ways = billsOf(plant).map(({ name, meter, windows, tiers }) =>
    (name === "peak" ? tiers : carbonLines(plant, windows[0].steps[0] === 0)).flatMap(({ price, offset }) =>
      (price === 0 ? windows.slice(0, 1) : windows).map(({ steps }) => {
        const weigh = (one: StepOutcome): number =>
          meter === "emissionsKg" ? price * one.billedKg : (price * one.meterKw) / steps.length;
        const most = total(steps.map((step) => Math.max(...levels.map((row) => weigh(row[step])))));
        return { steps, weigh, offset, most: most + offset };
      }),
    ),
  );
  return dearestChoice(ways, (chosen) => {
    const costs = levels.map((row) => row.map(({ cost }) => cost));
    for (const { steps, weigh } of chosen)
      for (const step of steps) for (const [level, row] of levels.entries()) costs[level][step] += weigh(row[step]);
    const added = plant.steps.map((step) => Math.max(...costs.map((row) => row[step])) - costs[0][step]);
    const dearest = added.sort((one, other) => other - one).slice(0, plant.budgetSteps);
    return { cost: total([...costs[0], ...dearest, ...chosen.map(({ offset }) => offset)]) };
  }).cost;
}

/** Eq. 38 for one day, as the line through each tier. */
function carbonLines({ market: { carbon }, microgrid }: Plant, isFirst: boolean): Tier[] {
  const freeKg = microgrid.carbonAllowanceKg - (isFirst ? (microgrid.emittedKg ?? 0) : 0);
  return range(carbon.steps).map((tier) => {
    const [price, tradedKg] = [carbon.price * (1 + tier * carbon.stepGrowth), tier * carbon.stepKg];
    return { price, offset: steppedBill(carbon, tradedKg) - price * (tradedKg + freeKg) };
  });
}

function billsOn(plant: Plant, path: readonly StepOutcome[]): Pick<CostItems, "carbon" | "peak"> {
  const { carbonAllowanceKg, emittedKg = 0 } = plant.microgrid;
  const days = billsOf(plant)
    .filter(({ name }) => name === "carbon")
    .map(({ windows }) => windows[0].steps);
  const tradedKg = days.map(
    (steps, day) => total(steps.map((at) => path[at].billedKg)) + (day ? 0 : emittedKg) - carbonAllowanceKg,
  );
  return {
    carbon: total(tradedKg.map((kg) => steppedBill(plant.market.carbon, kg))),
    peak: total(
      billsOf(plant)
        .filter(({ name }) => name === "peak")
        .map((bill) => Math.max(...bill.tiers.map(({ price, offset }) => price * peakOn(bill, path) + offset))),
    ),
  };
}

/** The highest mean purchase of a bill's intervals. */
function peakOn({ windows }: Bill, path: readonly StepOutcome[]): number {
  return Math.max(...windows.map(({ steps }) => total(steps.map((at) => path[at].meterKw)) / steps.length));
}

function readingsOn(path: readonly StepOutcome[]): Readings[] {
  return path.map(({ meterKw, billedKg }) => ({ purchaseKw: meterKw, emissionsKg: billedKg }));
}

function sumOf(path: readonly StepOutcome[], field: Exclude<keyof StepOutcome, "items">): number {
  return total(path.map((outcome) => outcome[field]));
}

function sumItems(path: readonly StepOutcome[]): StepOutcome["items"] {
  const names = Object.keys(path[0].items) as (keyof StepOutcome["items"])[];
  const sums = names.map((name) => [name, total(path.map(({ items }) => items[name]))]);
  return Object.fromEntries(sums);
}
