import { total } from "../numbers.ts";
import { type Horizon, wallTimes } from "../series/horizon.ts";
import { DAY_MS } from "../series/zone.ts";
import type { Market } from "../site/problem.ts";
import { mapSeries } from "./span.ts";

/** A day's values from those of earlier days at the same clock times. The latest comes first, and counts double. */
export function fromEarlierDays(
  earlier: readonly { horizon: Horizon; values: readonly number[] }[],
  horizon: Horizon,
): number[] {
  const clockOf = (own: Horizon): number[] => wallTimes(own).map((wall) => wall % DAY_MS);
  const days = earlier.map((day, back) => ({ ...day, clock: clockOf(day.horizon), weight: back === 0 ? 2 : 1 }));
  const whole = total(days.map(({ weight }) => weight));
  return clockOf(horizon).map((time) =>
    total(
      days.map(
        ({ clock, values, weight }) =>
          (values[
            Math.max(
              0,
              clock.findLastIndex((own) => own <= time),
            )
          ] *
            weight) /
          whole,
      ),
    ),
  );
}

/** A market that is on another day as it is on its own. */
export function marketLike(market: Market, horizon: Horizon): Market {
  return { ...mapSeries(market, (values) => fromEarlierDays([{ horizon: market.horizon, values }], horizon)), horizon };
}
