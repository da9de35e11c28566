import type { TimedSeries } from "./series.ts";

/** The series with these entries, which are in order, in place of any of its own that they overlap. */
export function withEntries(
  series: TimedSeries,
  added: { startMs: number; endMs: number; value: number }[],
): TimedSeries {
  if (added.length === 0) return series;
  const entries = added.map((entry) => ({ ...entry, own: -1 }));
  let next = 0;
  series.values.forEach((value, own) => {
    const [startMs, endMs] = [series.starts[own], series.ends[own]];
    while (next < added.length && added[next].endMs <= startMs) next++;
    if (!(added[next]?.startMs < endMs)) entries.push({ startMs, endMs, value, own });
  });
  entries.sort((one, other) => one.startMs - other.startMs);
  const conflicts = entries.flatMap(({ own }, at): [number, string][] => {
    const where = series.conflicts.get(own);
    return where === undefined ? [] : [[at, where]];
  });
  return {
    ...series,
    starts: Float64Array.from(entries, ({ startMs }) => startMs),
    ends: Float64Array.from(entries, ({ endMs }) => endMs),
    values: Float64Array.from(entries, ({ value }) => value),
    lines: Int32Array.from(entries, ({ own }) => series.lines.at(own) ?? 0),
    files: series.files && entries.map(({ own }) => series.files?.[own] ?? series.file),
    conflicts: new Map(conflicts),
  };
}
