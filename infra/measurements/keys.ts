import type { ServiceChange } from "../../core/live/state.ts";
import { formatInstant } from "../../core/series/zone.ts";
import { keyPart, recordAt, type Store } from "../store/index.ts";

export function folderOf(scheduleId: string): string {
  return `measurements/${keyPart(scheduleId)}/`;
}

/** How the keys of all segments of an instant's hour begin. */
export function hourPrefix(scheduleId: string, ms: number): string {
  return folderOf(scheduleId) + formatInstant(ms).slice(0, 13).replace("T", "/");
}

export function serviceRecord(store: Store, scheduleId: string) {
  return recordAt<ServiceChange[]>(store, `${folderOf(scheduleId)}service`);
}

/** When a measurement last arrived, whatever time it was for. */
export function arrivalRecord(store: Store, scheduleId: string) {
  return recordAt<number>(store, `${folderOf(scheduleId)}arrival`);
}

/** The last part of the key that holds a pruned day. */
export const MEANS = "means";
