import { billsOf } from "../contracts/index.ts";
import { range, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { carrierColumn } from "../site/plant.ts";
import type { Carbon } from "../site/problem.ts";
import type { CostItems, MicrogridPlan } from "./plan.ts";
import type { StepOutcome } from "./verify-steps.ts";

type Fail = (what: string) => never;

/** What the verifier worked out for each step: by level of the response table, and by scenario. */
export type Worked = Record<"table" | "scenarios", StepOutcome[][]>;

/** Checks every cost and emission that the plan states against the verifier's own sums. */
export function verifyCosts(plant: Plant, plan: MicrogridPlan, schedule: Numbers, worked: Worked, fail: Fail): void {
  const { table, scenarios } = worked;
  const { agree, ahead, aheadCost, tableCost } = verifyTable(plant, plan, schedule, table, fail);
  agree("the worst-case cost", plan.worstCaseCost, tableCost);

  const worst = plan.uncertain.worstLevels.map((level, step) => table[level][step]);
  const due: CostItems = { ...ahead, ...billsOn(plant, worst), ...sumItems(worst), margin: 0 };
  due.devices += ahead.devices;
  for (const [item, cost] of Object.entries(due)) agree(`the item ${item}`, plan.costs[item as keyof CostItems], cost);

  const mean = (of: (path: StepOutcome[]) => number): number =>
    total(plant.scenarios.map(({ probability }, index) => probability * of(scenarios[index])));
  const meanPath = plant.steps.map((step) => ({ ...worst[step], billedKg: mean((path) => path[step].billedKg) }));
  const carbon = plant.hasPaths ? mean((path) => billsOn(plant, path).carbon) : billsOn(plant, meanPath).carbon;
  const expectedCost = aheadCost + carbon + mean((path) => sumOf(path, "cost") + billsOn(plant, path).peak);
  agree("the expected cost", plan.heldExpectedCost ?? plan.expectedCost, expectedCost);
  plant.scenarios.forEach(({ probability }, index) => {
    if (Math.abs(plan.scenarios[index].probability - probability) > 1e-9)
      fail("its scenarios are not those of the case");
  });
  const steering = total(plant.devices.map(({ recheck, own }) => recheck.steering?.(own(schedule)) ?? 0));
  const carriers = plant.isStill || plant.microgrid.firm ? [] : [...plant.loads.keys()];
  const unservedKwh =
    total(carriers.flatMap((carrier) => schedule[carrierColumn(carrier, "Unserved")] ?? [])) * plant.stepHours;
  agree("the steering term", plan.steering, steering + unservedKwh * plant.tariff.unserved);

  const { emissions, peak } = plan;
  const kgTolerance = 1e-2 + 1e-5 * Math.abs(sumOf(worst, "billedKg"));
  const emitted = {
    expectedKg: mean((path) => sumOf(path, "billedKg")),
    physicalExpectedKg: mean((path) => sumOf(path, "physicalKg")),
    worstCaseKg: sumOf(worst, "billedKg"),
    physicalWorstCaseKg: sumOf(worst, "physicalKg"),
  };
  for (const [name, kg] of Object.entries(emitted))
    agree(name, emissions[name as keyof typeof emitted], kg, kgTolerance);
  if (!plant.microgrid.grid.peakCharge) return;
  agree("the planned peak", peak?.plannedKw ?? Number.NaN, Math.max(0, ...peaksOn(plant, table[0])));
  agree("the worst case's peak", peak?.worstCaseKw ?? Number.NaN, Math.max(0, ...peaksOn(plant, worst)));
}

/** Eq. 38 as it is printed: each further `stepKg` costs `stepGrowth` more, and the last tier has no end. */
export function steppedBill({ price, stepKg, stepGrowth, steps }: Carbon, tradedKg: number): number {
  let bill = price * tradedKg;
  for (let tier = 1; tier < steps; tier++) bill += price * stepGrowth * Math.max(0, tradedKg - tier * stepKg);
  return bill;
}

/** The costs that follow from the schedule and the response table alone. */
function verifyTable(plant: Plant, plan: MicrogridPlan, schedule: Numbers, table: StepOutcome[][], fail: Fail) {
  const { dayAhead, exchange } = plant.tariff;
  const overDay = (perHour: (step: number) => number): number => total(plant.steps.map(perHour)) * plant.stepHours;
  const ahead = {
    dayAheadGrid: overDay(
      (at) => schedule.gridBuyKw[at] * dayAhead.buy[at] - schedule.gridSellKw[at] * dayAhead.sell[at],
    ),
    exchange: overDay((step) => schedule.importKw[step] * exchange[step]),
    devices: total(plant.devices.map(({ recheck, own }) => recheck.cost?.(own(schedule)) ?? 0)),
  };
  const aheadCost = total(Object.values(ahead));
  const tableCost = aheadCost + worstOfTable(plant, table);
  const grossCost =
    Math.abs(aheadCost) + Math.abs(tableCost) + total(table[plant.tightest].map(({ cost }) => Math.abs(cost)));
  const agree = (what: string, stated: number, due: number, tolerance = 1e-3 + 2e-6 * grossCost): void => {
    if (!(Math.abs(stated - due) <= tolerance)) fail(`${what} is given as ${stated} and comes to ${due}`);
  };
  const weight = plant.market.worstCaseWeight;
  agree("the response table's worst case", plan.response.worstCaseCost, tableCost);
  agree("day-ahead trade", plan.costs.dayAheadGrid, ahead.dayAheadGrid);
  agree("the exchange", plan.costs.exchange, ahead.exchange);
  agree("the sum of the worst case's items", plan.worstCaseCost, total(Object.values(plan.costs)));
  agree(
    "the objective",
    plan.objective,
    weight * plan.worstCaseCost + (1 - weight) * (plan.heldExpectedCost ?? plan.expectedCost) + plan.steering,
  );
  return { agree, ahead, aheadCost, tableCost };
}

/** Whichever tier the dearest path ends in, and whichever window sets its peak, it is the dearest path at those prices. */
function worstOfTable(plant: Plant, table: StepOutcome[][]): number {
  const { carbon } = plant.market;
  type Weigh = (outcome: StepOutcome, step: number) => number;
  const ways = billsOf(plant).map(({ name, windows }): Weigh[] => {
    const price = plant.microgrid.grid.peakCharge?.price ?? 0;
    if (name === "peak")
      return [
        () => 0,
        ...windows.map(
          ({ steps }): Weigh =>
            (one, step) =>
              steps.includes(step) ? (price * one.meterKw) / steps.length : 0,
        ),
      ];
    return range(carbon.steps).map(
      (tier) => (one, step) =>
        windows[0].steps.includes(step) ? one.billedKg * carbon.price * (1 + tier * carbon.stepGrowth) : 0,
    );
  });
  const joint =
    plant.budgetSteps === 0
      ? [[]]
      : ways.reduce<Weigh[][]>((all, own) => all.flatMap((rest) => own.map((one) => [...rest, one])), [[]]);
  const costs = joint.map((weighs) => {
    const swaps = plant.steps.map((step) => {
      const weights = table.map((row) => row[step].cost + total(weighs.map((weigh) => weigh(row[step], step))));
      const most = Math.max(...weights);
      return { step, level: weights.indexOf(most), added: most - weights[0] };
    });
    const path = [...table[0]];
    for (const { step, level } of swaps.sort((a, b) => b.added - a.added).slice(0, plant.budgetSteps)) {
      path[step] = table[level][step];
    }
    return sumOf(path, "cost") + total(Object.values(billsOn(plant, path)));
  });
  return costs.reduce((most, cost) => Math.max(most, cost));
}

function billsOn(plant: Plant, path: readonly StepOutcome[]): Pick<CostItems, "carbon" | "peak"> {
  const { carbonAllowanceKg, emittedKg = 0, grid } = plant.microgrid;
  const { price = 0, soFarKw = 0 } = grid.peakCharge ?? {};
  const days = billsOf(plant)
    .filter(({ name }) => name === "carbon")
    .map(({ windows }) => windows[0].steps);
  const tradedKg = days.map(
    (steps, day) => total(steps.map((at) => path[at].billedKg)) + (day ? 0 : emittedKg) - carbonAllowanceKg,
  );
  return {
    carbon: total(tradedKg.map((kg) => steppedBill(plant.market.carbon, kg))),
    peak: total(peaksOn(plant, path).map((kw, period) => price * Math.max(0, kw - (period ? 0 : soFarKw)))),
  };
}

/** The highest mean purchase of each billing period. */
function peaksOn(plant: Plant, path: readonly StepOutcome[]): number[] {
  return billsOf(plant)
    .filter(({ name }) => name === "peak")
    .map(({ windows }) =>
      Math.max(...windows.map(({ steps }) => total(steps.map((at) => path[at].meterKw)) / steps.length)),
    );
}

function sumOf(path: readonly StepOutcome[], field: Exclude<keyof StepOutcome, "items">): number {
  return total(path.map((outcome) => outcome[field]));
}

function sumItems(path: readonly StepOutcome[]): StepOutcome["items"] {
  const names = Object.keys(path[0].items) as (keyof StepOutcome["items"])[];
  const sums = names.map((name) => [name, total(path.map(({ items }) => items[name]))]);
  return Object.fromEntries(sums);
}
