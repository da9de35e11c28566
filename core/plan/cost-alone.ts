import { expectation, fix } from "../decide/robust/assess.ts";
import type { Commitment } from "../decide/robust/candidate.ts";
import { tidy } from "../numbers.ts";
import { exchangedKwh } from "../shares/shares.ts";
import type { Plant } from "../site/plant.ts";
import type { Solver } from "../solver/program.ts";
import type { MicrogridPlan } from "./plan.ts";
import { withSupplyUsed } from "./supply.ts";

/** The plan with what its owner would expect to pay under its schedule for standing alone, if it trades and has one. */
export function withCostAlone(solver: Solver, plant: Plant, plan: MicrogridPlan, alone?: Commitment): MicrogridPlan {
  if (!alone || exchangedKwh(plan.schedule.importKw, plant.market.horizon.stepMinutes) === 0) return plan;
  const ahead = fix(plant, withSupplyUsed(plant, alone.schedule));
  const cost = ahead.cost.constant + expectation(solver, plant, ahead).cost;
  return { ...plan, standAloneCost: tidy(cost + ahead.steering.constant - plan.steering) };
}
