import { DateTime } from "luxon";
import { range } from "../../core/numbers.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import type { Axis } from "./chart.ts";

/** The steps of a day in local time. A time that the day has twice carries its offset from UTC. */
export function clockAxis(horizon: Omit<Horizon, "day">): Axis {
  const edges = edgesOf(horizon);
  const clocks = edges.map(({ minutes }) => clock(minutes));
  const names = range(horizon.steps).map((step) => {
    const repeated = clocks.indexOf(clocks[step]) !== clocks.lastIndexOf(clocks[step]);
    return repeated ? `${clocks[step]} ${edges[step].offset}` : clocks[step];
  });
  const ticksEvery = (hours: number) =>
    edges.flatMap(({ minutes }, at) =>
      minutes % (hours * 60) === 0 && clocks.indexOf(clocks[at]) === at ? [{ at, label: clocks[at] }] : [],
    );
  return {
    label: horizon.times ? `Local time (${horizon.timezone})` : "Time from the start (h)",
    names,
    end: clocks[horizon.steps],
    ticks: [1, 3, 6, 12, 24, 48].map(ticksEvery),
  };
}

/** Places in a row, such as rounds or days, with ticks at their middles. */
export function placesAxis(label: string, names: string[], tickLabels: readonly string[] = names): Axis {
  const strides = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000].filter((stride) => stride === 1 || stride < names.length);
  const ticksEvery = (stride: number) =>
    tickLabels.flatMap((tick, place) => (place % stride === 0 ? [{ at: place + 0.5, label: tick }] : []));
  return { label, names, ticks: strides.map(ticksEvery) };
}

/** A day such as 2025-03-12 in words, by one of Luxon's formats. */
export function nameDay(day: string, format = "cccc d LLLL yyyy"): string {
  return DateTime.fromISO(day, { zone: "UTC", locale: "en-GB" }).toFormat(format);
}

export function nameDays(from: string, to: string): string {
  const last = nameDay(to, "d LLLL yyyy");
  return from === to
    ? last
    : `${nameDay(from, from.slice(0, 4) === to.slice(0, 4) ? "d LLLL" : "d LLLL yyyy")} to ${last}`;
}

/** Each step's start and the last one's end, in minutes on the clock since the first day's midnight. */
function edgesOf({ times, timezone, stepMinutes, steps }: Omit<Horizon, "day">): { minutes: number; offset: string }[] {
  if (!times) return range(steps + 1).map((edge) => ({ minutes: edge * stepMinutes, offset: "" }));
  const start = DateTime.fromISO(times[0], { zone: timezone });
  return range(steps + 1).map((edge) => {
    const time = start.plus({ minutes: edge * stepMinutes });
    const minutes = start.hour * 60 + start.minute + edge * stepMinutes + time.offset - start.offset;
    return { minutes, offset: time.toFormat("'UTC'Z") };
  });
}

function clock(minutes: number): string {
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}
