import { formatInstant } from "../../core/series/zone.ts";
import { keyPart, recordAt, type Store } from "../store/index.ts";

export function folderOf(scheduleId: string): string {
  return `measurements/${keyPart(scheduleId)}/`;
}

/** How the keys of all segments of an instant's hour begin. */
export function hourPrefix(scheduleId: string, ms: number): string {
  return folderOf(scheduleId) + formatInstant(ms).slice(0, 13).replace("T", "/");
}

/** When a measurement last arrived. */
export function arrivalRecord(store: Store, scheduleId: string) {
  return recordAt<number>(store, `${folderOf(scheduleId)}arrival`);
}

/** The last part of the key that holds a pruned day. */
export const MEANS = "means";

/** The key of a segment, or of a day's means. Its groups are the day's folder and the day. */
export const OF_A_DAY = /^(measurements\/[^/]+\/(\d{4}-\d\d-\d\d)\/)/;
