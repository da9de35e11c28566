import { DateTime } from "luxon";
import { addDays, dayAt } from "../../core/series/index.ts";
import { decodeJson, encodeJson, keyPart, type Store } from "../../infra/store/index.ts";
import type { Firing } from "../../workflows/stages/runs.ts";

/**
 * The delivery day of a firing, or null for the second firing of a clock time that the autumn change repeats.
 * The same instant again is a rerun, and is let through.
 */
export async function claimDay(store: Store, { scheduleId, timezone, scheduledMs }: Firing): Promise<string | null> {
  const day = addDays(dayAt(scheduledMs, timezone), 1);
  const clock = DateTime.fromMillis(scheduledMs, { zone: timezone });
  if (clock.getPossibleOffsets().length === 1) return day;
  const key = `schedules/${keyPart(scheduleId)}/repeated/${clock.toFormat("yyyy-MM-dd-HHmmss")}.json`;
  await store.create(key, encodeJson(scheduledMs));
  const first = await store.get(key);
  return first && decodeJson(first, key) !== scheduledMs ? null : day;
}
