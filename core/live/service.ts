/** Which devices are in service. An operator and the plant may each say so, and neither is forgotten for months. */

/** So many are kept of each device and source. */
const KEPT_MARKS = 100;

export interface ServiceMark {
  timeMs: number;
  microgrid: string;
  device: string;
  available: boolean;
  isByHand?: boolean;
}

/**
 * By the marks of one device, in order of time. An operator's "out" stands until an operator says otherwise, since a
 * controller knows nothing of the people who work on its machine.
 */
export function isAvailable(marks: readonly ServiceMark[]): boolean | undefined {
  return marks.findLast(({ isByHand }) => isByHand)?.available === false ? false : marks.at(-1)?.available;
}

/** Of marks that repeat each other, the first and the last are kept. The last is what puts a late report in its place. */
export function withMarks(marks: readonly ServiceMark[], added: readonly ServiceMark[]): ServiceMark[] {
  const bySource = new Map<string, ServiceMark[]>();
  for (const mark of inOrder([...marks, ...added])) {
    const source = JSON.stringify([mark.microgrid, mark.device, mark.isByHand]);
    const own = bySource.get(source) ?? [];
    const isRepeat = own.length > 1 && own.slice(-2).every(({ available }) => available === mark.available);
    if (isRepeat || own.at(-1)?.timeMs === mark.timeMs) own.pop();
    own.push(mark);
    bySource.set(source, own);
  }
  return inOrder([...bySource.values()].flatMap((own) => own.slice(-KEPT_MARKS)));
}

export function inOrder(marks: readonly ServiceMark[]): ServiceMark[] {
  return marks.toSorted((one, other) => one.timeMs - other.timeMs);
}
