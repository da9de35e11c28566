/** What is known of the coming hours and days at one instant. */

import { filled, range, total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { type Market, type Microgrid, type Problem, withOutlook } from "../site/problem.ts";
import type { PastValues } from "./like-days.ts";
import { daysOf, departures, resampled } from "./like-days.ts";
import type { Scenario } from "./scenarios.ts";
import { BUY_SHIFT, SELL_SHIFT } from "./scenarios.ts";
import { cutProblem, joinProblems } from "./window.ts";

/** A learnt series of one microgrid, with what forecasts it. */
export interface Learnt {
  id: string;
  series: string;
  forecaster: {
    outlook(request: { horizon: Horizon; knownMs: number; paths: number; seed: number }): Outlook;
    reachMs(fromMs: number): number;
    measuredDays(untilMs: number, stepMinutes: number, count: number): PastValues[];
    isOff(date: string): boolean;
  };
}

export interface Knowledge {
  learnt: readonly Learnt[];
  /** No measurement that ends later is read. */
  knownMs: number;
  /** Absent for a case without dates. */
  later?: LaterDays;
  seed: number;
}

/** What the case says of the days after the one that is planned. It changes once a day, when new prices are out. */
export interface LaterDays {
  /** The planned day itself, and up to a week after it. Prices that are not out are estimates. */
  days: Problem[];
  /** The last day whose prices are out, and when they came. */
  pricesThrough: string;
  asOfMs: number;
  /** For each microgrid whose day-ahead prices are published daily: those of the last weeks, oldest first. */
  pastPrices: (Record<"buy" | "sell", PastValues[]> | null)[];
}

/** How far a plan looks with forecasts where the case has no `intraday`. */
const LOOK_AHEAD_HOURS = 48;
/** Each path is one more copy of the dispatch's real-time stage. */
const PLANNED_PATHS = 8;

/**
 * How many paths the dispatch gets. A peak, or several series that err together, can be priced only over whole days.
 * Learnt wind alone keeps to levels that are held all day, which price each hour better than so few paths would.
 */
export function plannedPaths({ grid }: Microgrid, learnt: readonly string[]): number {
  return grid.peakCharges !== undefined || learnt.some((series) => series !== "wind") ? PLANNED_PATHS : 0;
}

/** The problem with each learnt series as it is forecast then. Default: with as many paths as the dispatch gets. */
export function withForecasts(problem: Problem, { learnt, knownMs, seed }: Knowledge, paths?: number): Problem {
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

/** Whether later days bear on a plan of this one. */
export function looksBeyond({ market, microgrids, tieLines }: Problem): boolean {
  const carriesOver = microgrids.some(({ devices }) =>
    devices.some((spec) => "capacityKwh" in spec || "needs" in spec || sparesStart(spec, tieLines)),
  );
  return market.horizon.day !== null && (carriesOver || market.intraday !== undefined);
}

/** Whether a unit may be kept on at midnight to spare a start. With lines, that hangs on trades that are yet to be agreed. */
export function sparesStart(spec: Microgrid["devices"][number], lines: readonly unknown[]): boolean {
  return lines.length === 0 && "startCost" in spec && spec.startCost > 0;
}

/** The problem, which runs until midnight, with as much of the later days as its case looks ahead and the weather reaches. */
export function extended(problem: Problem, { learnt, later }: Knowledge): Problem {
  const { intraday, horizon } = problem.market;
  if (!later || !horizon.times) return problem;
  const fromMs = Date.parse(horizon.times[0]);
  const reachMs = Math.min(...learnt.map(({ forecaster }) => forecaster.reachMs(fromMs)));
  const minutes = Math.min((intraday?.lookAheadHours ?? LOOK_AHEAD_HOURS) * 60, (reachMs - fromMs) / MINUTE_MS);
  const steps = Math.max(horizon.steps, Math.floor(minutes / horizon.stepMinutes));
  const days = Math.ceil(((steps - horizon.steps) * horizon.stepMinutes) / (23 * 60));
  return cutProblem(joinProblems(problem, later.days.slice(1, 1 + days)), 0, steps);
}

/** The same scenarios with prices that are not out departing from their estimates as those of past like days did. */
export function withPriceShifts(scenarios: Scenario[], horizon: Horizon, count: number, later?: LaterDays): Scenario[] {
  const days = later?.pastPrices.some(Boolean) ? daysOf(horizon) : [];
  const unknown = days.filter(({ date }) => date > (later?.pricesThrough ?? ""));
  if (!later || unknown.length === 0) return scenarios;
  const shifts = shiftsOn(later, unknown, count);
  if (!shifts) return scenarios;
  const known = filled(horizon.steps - total(unknown.map(({ clock }) => clock.length)), 0);
  return range(count).map((path) =>
    scenarios[path % scenarios.length].map((site, at) => {
      const [buy, sell] = shifts[at];
      return buy && sell
        ? { [BUY_SHIFT]: known.concat(buy[path]), [SELL_SHIFT]: known.concat(sell[path]), ...site }
        : site;
    }),
  );
}

/** By site, side and path. Undefined where like days have all had the same prices, as under a tariff. */
function shiftsOn({ pastPrices }: LaterDays, days: ReturnType<typeof daysOf>, count: number) {
  const pools = pastPrices.map((past) =>
    [past?.buy, past?.sell].map((own) => own && new Map(days.map(({ date }) => [date, departures(own, date)]))),
  );
  const differs = ({ values }: PastValues): boolean => values.some((shift) => Math.abs(shift) >= 1e-12);
  if (!pools.flat().some((own) => own && [...own.values()].some((like) => like.some(differs)))) return undefined;
  return pools.map((sides) => sides.map((own) => own && resampled(days, (date) => own.get(date) ?? [], count)));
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
