/** What can be seen of the coming hours at one instant. */

import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { type Market, type Microgrid, type Problem, withOutlook } from "../site/problem.ts";
import { cutProblem, joinProblems } from "./span.ts";

/** A learnt series of one microgrid, with what forecasts it. */
export interface Learnt {
  id: string;
  series: string;
  forecaster: {
    outlook(request: { horizon: Horizon; knownMs: number; paths: number; seed: number }): Outlook;
    reachMs(fromMs: number): number;
  };
}

export interface Sight {
  learnt: readonly Learnt[];
  /** No measurement that ends later is read. */
  knownMs: number;
  /** The days after the problem's own, with prices that are not yet known estimated. */
  later: readonly Problem[];
  seed: number;
}

/** Each path is one more copy of the dispatch's real-time stage. */
const PLANNED_PATHS = 8;

/**
 * How many paths the dispatch gets. A peak, or several series that err together, can be priced only over whole days.
 * Learnt wind alone keeps to levels that are held all day, which price each hour better than so few paths would.
 */
export function plannedPaths({ grid }: Microgrid, learnt: readonly string[]): number {
  return grid.peakCharge !== undefined || learnt.some((series) => series !== "wind") ? PLANNED_PATHS : 0;
}

/** The problem with each learnt series as it is believed then. Default: with as many paths as the dispatch gets. */
export function believed(problem: Problem, { learnt, knownMs, seed }: Sight, paths?: number): Problem {
  const microgrids = problem.microgrids.map((microgrid) => {
    const own = learnt.filter(({ id }) => id === microgrid.id);
    const names = own.map(({ series }) => series);
    const request = { horizon: problem.market.horizon, knownMs, paths: paths ?? plannedPaths(microgrid, names), seed };
    return own.reduce(
      (seen, { series, forecaster }) => withOutlook(seen, series, forecaster.outlook(request)),
      microgrid,
    );
  });
  return { ...problem, microgrids };
}

/** The problem as far as a case's `intraday` looks and the weather reaches, and for at least `leastSteps`. */
export function extended(problem: Problem, { learnt, later }: Sight, leastSteps: number): Problem {
  const { intraday, horizon } = problem.market;
  if (!intraday || !horizon.times) return problem;
  const fromMs = Date.parse(horizon.times[0]);
  const reachMs = Math.min(...learnt.map(({ forecaster }) => forecaster.reachMs(fromMs)));
  const minutes = Math.min(intraday.lookAheadHours * 60, (reachMs - fromMs) / MINUTE_MS);
  return cutProblem(joinProblems(problem, later), 0, Math.max(leastSteps, Math.floor(minutes / horizon.stepMinutes)));
}

/** Under `intraday` a store need not end a day as it began. To be called before any state is applied. */
export function openEnded(problem: Problem): Problem {
  return { ...problem, microgrids: problem.microgrids.map((microgrid) => withOpenEnd(problem.market, microgrid)) };
}

export function withOpenEnd({ intraday }: Market, microgrid: Microgrid): Microgrid {
  const devices = microgrid.devices.map((spec) =>
    "capacityKwh" in spec ? { ...spec, finalKwh: spec.finalKwh ?? 0 } : spec,
  );
  return intraday ? { ...microgrid, devices } : microgrid;
}
