import { z } from "zod";
import { range } from "../../numbers.ts";
import { type Horizon, wallTimes } from "../../series/horizon.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS, Zone } from "../../series/zone.ts";

const CLOCK = /^(?:([01]?\d|2[0-3]):([0-5]\d)|(24):(00))$/;
const INSTANT = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;

const moment = z
  .string()
  .refine(
    (text) => isClockTime(text) || isInstant(text),
    'is neither a clock time, such as "18:00", nor an instant, such as "2026-03-02T18:00Z".',
  );

export const need = z
  .strictObject({
    from: moment.describe('A local clock time, for every day, such as `"18:00"`; or an instant, for once.'),
    until: moment.describe("The same. A clock time that is not later than `from` is on the next day."),
    kwh: z.number().min(0).describe("What it must take between the two."),
  })
  .meta({ title: "Need" });

export type Need = z.output<typeof need>;

interface Needy {
  needs: readonly Need[];
  maxKw: number;
}

/** One occurrence of a need, as far as it lies on a horizon. */
export interface Window {
  /** The need's place in its list. */
  need: number;
  kwh: number;
  steps: number[];
  /** Of each of those steps, the share that lies within it. */
  shares: number[];
  /** The first step that starts after it has begun; the number of steps if there is none. */
  underWayFrom: number;
  hours: number;
  hoursBefore: number;
  hoursAfter: number;
}

export function isClockTime(text: string): boolean {
  return CLOCK.test(text);
}

export function isInstant(text: string): boolean {
  return INSTANT.test(text) && !Number.isNaN(Date.parse(text));
}

/** Every occurrence that overlaps the horizon. One whose whole steps are too few at `maxKw` takes its parts of steps too. */
export function windowsOf({ needs, maxKw }: Needy, horizon: Horizon): Window[] {
  const walls = wallTimes(horizon);
  const stepMs = horizon.stepMinutes * MINUTE_MS;
  const zone = new Zone(horizon.timezone);
  const endMs = Date.parse(horizon.times?.at(-1) ?? "") + stepMs;
  const firstDay = Math.floor(walls[0] / DAY_MS) - 1;
  const days = range(Math.floor(walls[walls.length - 1] / DAY_MS) - firstDay + 1).map((day) => firstDay + day);
  const all = range(horizon.steps);
  return needs.flatMap(({ from, until, kwh }, index) => {
    const starts = hasZone(from) ? (horizon.times ?? []).map(Date.parse) : walls;
    const [first, last] = [starts[0], starts[starts.length - 1] + stepMs];
    const [fromMs, untilMs] = [from, until].map(millisecondsOf);
    const spans = isClockTime(from)
      ? days.map((day) => [day * DAY_MS + fromMs, (day + Number(untilMs <= fromMs)) * DAY_MS + untilMs])
      : [[fromMs, untilMs]];
    return spans
      .filter(([begin, end]) => begin < last && end > first)
      .map(([begin, end]) => {
        // The clocks may change between the horizon's end and the need's.
        const realEnd = end > last && starts === walls && horizon.times ? last + zone.instant(end) - endMs : end;
        const shareOf = (step: number): number =>
          (Math.min(end, starts[step] + stepMs) - Math.max(begin, starts[step])) / stepMs;
        const whole = Math.floor((realEnd - first) / stepMs) - Math.ceil((begin - first) / stepMs);
        const least = (whole * maxKw * stepMs) / HOUR_MS < kwh ? 1e-9 : 1;
        const steps = all.filter((step) => shareOf(step) >= least);
        return {
          need: index,
          kwh,
          steps,
          shares: steps.map(shareOf),
          underWayFrom: all.find((step) => starts[step] > begin) ?? horizon.steps,
          hours: (realEnd - begin) / HOUR_MS,
          hoursBefore: Math.max(0, first - begin) / HOUR_MS,
          hoursAfter: Math.max(0, realEnd - last) / HOUR_MS,
        };
      });
  });
}

export function needFaults(load: Needy, horizon: Horizon): { field: PropertyKey[]; cause: string }[] {
  const { needs } = load;
  const fault = (index: number, cause: string) => [{ field: ["needs", index], cause }];
  const unsound = needs.flatMap(({ from, until }, index) => {
    if (isClockTime(from) !== isClockTime(until) || hasZone(from) !== hasZone(until)) {
      return fault(index, "must give from and until in the same form: two clock times, or two instants.");
    }
    if (isClockTime(from)) return [];
    if (!horizon.times) return fault(index, "is between two instants, so the case needs a day. Give --day.");
    return millisecondsOf(until) > millisecondsOf(from) ? [] : fault(index, "ends before it begins.");
  });
  if (unsound.length > 0) return unsound;
  const takenBy = new Map<number, number>();
  for (const { need, steps } of windowsOf(load, horizon)) {
    const shared = steps.find((step) => takenBy.has(step));
    if (shared !== undefined) {
      const { from, until } = needs[takenBy.get(shared) ?? 0];
      return fault(
        need,
        `overlaps the need from ${from} until ${until}. Give it a flexibleLoad of its own, or shorten stepMinutes.`,
      );
    }
    for (const step of steps) takenBy.set(step, need);
  }
  return [];
}

export function hasZone(text: string): boolean {
  return INSTANT.exec(text)?.[1] !== undefined;
}

/** Since midnight for a clock time. An instant with no zone is a local time, on the scale of `wallTimes`. */
export function millisecondsOf(text: string): number {
  if (!isClockTime(text)) return Date.parse(text.replace(" ", "T") + (hasZone(text) ? "" : "Z"));
  const [hours, minutes] = text.split(":").map(Number);
  return hours * HOUR_MS + minutes * MINUTE_MS;
}
