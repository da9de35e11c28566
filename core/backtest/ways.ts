import type { LaterDays } from "../decide/knowledge.ts";
import type { SiteScenario } from "../decide/scenarios.ts";
import { standingAlone } from "../shares/circles.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import { loadSeries, type Microgrid, type Problem, withOutlook } from "../site/problem.ts";
import type { PastDay } from "./past.ts";
import type { ByWay } from "./result.ts";
import { ARTICLE_WAYS, byWay, WAYS, type Way } from "./result.ts";

/** The ways that tell something about a case. */
export function defaultWays({ problem, ranKw }: PastDay, learnsWind: boolean): Way[] {
  const { market, tieLines, microgrids } = problem;
  const parts = [...tieLines, ...microgrids.flatMap(({ devices }) => devices)];
  const tells: ByWay<boolean> = {
    held: market.intraday !== undefined || parts.some((part) => "responds" in part && part.responds),
    alone: tieLines.length > 0,
    actual: ranKw !== undefined,
    ...byWay(ARTICLE_WAYS, () => learnsWind && !market.intraday && !market.auction),
  };
  return WAYS.filter((way) => tells[way] ?? true);
}

/** The day, with the days after it as a way has them. */
export function laterFor(way: Way, day: PastDay): PastDay {
  const { later, unpriced } = day;
  if (way !== "alone" || !later) return day;
  const apart = (own?: LaterDays) => own && { ...own, days: own.days.map(standingAlone) };
  return {
    ...day,
    later: { ...later, before: apart(later.before), after: apart(later.after) },
    unpriced: unpriced && { ...unpriced, later: apart(unpriced.later) },
  };
}

/** The case as a way has it, before anything is believed of its series. */
export function caseFor(way: Way, problem: Problem): Problem {
  if (way === "held") return heldStill(problem);
  if (way === "alone") return standingAlone(problem);
  if (!ARTICLE_WAYS.includes(way)) return problem;
  const microgrids = problem.microgrids.map((microgrid) => ({
    ...withPlanningBelow(microgrid, false),
    grid: { ...microgrid.grid, lockDirection: way === "article" && !problem.market.auction },
  }));
  return withWorstCaseOnly(heldStill({ ...problem, microgrids }));
}

/** The problem with each uncertain series taken as certain: at its value in `scenariosKw`, or else at its forecast. */
export function certain(problem: Problem, scenariosKw: readonly SiteScenario[] = []): Problem {
  const microgrids = problem.microgrids.map((microgrid, index) => {
    const forecasts = Object.entries(microgrid.outlooks).map(([series, { forecast }]) => [series, forecast]);
    const scenarioKw: SiteScenario = { ...Object.fromEntries(forecasts), ...scenariosKw[index] };
    const supplies = microgrid.devices.flatMap(({ id }) => (Object.hasOwn(scenarioKw, id) ? [scenarioKw[id]] : []));
    const fixed = Object.entries(scenarioKw).reduce((own, [series, values]) => {
      const kw = supplies.includes(values) ? values.map((value) => Math.max(0, value)) : [...values];
      return withOutlook(own, series, { forecast: kw, lower: kw, upper: kw, budgetHours: 0 });
    }, microgrid);
    return withIdleDraw(fixed, supplies);
  });
  return withWorstCaseOnly({ ...problem, microgrids });
}

export function withWorstCaseOnly(problem: Problem): Problem {
  return { ...problem, market: { ...problem.market, worstCaseWeight: 1 } };
}

/** Sets whether a plan may count on less wind than the forecast. */
export function withPlanningBelow(microgrid: Microgrid, planBelowForecast: boolean): Microgrid {
  return {
    ...microgrid,
    devices: microgrid.devices.map((spec) => (spec.kind === "wind" ? { ...spec, planBelowForecast } : spec)),
  };
}

/** With no replanning, and nothing that responds. */
export function heldStill(problem: Problem): Problem {
  const microgrids = problem.microgrids.map((microgrid) => ({
    ...microgrid,
    devices: microgrid.devices.map((spec) => ("responds" in spec ? { ...spec, responds: false } : spec)),
  }));
  const tieLines = problem.tieLines.map((line) => ({ ...line, responds: false }));
  return { ...problem, market: { ...problem.market, intraday: undefined }, microgrids, tieLines };
}

/** What a supply reads below zero is load. */
function withIdleDraw(microgrid: Microgrid, supplies: readonly (readonly number[])[]): Microgrid {
  const kw = microgrid.load[ELECTRIC].map((loadKw, step) =>
    supplies.reduce((sum, own) => sum - Math.min(0, own[step]), loadKw),
  );
  if (kw.every((loadKw, step) => loadKw === microgrid.load[ELECTRIC][step])) return microgrid;
  return withOutlook(microgrid, loadSeries(ELECTRIC), { forecast: kw, lower: kw, upper: kw, budgetHours: 0 });
}
