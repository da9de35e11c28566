import { z } from "zod";
import { range } from "../../numbers.ts";
import { type Horizon, wallTimes } from "../../series/horizon.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS, Zone } from "../../series/zone.ts";

const CLOCK = /^(?:([01]?\d|2[0-3]):([0-5]\d)|(24):(00))$/;
const INSTANT = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;

const moment = z
  .string()
  .refine(
    (text) => CLOCK.test(text) || (INSTANT.test(text) && !Number.isNaN(Date.parse(text))),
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

/** One occurrence of a need, as far as it lies on a horizon. */
export interface Window {
  /** The need's place in its list. */
  need: number;
  kwh: number;
  /** The steps that lie wholly within it. */
  steps: number[];
  hours: number;
  hoursBefore: number;
  hoursAfter: number;
}

export function isClockTime(text: string): boolean {
  return CLOCK.test(text);
}

/** Every occurrence that overlaps the horizon. */
export function windowsOf(needs: readonly Need[], horizon: Horizon): Window[] {
  const walls = wallTimes(horizon);
  const stepMs = horizon.stepMinutes * MINUTE_MS;
  const zone = new Zone(horizon.timezone);
  const endMs = Date.parse(horizon.times?.at(-1) ?? "") + stepMs;
  const firstDay = Math.floor(walls[0] / DAY_MS) - 1;
  const days = range(Math.floor(walls[walls.length - 1] / DAY_MS) - firstDay + 1).map((day) => firstDay + day);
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
        return {
          need: index,
          kwh,
          steps: range(horizon.steps).filter((step) => starts[step] >= begin && starts[step] + stepMs <= end),
          hours: (realEnd - begin) / HOUR_MS,
          hoursBefore: Math.max(0, first - begin) / HOUR_MS,
          hoursAfter: Math.max(0, realEnd - last) / HOUR_MS,
        };
      });
  });
}

export function needFaults(needs: readonly Need[], horizon: Horizon): { field: PropertyKey[]; cause: string }[] {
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
  for (const { need, steps, hoursBefore, hoursAfter } of windowsOf(needs, horizon)) {
    if (steps.length + hoursBefore + hoursAfter === 0) {
      return fault(need, `holds no whole step of ${horizon.stepMinutes} minutes. Widen it, or shorten stepMinutes.`);
    }
    const shared = steps.find((step) => takenBy.has(step));
    if (shared !== undefined) {
      const { from, until } = needs[takenBy.get(shared) ?? 0];
      return fault(need, `overlaps the need from ${from} until ${until}. Give it a flexibleLoad of its own.`);
    }
    for (const step of steps) takenBy.set(step, need);
  }
  return [];
}

function hasZone(text: string): boolean {
  return INSTANT.exec(text)?.[1] !== undefined;
}

/** Since midnight for a clock time. An instant with no zone is a local time, on the scale of `wallTimes`. */
function millisecondsOf(text: string): number {
  if (!isClockTime(text)) return Date.parse(text.replace(" ", "T") + (hasZone(text) ? "" : "Z"));
  const [hours, minutes] = text.split(":").map(Number);
  return hours * HOUR_MS + minutes * MINUTE_MS;
}
