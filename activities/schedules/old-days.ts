import { basename } from "node:path";
import { isMeans } from "../../infra/measurements/index.ts";
import type { Entry } from "../../infra/store/index.ts";
import type { Logbook } from "./logbook.ts";
import type { Expiry } from "./old-plans.ts";

/**
 * Logs every day whose plans or measurements are about to be pruned, and stores the five-minute means of those
 * measurements. It then gives what may go: their segments, and the logged days that hold no measurement.
 */
export async function* spentRecords(logbook: Logbook, { firstDay, cutoffMs, dryRun }: Expiry): AsyncGenerator<Entry> {
  const [measured, planned, like] = await Promise.all([
    logbook.reader.days(),
    logbook.plans.days(),
    logbook.problemNear(firstDay),
  ]);
  const spent = [...measured]
    .map(([day, entries]) => ({ day, entries, segments: entries.filter(({ key }) => !isMeans(key)) }))
    .filter(({ day, segments }) => day < firstDay && segments.length > 0)
    .filter(({ segments }) => segments.every(({ writtenMs }) => writtenMs < cutoffMs));
  const [oldest] = [...spent.map(({ day }) => day), ...planned].sort();
  if (like && oldest < firstDay && !dryRun) await logbook.days(oldest, firstDay, like);
  for (const { day, entries, segments } of spent) {
    if (!dryRun) await logbook.reader.keepMeans(entries, await logbook.limitsOn(day));
    yield* segments;
  }
  // A backfill makes new plans of old days.
  const kept = (await logbook.plans.entries()).find(({ writtenMs }) => writtenMs >= cutoffMs);
  yield* await logbook.unmeasuredBefore([firstDay, basename(kept?.key ?? firstDay)].sort()[0], dryRun);
}
