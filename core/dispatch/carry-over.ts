import type { Schedule } from "../plan/plan.ts";
import { numbersOf } from "../plan/schedule.ts";
import { devicesOf } from "../site/devices/index.ts";
import type { Market, Microgrid } from "../site/problem.ts";

/** The day before: the microgrid as it was planned, if known, and its schedule or what really ran. */
export interface DayBefore {
  stepMinutes: number;
  schedule: Schedule;
  microgrid?: Microgrid;
}

/**
 * A microgrid that starts in the unit and store states in which the day before ended. States that the case gives
 * stand, unless `replace` is set, as for the later days of a backtest.
 */
export function carryOver(market: Market, microgrid: Microgrid, before: DayBefore, replace = false): Microgrid {
  const ran = numbersOf(before.schedule);
  const horizon = { ...market.horizon, stepMinutes: before.stepMinutes, steps: ran.windKw.length };
  const earlier = devicesOf({ market: { ...market, horizon }, microgrid: before.microgrid ?? microgrid });
  const carried = earlier.flatMap(({ key, carry }) => {
    const spec = microgrid[key];
    // The device may be new since that plan, or gone.
    if (!spec || !carry?.columns.every((column) => column in ran)) return [];
    const given = Reflect.get(spec, carry.field) !== undefined;
    return given && !replace ? [] : [[key, { ...spec, ...carry.state(ran) }]];
  });
  return { ...microgrid, ...Object.fromEntries(carried) };
}
