export type DayKind = "ordinary" | "holiday" | "closure";
/** From 0 for Sunday to 6. Day 0, 1 January 1970, was a Thursday. */
export function weekdayOf(dayNumber: number): number {
  return (((dayNumber + 4) % 7) + 7) % 7;
}
