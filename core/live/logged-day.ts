/** A day of the logbook as it is kept. It holds all that a bill needs, and so outlasts the day's plans and measurements. */
import { sameOn } from "../decide/like-days.ts";
import type { Plan } from "../plan/plan.ts";
import { dayHorizon } from "../series/horizon.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Problem } from "../site/problem.ts";
import { startFrom } from "../site/state.ts";
import type { DayLog, LoggedSite } from "./day-log.ts";
import { type KnownSite, stateOfKnown } from "./known.ts";
import type { Doubt } from "./samples.ts";

export interface LoggedDay {
  /** As its plan had it, but from the states in which it really began. */
  problem: Problem;
  /** Absent where it had none, and another day's problem stands in. */
  plan?: Pick<Plan, "yardstick" | "settlement" | "degraded">;
  /** Follows the problem's microgrids, over the steps that have been logged. */
  sites: DaySite[];
  /** The last of each field. */
  doubts: Doubt[];
  /** As the last of those steps ends. */
  known: KnownSite[];
}

export interface DaySite {
  ran: Numbers;
  firm: Numbers;
  /** By series; null in a step without a believed value. */
  measured: Record<string, (number | null)[]>;
  partsKw: ((number | null)[] | null)[];
  /** In each step, the devices that were out of service. */
  out: string[][];
}

/** With `steps`, only so many of the day's first. */
export function loggedDay(log: DayLog, plan?: Plan, steps = Infinity): LoggedDay {
  const { problem, start } = log;
  const logged = log.steps.slice(0, steps);
  const sites = problem.microgrids.map((_, place): DaySite => {
    const own = logged.map(({ sites }) => sites[place]);
    const columns = <Gap>(part: Exclude<keyof LoggedSite, "readings" | "out">, gap: Gap) => {
      const names = new Set(own.flatMap((site) => Object.keys(site?.[part] ?? {})));
      return Object.fromEntries([...names].map((name) => [name, own.map((site) => site?.[part][name] ?? gap)]));
    };
    const partsKw = own.map((site) => site?.readings.partsKw ?? null);
    const out = own.map((site) => site?.out ?? []);
    return { ran: columns("ran", 0), firm: columns("firm", 0), measured: columns("measured", null), partsKw, out };
  });
  const microgrids = problem.microgrids.map((microgrid, place) => startFrom(microgrid, stateOfKnown(start[place])));
  const doubts = new Map(logged.flatMap((step) => step.doubts).map((doubt) => [doubt.field, doubt]));
  return {
    problem: { ...problem, microgrids },
    plan: plan && { yardstick: plan.yardstick, settlement: plan.settlement, degraded: plan.degraded },
    sites,
    doubts: [...log.samples.faults.values(), ...doubts.values()],
    known: logged.at(-1)?.known ?? start,
  };
}

/**
 * For a day without a plan: another day's problem, by the clock. Which hours count towards a peak mostly goes by the
 * weekday, so the grids are those of a week before, where that is known.
 */
export function standIn(other: Problem, day: string, weekBefore?: Problem): Problem {
  const { timezone, stepMinutes } = other.market.horizon;
  const horizon = dayHorizon(day, timezone, stepMinutes);
  const laid = (problem: Problem): Problem => sameOn(problem, problem.market.horizon, horizon);
  const { market, microgrids, ...rest } = laid(other);
  const like = weekBefore?.market.horizon.stepMinutes === stepMinutes ? laid(weekBefore).microgrids : [];
  return {
    ...rest,
    market: { ...market, horizon },
    microgrids: microgrids.map((site) => ({ ...site, grid: like.find(({ id }) => id === site.id)?.grid ?? site.grid })),
  };
}
