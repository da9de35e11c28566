import type { Microgrid, Problem, SolveSettings } from "../site/problem.ts";
import type { CameWind } from "./measured.ts";
import type { Way } from "./result.ts";
import { type WindOutlook, windOf, withWind } from "./wind.ts";

/** One past day: what was known the day before, and the wind that then came. */
export interface PastDay {
  /** As `leeway run` would solve it. */
  problem: Problem;
  /** These follow `problem.microgrids`, with null for one that has no wind. */
  articleWind: (WindOutlook | null)[];
  came: (CameWind | null)[];
}

/** What a way of planning takes the day to be. Only `perfect` sees the wind that came. */
export function problemFor(way: Way, { problem, articleWind, came }: PastDay): Problem {
  if (way === "leeway") return problem;
  const change = (microgrid: Microgrid, index: number): Microgrid => {
    if (way === "article") return underArticleRules(microgrid, articleWind[index]);
    const wind = windOf(microgrid);
    if (!wind) return microgrid;
    return withWind(microgrid, certain(wind, (way === "perfect" && came[index]?.kw) || wind.forecast));
  };
  return withWorstCaseOnly({ ...problem, microgrids: problem.microgrids.map(change) });
}

/** The yardstick is solved as one model to the default gap, so that it owes nothing to a negotiation or a time limit. */
export function settingsFor(way: Way, settings: SolveSettings): SolveSettings {
  if (way !== "perfect") return settings;
  return { coordination: settings.coordination === "none" ? "none" : "central", algorithm: "fast" };
}

export function withWorstCaseOnly(problem: Problem): Problem {
  return { ...problem, market: { ...problem.market, worstCaseWeight: 1 } };
}

function certain({ planBelowForecast }: WindOutlook, kw: number[]): WindOutlook {
  return { forecast: kw, lower: kw, upper: kw, budgetHours: 0, planBelowForecast };
}

function underArticleRules(microgrid: Microgrid, wind: WindOutlook | null): Microgrid {
  const grid = { ...microgrid.grid, lockDirection: true };
  return withWind({ ...microgrid, grid }, wind && { ...wind, planBelowForecast: false });
}
