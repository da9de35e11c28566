import { filled, range } from "../numbers.ts";
import type { SeriesHistory } from "../series/record.ts";
import { DAY_MS, MINUTE_MS, Zone } from "../series/zone.ts";
import type { Span } from "./faults/faults.ts";
import { countBelow } from "./maths/statistics.ts";

/** A day serves if this share of it was measured. */
const WHOLE_SHARE = 0.75;

/**
 * The last days that were measured whole by an instant, oldest first, in kW for each step of a usual day's clock. A gap,
 * or a false reading, takes the value before it.
 */
export function measuredDays(
  source: { record: SeriesHistory; capacityKw: number },
  untilMs: number,
  stepMinutes: number,
  count: number,
  misread: readonly Span[],
) {
  const { startsMs, power, timezone, stepMinutes: ownMinutes } = source.record;
  const zone = new Zone(timezone);
  const steps = (24 * 60) / stepMinutes;
  const today = Math.floor(zone.wall(untilMs) / DAY_MS);
  const days: { date: string; values: number[] }[] = [];
  let [day, sums, counts] = [today, filled(steps, 0), filled(steps, 0)];
  const close = (): void => {
    if (counts.filter(Boolean).length < WHOLE_SHARE * steps) return;
    const values = sums.map((sum, step) => (sum / counts[step]) * source.capacityKw);
    const first = values[counts.findIndex(Boolean)];
    for (const step of range(steps)) if (counts[step] === 0) values[step] = values[step - 1] ?? first;
    days.unshift({ date: new Date(day * DAY_MS).toISOString().slice(0, 10), values });
  };
  for (let row = countBelow(startsMs, untilMs) - 1; row >= 0 && days.length < count; row--) {
    const wall = zone.wall(startsMs[row]);
    if (Math.floor(wall / DAY_MS) < day) {
      close();
      [day, sums, counts] = [Math.floor(wall / DAY_MS), filled(steps, 0), filled(steps, 0)];
    }
    if (day === today || !Number.isFinite(power[row]) || misread.some((span) => isIn(span, startsMs[row]))) continue;
    const place = Math.floor((wall % DAY_MS) / MINUTE_MS / stepMinutes);
    for (let step = place; step < Math.min(steps, place + ownMinutes / stepMinutes); step++) {
      sums[step] += power[row];
      counts[step]++;
    }
  }
  if (days.length < count) close();
  return days;
}

function isIn({ fromMs, untilMs }: Span, instantMs: number): boolean {
  return fromMs <= instantMs && instantMs < untilMs;
}
