import { Artifacts, type Entry, recordAt, type Store } from "../store/index.ts";
import { MEANS } from "./keys.ts";
import { MeasurementReader } from "./reader.ts";

const OF_A_DAY = /^measurements\/[^/]+\/(\d{4}-\d\d-\d\d)\//;

/**
 * Stores the five-minute means of each day before `firstDay`, which are all that is ever read of such a day. It then gives
 * the day's segments, which may go.
 */
export async function* keepMeans(
  store: Store,
  entries: Entry[],
  { firstDay, cutoffMs, dryRun }: { firstDay: string; cutoffMs: number; dryRun?: boolean },
): AsyncGenerator<Entry> {
  const days = new Map<string, Entry[]>();
  for (const entry of entries) {
    const [folder, day] = OF_A_DAY.exec(entry.key) ?? [];
    if (folder && day < firstDay && !days.get(folder)?.push(entry)) days.set(folder, [entry]);
  }
  const reader = new MeasurementReader(new Artifacts(store), "");
  for (const [folder, own] of days) {
    const segments = own.filter(({ key }) => key !== folder + MEANS);
    if (segments.length === 0 || segments.some(({ writtenMs }) => writtenMs >= cutoffMs)) continue;
    if (!dryRun) await recordAt(store, folder + MEANS).write(await reader.digestOf(own));
    yield* segments;
  }
}
