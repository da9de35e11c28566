import { localPlans, type Plan } from "../core/plan/plan.ts";
import { counted } from "../core/series/messages.ts";
import type { SavingPart } from "../core/yardstick/words.ts";
import { nameSaving } from "../core/yardstick/words.ts";
import { figure } from "./text.ts";

const MOST_WARNINGS = 8;
/** A longer list is left to the report. */
const MOST_ACTIONS = 12;
const ENDINGS = {
  converged: "converged",
  roundLimit: "stopped at the round limit",
  timeLimit: "stopped at the time limit",
};

export type Summary = ReturnType<typeof summarise>;

/** What `leeway run --json` prints. */
export function summarise(plan: Plan, files: string[]) {
  const { runId, name, day, currency, expectedCost, worstCaseCost, objective, lowerBound, gap, emissionsKg } = plan;
  const { likelyCost, rulesCost, saving, savingParts, yardstick, actions = [] } = plan;
  const { cashCost, physicalEmissionsKg, displacedKg } = plan;
  const { rounds, ...search } = plan.search;
  return {
    ...{ runId, name, day, currency, expectedCost, worstCaseCost, objective, lowerBound, gap, emissionsKg },
    ...{ cashCost, physicalEmissionsKg, displacedKg },
    ...{ likelyCost, rulesCost, saving, savingParts, yardstick: yardstick?.name, actions },
    microgrids: plan.microgrids.length,
    solveSeconds: plan.solveSeconds,
    search: { ...search, rounds: rounds.length },
    tensorFlowBackends: [
      ...new Set(
        localPlans(plan).flatMap(({ uncertain }) => uncertain.series.flatMap(({ learnt }) => learnt?.backend ?? [])),
      ),
    ],
    degraded: plan.degraded ?? [],
    warnings: plan.warnings,
    files,
  };
}

export function summaryLines(summary: Summary): string[] {
  const { name, day, currency, microgrids, search, tensorFlowBackends, degraded, warnings } = summary;
  const money = (amount: number) => `${figure(amount, 2)} ${currency}`.trim();
  const rounds = search.rounds > 0 ? ` after ${counted(search.rounds, "round")}` : "";
  const more = warnings.length - MOST_WARNINGS;
  const { likelyCost: range, savingParts, yardstick, actions, cashCost, physicalEmissionsKg, displacedKg } = summary;
  const spared = displacedKg ? `; exports displace ${figure(displacedKg, 0)} kg` : "";
  const emitted =
    physicalEmissionsKg === null
      ? "unknown, since the case gives no carbon.gridKgPerKwh"
      : `${figure(physicalEmissionsKg ?? 0, 0)} kg CO₂${spared}`;
  const likely = range && range.high > range.low ? `, likely ${figure(range.low, 2)} to ${figure(range.high, 2)}` : "";
  const saved = (label: string, part: SavingPart | undefined, about: string): string[][] => {
    const named = part && nameSaving(part);
    return named ? [[label, `${named.mean} ${currency} ${about}${named.range && `, likely ${named.range}`}`]] : [];
  };
  const steps = actions.map(({ time, text, reason }, index) => [index ? "" : "To do", `${time} ${text}: ${reason}.`]);
  const rows = [
    ["Expected cost", `${money(summary.expectedCost)}${likely}`],
    ...(cashCost === undefined ? [] : [["In cash", `${money(cashCost)}, since the carbon price only steers`]]),
    ...saved("Saving", savingParts?.recurring, `against ${yardstick}`),
    ...saved(
      "On the peak",
      savingParts?.peak?.low || savingParts?.peak?.high ? savingParts.peak : undefined,
      "saved against the same rule, at most once a period",
    ),
    ["Worst case", money(summary.worstCaseCost)],
    ...(physicalEmissionsKg !== 0 || displacedKg ? [["Emissions", emitted]] : []),
    ["Proven gap", `${figure(100 * summary.gap, 2)} %`],
    ["Search", `${search.coordination}, ${ENDINGS[search.status]}${rounds}, ${figure(summary.solveSeconds, 1)} s`],
    ...tensorFlowBackends.map((backend) => ["Forecasts", `learnt with TensorFlow.js on its ${backend} backend`]),
    ...degraded.map((reason) => ["Degraded", reason]),
    ...warnings.slice(0, MOST_WARNINGS).map((warning) => ["Attention", warning]),
    ...(more > 0 ? [["Attention", `… and ${more} more in plan.json`]] : []),
    ...(microgrids === 1 && steps.length <= MOST_ACTIONS ? steps : []),
    ["Run", summary.runId],
    ["Files", summary.files.join(", ")],
  ];
  const title = `${name}: verified plan for ${counted(microgrids, "microgrid")}${day ? ` on ${day}` : ""}`;
  return [title, ...rows.map(([label, text]) => `  ${label.padEnd(15)}${text}`)];
}
