/** The outages, curtailment and changes of capacity that a case states. */

import { DateTime } from "luxon";
import { isPossible } from "../series/history.ts";
import { addDays, dayAt } from "../series/horizon.ts";
import type { TimedSeries } from "../series/series.ts";
import { DAY_MS } from "../series/zone.ts";
import type { Span } from "./faults/faults.ts";
import { countBelow, quantile, sortedFinite } from "./maths/statistics.ts";
import type { LearntSpec } from "./spec.ts";

/** What is wrong with the declarations themselves; `field` leads there from the history. */
export function declaredFaults({ history, capacityKw }: LearntSpec, timezone: string) {
  const faults: { field: (string | number)[]; cause: string }[] = [];
  history.exclude?.forEach(({ from, to }, place) => {
    if (startOf(from, timezone) < endOf(to, timezone)) return;
    faults.push({ field: ["exclude", place], cause: `ends at ${to}, which is not after its start at ${from}.` });
  });
  if (history.earlierCapacities && capacityKw === undefined) {
    const cause = "is for wind and solar. A load's forecast follows a new level by itself.";
    faults.push({ field: ["earlierCapacities"], cause });
  }
  return faults;
}

/** The times that the case leaves out, by their dates or by a column of flags. */
export function excludedTimes(
  { history: { exclude = [] } }: LearntSpec,
  timezone: string,
  flags?: TimedSeries,
): Span[] {
  const spans = exclude.map(({ from, to }) => ({ fromMs: startOf(from, timezone), untilMs: endOf(to, timezone) }));
  flags?.values.forEach((flag, entry) => {
    const shiftMs = flags.shiftDays * DAY_MS;
    if (flag) spans.push({ fromMs: flags.starts[entry] + shiftMs, untilMs: flags.ends[entry] + shiftMs });
  });
  return spans;
}

/** The power in kW that today's plant would have given, with NaN at the times that are left out. */
export function asOfToday(power: TimedSeries, spec: LearntSpec, timezone: string, excluded: Span[]): TimedSeries {
  const { earlierCapacities = [], unit } = spec.history;
  const shiftMs = power.shiftDays * DAY_MS;
  const values = power.values.slice();
  const sizes = earlierCapacities
    .map(({ until, capacityKw }) => ({ untilMs: startOf(until, timezone) - shiftMs, capacityKw }))
    .sort((one, other) => one.untilMs - other.untilMs);
  // A share of capacity is a share of whatever the capacity was.
  for (let entry = 0; sizes.length > 0 && unit !== "fraction" && entry < values.length; entry++) {
    const then = sizes.find(({ untilMs }) => power.starts[entry] < untilMs);
    if (then) values[entry] *= (spec.capacityKw ?? then.capacityKw) / then.capacityKw;
  }
  for (const { fromMs, untilMs } of excluded) {
    values.fill(Number.NaN, countBelow(power.ends, fromMs - shiftMs + 1), countBelow(power.starts, untilMs - shiftMs));
  }
  return { ...power, values };
}

/** Power that often passed the capacity until some day, and has filled it but never passed it since, was a larger plant's. */
export function undeclaredChange(power: TimedSeries, capacityKw: number, timezone: string): string[] {
  const { values, starts } = power;
  const isAbove = (kw: number) => kw > 0 && !isPossible(kw, capacityKw);
  const last = values.findLastIndex(isAbove);
  const [before, since] = [values.subarray(0, last + 1), values.subarray(last + 1)].map(sortedFinite);
  const isOften = before.filter(isAbove).length > 0.05 * (before.length + since.length);
  const hasSettled = since.length * power.stepMinutes >= 3 * 1440 && quantile(since, 1) > 0.5 * capacityKw;
  if (!isOften || !hasSettled) return [];
  const until = addDays(dayAt(starts[last] + power.shiftDays * DAY_MS, timezone), 1);
  const earlierKw = Number(quantile(before, 0.999).toPrecision(3));
  return [
    `"${power.column}" in ${power.file} reaches ${earlierKw} kW before ${until}, and stays within the capacityKw of ` +
      `${capacityKw} since. If the capacity changed, add \`earlierCapacities: [{until: ${until}, capacityKw: ${earlierKw}}]\`.`,
  ];
}

function startOf(moment: string, timezone: string): number {
  return DateTime.fromISO(moment, { zone: timezone }).toMillis();
}

/** A day lasts until its end. */
function endOf(moment: string, timezone: string): number {
  return startOf(moment.includes("T") ? moment : addDays(moment, 1), timezone);
}
