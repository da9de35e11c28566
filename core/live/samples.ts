/** Measurements as they came, sorted into one track for each series. */
import { countBelow } from "../forecast/maths/statistics.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { type FieldFault, type Received, seriesOf } from "./measurement.ts";

/** A meter may stamp a quarter hour with its end. */
const MOST_AHEAD_MS = 15 * MINUTE_MS;

/** Something that was sent and is not acted on. */
export interface Doubt extends FieldFault {
  timeMs: number;
  /** The next reading may yet bear it out. */
  isOpen?: boolean;
}

/** In order of time. */
export interface Track {
  times: number[];
  values: number[];
  receivedMs: number[];
}

export function isAhead({ timeMs, receivedMs }: Received): boolean {
  return timeMs > receivedMs + MOST_AHEAD_MS;
}

/** The instant under which a measurement is kept: its own, unless that had not yet come. */
export function filedMs(measurement: Received): number {
  return isAhead(measurement) ? measurement.receivedMs : measurement.timeMs;
}

export class Samples {
  /** By microgrid and series. */
  readonly tracks = new Map<string, Map<string, Track>>();
  /** What could not be put on a track: the latest of each field. */
  readonly faults = new Map<string, Doubt>();

  /** Of two values for one series and instant, the later to arrive counts. Gives the first instant that this bears on. */
  add(measurement: Received): number {
    const { timeMs, receivedMs, microgrids, leftOut = [] } = measurement;
    if (isAhead(measurement)) {
      const cause = `is ${Math.round((timeMs - receivedMs) / MINUTE_MS).toLocaleString("en-GB")} minutes ahead of Leeway's clock`;
      this.#note({ timeMs: receivedMs, field: "time", cause });
      return Infinity;
    }
    for (const fault of leftOut) this.#note({ ...fault, timeMs });
    let fromMs = Infinity;
    for (const [id, site] of Object.entries(microgrids)) {
      const own = this.tracks.get(id) ?? new Map<string, Track>();
      this.tracks.set(id, own);
      for (const [series, value] of seriesOf(site)) {
        const track = own.get(series) ?? { times: [], values: [], receivedMs: [] };
        own.set(series, track);
        const place = placeOf(track, timeMs);
        const replaced = Number(track.times[place] === timeMs);
        if (replaced && track.receivedMs[place] > receivedMs) continue;
        // A value is judged by its neighbours, so the one before it may now be seen otherwise.
        if (!replaced || track.values[place] !== value) fromMs = Math.min(fromMs, track.times[place - 1] ?? timeMs);
        track.times.splice(place, replaced, timeMs);
        track.values.splice(place, replaced, value);
        track.receivedMs.splice(place, replaced, receivedMs);
      }
    }
    return fromMs;
  }

  #note(doubt: Doubt): void {
    if (doubt.timeMs >= (this.faults.get(doubt.field)?.timeMs ?? 0)) this.faults.set(doubt.field, doubt);
  }
}

/** The first place on a track that is not before an instant. */
export function placeOf({ times }: Track, ms: number): number {
  return countBelow(times, ms);
}
