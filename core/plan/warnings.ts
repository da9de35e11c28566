import type { Plant } from "../dispatch/plant.ts";
import { total } from "../numbers.ts";
import { nameAmount, nameStep } from "../site/wording.ts";
import type { MicrogridPlan } from "./plan.ts";

/** What an operator should know about one microgrid's plan. */
export function warningsOf(plant: Plant, plan: MicrogridPlan): string[] {
  return [...unserved(plant, plan), ...dearerTable(plant, plan), ...stuckUnits(plant)];
}

function unserved({ market }: Plant, { id, unserved }: MicrogridPlan): string[] {
  if (unserved.length === 0) return [];
  const shown = unserved
    .slice(0, 6)
    .map(({ step, kwh }) => `${nameAmount(kwh)} kWh at ${nameStep(market.horizon, step)}`);
  const rest = unserved.slice(shown.length);
  const others = rest.length
    ? `, and ${nameAmount(total(rest.map(({ kwh }) => kwh)))} kWh in ${rest.length} more ${rest.length > 1 ? "steps" : "step"}`
    : "";
  return [`${id} leaves load unserved if the wind is low: up to ${shown.join(", ")}${others}.`];
}

function dearerTable({ market, ramped }: Plant, { id, response, worstCaseCost }: MicrogridPlan): string[] {
  const added = response.worstCaseCost - worstCaseCost;
  if (added <= Math.max(0.01, 1e-3 * Math.abs(worstCaseCost))) return [];
  const cause = ramped ? "ramp limits link its steps" : "the carbon tiers link its steps";
  return [
    `Following ${id}'s response table can cost ${nameAmount(added)} ${market.currency} more than its two-stage worst ` +
      `case, which assumes that the whole day's wind is known: ${cause}.`,
  ];
}

function stuckUnits({ microgrid, movers }: Plant): string[] {
  return movers
    .filter(({ movement }) => movement.rampKw < movement.minKw)
    .map(
      ({ key, movement }) =>
        `${microgrid.id}'s ${key} can neither start nor stop: it ramps ${nameAmount(movement.rampKw)} kW a step, ` +
        `and its minKw is ${nameAmount(movement.minKw)}.`,
    );
}
