import { InputError } from "../core/errors.ts";
import { clamp } from "../core/numbers.ts";
import { localPlans, type MicrogridPlan, type Plan } from "../core/plan/plan.ts";
import { type ControlState, type Lived, type Measured, type SiteSetPoints, step } from "../core/plan/step.ts";
import { upgradePlan } from "./plan.ts";

/** A controller calls with the same plan again and again, and a plan's rule is built once for each object. */
const upgraded = new WeakMap<Plan, Plan>();

/** What the rule that a plan publishes does in one step, whichever release made the plan. It needs no solver. */
export function stepAnyPlan(state: ControlState, measured: Measured = {}): Lived {
  const plan = upgraded.get(state.plan) ?? upgradePlan(state.plan);
  upgraded.set(state.plan, plan);
  if (plan.control) return step({ ...state, plan }, measured);
  const index = state.step;
  const sites = localPlans(plan).map((part) => [part.id, byTable(part, index, measured[part.id]?.wind)]);
  const flowsKw = plan.tieLines.map(({ kw }) => kw[index]);
  return { microgrids: Object.fromEntries(sites), flowsKw, next: { plan, step: index + 1 } };
}

/** A plan of 0.1.0 does not describe its devices, so all that it offers is its response table, up to the wind's edges. */
function byTable(
  { id, schedule, response, wind, devices }: MicrogridPlan,
  index: number,
  windKw?: number,
): SiteSetPoints {
  if (schedule.importKw[index] === undefined) throw new InputError(`The plan has no step ${index}.`);
  const offKw = (windKw ?? wind.forecast[index]) - wind.forecast[index];
  if (!Number.isFinite(offKw))
    throw new InputError(`The measured wind of ${id} is ${windKw}, which is no number of kW.`);
  const edge = offKw < 0 ? "lower" : "upper";
  const share = clamp(Math.abs(offKw / (wind[edge][index] - wind.forecast[index])) || 0, 0, 1);
  const at = (column: string): number =>
    response.forecast[column]
      ? (1 - share) * response.forecast[column][index] + share * response[edge][column][index]
      : Number(schedule[column]?.[index]);
  const setPoints = devices.map(({ id: device }) => [
    device,
    {
      kw: at(`${device}Kw`) - (device === "wind" ? at("curtailedKw") : 0),
      ...(schedule[`${device}On`] && { on: at(`${device}On`) > 0 }),
      ...(schedule[`${device}Kwh`] && { kwh: at(`${device}Kwh`) }),
    },
  ]);
  return {
    gridKw: at("gridBuyKw") - at("gridSellKw") + at("realTimeBuyKw") - at("realTimeSellKw"),
    importKw: at("importKw"),
    devices: Object.fromEntries(setPoints),
    unservedKw: at("unservedKw"),
    curtailedKw: at("curtailedKw"),
  };
}
