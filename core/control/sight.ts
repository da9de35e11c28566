/** What can be seen of the coming hours at one instant. */

import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { type Problem, withOutlook } from "../site/problem.ts";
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

/** The problem with each learnt series as it is believed then. */
export function believed(problem: Problem, { learnt, knownMs, seed }: Sight, paths: number): Problem {
  const request = { horizon: problem.market.horizon, knownMs, paths, seed };
  const microgrids = problem.microgrids.map((microgrid) =>
    learnt
      .filter(({ id }) => id === microgrid.id)
      .reduce((own, { series, forecaster }) => withOutlook(own, series, forecaster.outlook(request)), microgrid),
  );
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
  if (!problem.market.intraday) return problem;
  const microgrids = problem.microgrids.map((microgrid) => ({
    ...microgrid,
    devices: microgrid.devices.map((spec) =>
      "capacityKwh" in spec ? { ...spec, finalKwh: spec.finalKwh ?? 0 } : spec,
    ),
  }));
  return { ...problem, microgrids };
}
