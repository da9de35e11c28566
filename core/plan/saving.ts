/** What a plan saves against the yardstick: both are simulated on the same scenarios, from the same states. */

import type { Prospect } from "../control/guide.ts";
import type { Scenario } from "../decide/scenarios.ts";
import { tableOf } from "../decide/values/published.ts";
import { mean, pointBelow, tidy, total } from "../numbers.ts";
import type { OptimisedPolicy } from "../policies/optimised.ts";
import { cashOf, sumOfBills } from "../simulate/cash.ts";
import type { EndValues } from "../simulate/end-values.ts";
import { endValuesBefore, valueLeft } from "../simulate/end-values.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import { hasLastingPeak } from "../site/state.ts";
import { underRules } from "../yardstick/run.ts";
import type { SavingPart } from "../yardstick/words.ts";
import type { Plan } from "./plan.ts";

/** One scenario under the plan. */
export interface Appraised {
  sites: Scenario;
  ran: Numbers[];
}

export function withSaving(plan: Plan, prospect: Prospect, policy: OptimisedPolicy, days: readonly Appraised[]): Plan {
  const { yardstick } = prospect;
  if (!yardstick) return plan;
  const microgrids = policy.plants.map(({ microgrid }) => microgrid);
  const problem: Problem = { ...prospect.problem, microgrids, tieLines: linesFor(plan) };
  const endValues = endValuesOf(prospect);
  const costsOf = (plants: readonly Plant[], firms: readonly Numbers[], ran: readonly Numbers[]) => {
    const { cost, steering, periodPeak } = sumOfBills(
      plants.map((plant, site) => cashOf(plant, firms[site], ran[site])),
    );
    const left = total(plants.map((plant, site) => valueLeft(plant, endValues, ran[site])));
    return { recurring: cost - periodPeak - left, peak: periodPeak, steering };
  };
  const rules = underRules(problem, yardstick.rules);
  const firms = policy.sites.map(({ firm }) => firm);
  const pairs = days.map(({ sites, ran }) => [
    costsOf(rules.plants, rules.firms, rules.run(sites).ran),
    costsOf(policy.plants, firms, ran),
  ]);
  const [recurring, peak] = (["recurring", "peak"] as const).map((part) =>
    partOf(pairs.map(([simple, planned]) => simple[part] - planned[part])),
  );
  const hasPeak = microgrids.some(hasLastingPeak);
  const saving = tidy(recurring.mean + peak.mean);
  const savingParts = { recurring, ...(hasPeak && { peak }) };
  const cashCost = tidy(plan.expectedCost - mean(pairs.map(([, planned]) => planned.steering)));
  const cash = plan.carbon.paid === false && { cashCost };
  return { ...plan, ...cash, rulesCost: tidy(cashCost + saving), saving, savingParts, yardstick };
}

export function endValuesOf({ problem, tomorrow = problem, terminals = [] }: Prospect): EndValues {
  return endValuesBefore(
    tomorrow,
    terminals.map(([key, table]) => [key, tableOf(table)] as const),
  );
}

/** Sites that plan alone are held against rules that do the same. */
function linesFor({ search, tieLines }: Plan): Problem["tieLines"] {
  return search.coordination === "none" ? [] : tieLines;
}

function partOf(savings: readonly number[]): SavingPart {
  const [middle, sorted] = [mean(savings), savings.toSorted((one, other) => one - other)];
  const variance = total(savings.map((saving) => (saving - middle) ** 2)) / Math.max(1, savings.length - 1);
  return {
    mean: tidy(middle),
    standardError: tidy(Math.sqrt(variance / savings.length)),
    low: pointBelow(sorted, 0.05),
    high: pointBelow(sorted, 0.95),
  };
}
