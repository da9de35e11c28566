import { range } from "../numbers.ts";
import { boundsOf, type HourlyPower } from "./history/history.ts";
import { learnBudget } from "./maths/budget.ts";
import { checkGan, type GanCheck, valuesByHour } from "./maths/gan.ts";
import { type Bounds, intervalReader, knotsOf } from "./maths/levels.ts";
import { sortedFinite } from "./maths/statistics.ts";
import { type Interval, wassersteinInterval } from "./maths/wasserstein.ts";

/** A distribution for each clock hour that is the same on every day it applies to. */
export interface Profile {
  intervals: Interval[];
  knots: number[][];
}

export interface TypeProfile extends Profile {
  check: GanCheck;
}

/** The article's intervals for one weather type: from its generated days, or its real ones if the GAN failed. */
export function typeProfile(generated: number[][], real: number[][], confidence: number): TypeProfile {
  const check = checkGan(generated, real);
  const hours = valuesByHour(check.fault ? real : generated);
  return {
    intervals: hours.map((sorted) => wassersteinInterval(sorted, confidence)),
    knots: hours.map(knotsOf),
    check,
  };
}

/** The quantiles of all measured power, with equal tails: of each clock hour, or for wind of all hours together. */
export function climateProfile(
  hourly: HourlyPower,
  series: Parameters<typeof boundsOf>[0],
  confidence: number,
): Profile {
  const clockHours = hourly.calendar.days.flatMap((day) => day.clockHours);
  const all = sortedFinite(hourly.power);
  const knots = range(24).map((clock) => {
    const isWind = (series.kind ?? "wind") === "wind";
    const own = isWind ? all : sortedFinite(hourly.power.filter((_, hour) => clockHours[hour] === clock));
    return knotsOf(own.length > 0 ? own : all);
  });
  return { intervals: knots.map(intervalReader(confidence, boundsOf(series))), knots };
}

/** The most that any hour reaches on one day in a hundred. */
export function peakOf({ knots }: Profile): number {
  return Math.max(...knots.flat());
}

/** A profile in shares of a span, in that span's own unit. */
export function spanned(profile: TypeProfile, { least, most }: Bounds): TypeProfile {
  const value = (share: number) => least + share * (most - least);
  return {
    ...profile,
    intervals: profile.intervals.map(({ lower, forecast, upper }) => ({
      lower: value(lower),
      forecast: value(forecast),
      upper: value(upper),
    })),
    knots: profile.knots.map((knots) => knots.map(value)),
  };
}

/** The budget that each profile's real days needed. */
export function profileBudget(profiles: readonly Profile[], real: readonly number[][][], confidence: number): number {
  const outcomes = profiles.flatMap(({ intervals }, type) =>
    real[type].map((day) => day.map((power, hour) => ({ ...intervals[hour], power }))),
  );
  return learnBudget(outcomes, confidence);
}
