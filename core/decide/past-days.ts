/** Days beyond the forecasts, with the site's own past days in place of each learnt series. */

import { clamp, filled, mean } from "../numbers.ts";
import { type Problem, withOutlook } from "../site/problem.ts";
import type { Knowledge, LaterDays } from "./knowledge.ts";
import { daysOf, likeDays, type PastValues, resampled } from "./like-days.ts";

const PAST_DAYS = 28;

/** A load's past days are moved to the level of its latest week. */
export function withPastDays(far: Problem, { learnt }: Knowledge, { asOfMs }: LaterDays, count: number): Problem {
  const { horizon } = far.market;
  const days = daysOf(horizon);
  const microgrids = far.microgrids.map((microgrid) =>
    learnt
      .filter(({ id }) => id === microgrid.id)
      .reduce((seen, { series, forecaster }) => {
        const isLoad = !microgrid.devices.some(({ id }) => id === series);
        const measured = forecaster.measuredDays(asOfMs, horizon.stepMinutes, PAST_DAYS);
        const past = isLoad ? atLatestLevel(measured) : measured;
        const none = filled(horizon.steps, 0);
        const paths =
          past.length > 0
            ? resampled(days, (date) => (isLoad ? likeDays(past, date, (own) => forecaster.isOff(own)) : past), count)
            : [none];
        const forecast = none.map((_, step) => paths.reduce((sum, kw) => sum + kw[step], 0) / paths.length);
        return withOutlook(seen, series, { forecast, lower: forecast, upper: forecast, budgetHours: 0, paths });
      }, microgrid),
  );
  return { ...far, microgrids };
}

function atLatestLevel(days: readonly PastValues[]): PastValues[] {
  const levels = days.map(({ values }) => mean(values));
  const weekAbout = (day: number): number => {
    const first = clamp(day - 3, 0, Math.max(0, days.length - 7));
    return mean(levels.slice(first, first + 7));
  };
  return days.map(({ date, values }, day) => {
    const riseKw = weekAbout(days.length) - weekAbout(day);
    return { date, values: values.map((kw) => Math.max(Math.min(0, kw), kw + riseKw)) };
  });
}
