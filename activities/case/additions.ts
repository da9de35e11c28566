/** What a snapshot adds to a case's own files: word of its feeds, the plant's measurements, and leave to estimate. */
import type { Path } from "../../core/case/faults.ts";
import type { LearntSeries } from "../../core/case/learnt.ts";
import { type Digest, meansOver, pointsOf, SLOT_MS } from "../../core/live/digest.ts";
import type { Point } from "../../core/live/screen.ts";
import { withEntries } from "../../core/series/entries.ts";
import { withEstimates } from "../../core/series/estimate.ts";
import { isPossible } from "../../core/series/history.ts";
import { addDays, dayStartMs, type TimedSeries, Zone } from "../../core/series/index.ts";
import { MINUTE_MS } from "../../core/series/zone.ts";

const OVER_HISTORY = 10;

export interface Additions {
  fetched?: { file: string; notes: string[]; credits: string[]; fault?: string; fetchedAt: string }[];
  /** The days on which gaps are filled with estimates. */
  estimate?: { from: string; to: string };
  /** The snapshot's paths of a schedule's measurements, a digest for each day. */
  measured?: string[];
}

/** A history, carried on past its file's last value by what the plant has sent since. */
export function withMeasurements(
  { digests = [], spec }: { digests?: Digest[]; spec: { stepMinutes: number } },
  { id, series, value: { capacityKw } }: LearntSeries,
  history: TimedSeries,
): TimedSeries {
  if (history.shiftDays !== 0) return history;
  const lastMs = history.ends[history.values.findLastIndex((kw) => !Number.isNaN(kw))];
  const stepMs = Math.max(history.stepMinutes * MINUTE_MS, spec.stepMinutes * MINUTE_MS, SLOT_MS);
  // A file that is wrong is refused and can be mended. A wrong measurement cannot, so it must not stop tomorrow's plan.
  // Those that came before the first plan have met no limits, so they are held against the history's own.
  const mostKw = OVER_HISTORY * history.values.reduce((most, kw) => Math.max(most, Math.abs(kw) || 0), 0);
  const isSound = ([ms, kw]: Point) =>
    ms >= lastMs && (capacityKw === undefined ? Math.abs(kw) <= mostKw : isPossible(kw, capacityKw));
  const means = meansOver(pointsOf(digests, id, series).filter(isSound), stepMs, lastMs);
  return withEntries(
    history,
    means.map(([startMs, value]) => ({ startMs, endMs: startMs + stepMs, value })),
  );
}

/** The part of an open case that estimating needs. `degraded` gains a sentence for each source that fell short. */
interface Estimating extends Additions {
  spec: { timezone: string };
  degraded: Set<string>;
}

/** The column with its feed's notes and, where the snapshot allows that, with estimates in its gaps. */
export function completed(file: Estimating, path: Path, read: TimedSeries, isWeather: boolean): TimedSeries {
  const feed = file.fetched?.find((entry) => entry.file === read.file);
  const column = { ...read, notes: [...read.notes, ...(feed?.notes ?? [])] };
  // Measurements of the planned day are not late: they have not been made yet.
  const isMeasured = !isWeather && ["history", "actual"].some((field) => path.includes(field));
  if (!file.estimate || isMeasured) return column;

  const { from, to } = file.estimate;
  const { timezone } = file.spec;
  const [startMs, endMs] = [from, addDays(to, 1)].map((day) => dayStartMs(day, timezone));
  const { series, count } = withEstimates(column, startMs, endMs, new Zone(timezone));
  const what = isWeather
    ? "weather"
    : path.includes("prices") || path[0] === "auction"
      ? "prices"
      : `values of "${read.column}"`;
  const cause = feed?.fault?.slice(0, -1) ?? `${read.file} has no ${what} for all of ${from}`;
  if (count > 0)
    file.degraded.add(`${cause}, so the missing ${what} ${isWeather ? "is" : "are"} estimated from earlier days.`);
  else if (feed?.fault) file.degraded.add(`${cause}, so what it sent at ${feed.fetchedAt} serves.`);
  return series;
}
