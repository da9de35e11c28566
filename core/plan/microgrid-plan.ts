import { expectation, findWorstCase, fix, followPath, respond } from "../dispatch/assess.ts";
import type { Commitment } from "../dispatch/candidate.ts";
import { carbonBill, tierReached } from "../dispatch/carbon.ts";
import { LEVELS, type Level, type Plant, windAlong } from "../dispatch/plant.ts";
import { tidy } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Effort, Solver } from "../solver/program.ts";
import type { Contribution, MicrogridPlan, ResponseTable } from "./plan.ts";
import { scheduleOf } from "./schedule.ts";
import { verifyMicrogrid } from "./verify-microgrid.ts";
import { warningsOf } from "./warnings.ts";

/** Works out all that a plan says about one microgrid's schedule, and verifies it. */
export function planMicrogrid(solver: Solver, plant: Plant, commitment: Commitment, effort: Effort): MicrogridPlan {
  const { market, microgrid, wind, tiers } = plant;
  const ahead = fix(plant, commitment.schedule);
  const responses = respond(solver, plant, ahead);
  const worst = commitment.worst ?? findWorstCase(solver, plant, ahead, effort, responses);
  const followed = followPath(solver, plant, ahead, worst.path);
  const expected = expectation(solver, plant, ahead);
  const bound = Math.max(followed.cost, Math.min(worst.bound, responses.worst.cost));
  const worstCaseCost = ahead.cost.constant + bound;
  const expectedCost = ahead.cost.constant + expected.cost;
  const { forecast, lower, upper, budgetHours } = wind;
  const plan: MicrogridPlan = {
    id: microgrid.id,
    worstCaseCost,
    expectedCost,
    objective: market.worstCaseWeight * worstCaseCost + (1 - market.worstCaseWeight) * expectedCost,
    load: microgrid.load,
    wind: { forecast, lower, upper, worstCase: windAlong(plant, worst.path), budgetHours },
    schedule: scheduleOf(commitment.schedule),
    balance: balanceOf(plant, commitment.schedule),
    costs: {
      dayAheadGrid: ahead.items.dayAheadGrid.constant,
      exchange: ahead.items.exchange.constant,
      ...followed.items,
      gas: ahead.items.gas.constant + followed.items.gas,
      devices: ahead.items.devices.constant + followed.items.devices,
      carbon: carbonBill(tiers, followed.emissionsKg),
      margin: tidy(bound - followed.cost),
    },
    emissions: {
      expectedKg: expected.emissionsKg,
      worstCaseKg: followed.emissionsKg,
      allowanceKg: microgrid.carbonAllowanceKg,
      expectedTier: tierReached(tiers, expected.emissionsKg),
      worstCaseTier: tierReached(tiers, followed.emissionsKg),
    },
    response: { ...responses.levels, worstCaseCost: ahead.cost.constant + responses.worst.cost } as ResponseTable,
    unserved: unservedOf(plant, responses.levels),
    warnings: [],
  };
  plan.warnings = warningsOf(plant, plan);
  verifyMicrogrid(plant, plan);
  return plan;
}

function balanceOf(plant: Plant, schedule: Numbers): MicrogridPlan["balance"] {
  const ofDevices = (flow: "electricityKw" | "heatKw"): Contribution[] =>
    plant.devices.flatMap(({ key, label, perKw }) => {
      const rate = perKw[flow];
      return rate ? [{ key, label, kw: schedule[`${key}Kw`].map((kw) => tidy(kw * rate)) }] : [];
    });
  const { microgrid, lines } = plant;
  const gridKw = schedule.gridBuyKw.map((kw, step) => tidy(kw - schedule.gridSellKw[step]));
  return {
    electricity: [
      ...(microgrid.wind ? [{ key: "wind", label: "Wind", kw: schedule.windKw }] : []),
      ...ofDevices("electricityKw"),
      ...(microgrid.grid.maxKw > 0 ? [{ key: "grid", label: "Grid", kw: gridKw }] : []),
      ...(lines.length > 0 ? [{ key: "tieLines", label: "Tie lines", kw: schedule.importKw }] : []),
    ],
    heat: ofDevices("heatKw"),
  };
}

function unservedOf(plant: Plant, levels: Record<Level, Numbers>): MicrogridPlan["unserved"] {
  const possible: readonly Level[] = plant.budgetSteps > 0 ? LEVELS : ["forecast"];
  return plant.steps
    .map((step) => ({
      step,
      kwh: Math.max(...possible.map((level) => levels[level].unservedKw[step])) * plant.stepHours,
    }))
    .filter(({ kwh }) => kwh > 1e-6 * plant.sizeKw);
}
