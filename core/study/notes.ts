import type { Problem, SolveSettings } from "../site/problem.ts";
import { type Experiment, TEXTBOOK_SECONDS } from "./design.ts";
import type { Study } from "./result.ts";
import type { TrialResult } from "./trial.ts";
import type { StudiedSite } from "./wind.ts";
import { windOf } from "./wind-outlook.ts";

/** How a study was run, and what its case cannot show. */
export function designNotes(
  problem: Problem,
  sites: StudiedSite[],
  heldOut: Study["heldOut"],
  settings: SolveSettings,
): string[] {
  const hasWind = sites.length > 0 || problem.microgrids.some(windOf);
  const limit = settings.timeLimitSeconds ?? TEXTBOOK_SECONDS;
  return [
    heldOut
      ? `Wind is learnt from history before ${heldOut.from} and tested from then to ${heldOut.to}.`
      : "No wind is learnt in this case, so only the dispatch experiments are run, and nothing is settled against " +
        "measured wind. Given intervals stand in for the data-driven ones.",
    "Plans follow the case's own lockDirection and planBelowForecast, and minimise the worst-case cost.",
    sites.length > 0 && 'The "calibrated" method is the exception: it uses the case\'s worstCaseWeight.',
    hasWind
      ? `RO and ARO put ±20 % around the data-driven forecast, and RO lets every step deviate. Textbook solves stop after ${limit} s.`
      : "No microgrid has wind, so the methods are not compared.",
    problem.tieLines.length === 0 && "The case has no tie lines, so trading changes nothing.",
    problem.market.carbon.price === 0 && "The case has no carbon price, so carbon trading changes nothing.",
    ...sites.flatMap(({ microgrid, warnings }) => warnings.map((warning) => `${microgrid}: ${warning}`)),
  ].filter((note) => note !== false);
}

/** Why cells are empty: the first reason for each table. */
export function infeasibleNotes(experiments: readonly Experiment<TrialResult>[]): string[] {
  const notes = new Map<string, string>();
  for (const { label, trials } of experiments) {
    const failed = trials.find((trial) => trial.status === "infeasible");
    if (!failed || notes.has(label.table)) continue;
    notes.set(
      label.table,
      `Empty costs in the ${label.table} table mean that there is no feasible plan. ${failed.reason}`,
    );
  }
  return [...notes.values()];
}
