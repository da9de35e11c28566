/** What a snapshot adds to a case's own files: word of its feeds, and leave to estimate what has not come. */
import type { Path } from "../../core/case/faults.ts";
import { withEstimates } from "../../core/series/estimate.ts";
import { addDays, dayStartMs, type TimedSeries, Zone } from "../../core/series/index.ts";

export interface Additions {
  fetched?: { file: string; notes: string[]; credits: string[]; fault?: string; fetchedAt: string }[];
  /** The days on which gaps are filled with estimates. */
  estimate?: { from: string; to: string };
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
  const what = isWeather ? "weather" : path.includes("prices") ? "prices" : `values of "${read.column}"`;
  const cause = feed?.fault?.slice(0, -1) ?? `${read.file} has no ${what} for all of ${from}`;
  if (count > 0)
    file.degraded.add(`${cause}, so the missing ${what} ${isWeather ? "is" : "are"} estimated from earlier days.`);
  else if (feed?.fault) file.degraded.add(`${cause}, so what it sent at ${feed.fetchedAt} serves.`);
  return series;
}
