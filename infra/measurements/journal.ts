import { randomBytes } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Received } from "../../core/live/measurement.ts";
import { filedMs } from "../../core/live/samples.ts";
import { HOUR_MS } from "../../core/series/zone.ts";
import { type Entry, recordAt, recordBytes, type Store } from "../store/index.ts";
import { arrivalRecord, hourPrefix } from "./keys.ts";
import { ServiceMarks } from "./service.ts";

const SEGMENT = { measurements: 200, bytes: 200_000 };
const OPEN_SEGMENTS = 4;
/** How exactly the store knows the last arrival. This process knows it exactly. */
const ARRIVAL_EVERY_MS = 10_000;

type Stored = Pick<Entry, "key" | "bytes">;

interface Segment extends Stored {
  measurements: Received[];
}

interface Waiting {
  measurement: Received;
  resolve(segment: Stored): void;
  reject(error: unknown): void;
}

/**
 * Writes one schedule's measurements. A store cannot append, so a small segment is written again whole, once for all
 * that arrived during the last write. No other process writes to this one's segments.
 */
export class Journal {
  lastArrivalMs = 0;
  readonly #store: Store;
  readonly #scheduleId: string;
  readonly #open = new LRUCache<string, Segment>({ max: OPEN_SEGMENTS });
  readonly #waiting: Waiting[] = [];
  #isWriting = false;
  #storedArrivalMs = 0;

  constructor(store: Store, scheduleId: string) {
    this.#store = store;
    this.#scheduleId = scheduleId;
  }

  /** Resolves once the measurement is in the store, with the segment that holds it. */
  add(measurement: Received): Promise<Stored> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ measurement, resolve, reject });
      if (!this.#isWriting) void this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#isWriting = true;
    while (this.#waiting.length > 0) {
      const batch = this.#waiting.splice(0, SEGMENT.measurements);
      try {
        const segments = await this.#write(batch.map(({ measurement }) => measurement));
        for (const { measurement, resolve } of batch) resolve(segments.get(measurement) as Stored);
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    }
    this.#isWriting = false;
  }

  async #write(batch: Received[]): Promise<Map<Received, Stored>> {
    const byHour = new Map<string, Received[]>();
    for (const measurement of batch) {
      const prefix = hourPrefix(this.#scheduleId, filedMs(measurement));
      if (!byHour.get(prefix)?.push(measurement)) byHour.set(prefix, [measurement]);
    }
    const segments = new Map<Received, Stored>();
    for (const [prefix, added] of byHour) {
      const open = this.#open.get(prefix);
      const { key, measurements: before } = open && !isFull(open) ? open : newSegment(prefix);
      const measurements = [...before, ...added];
      await recordAt(this.#store, key).write(measurements);
      const bytes = recordBytes(measurements);
      this.#open.set(prefix, { key, bytes, measurements });
      for (const measurement of added) segments.set(measurement, { key, bytes });
    }
    await new ServiceMarks(this.#store, this.#scheduleId).add(batch);
    // A gateway that sends one old reading again and again is as good as silent.
    const heard = batch.flatMap(({ isByHand, timeMs, receivedMs }) =>
      isByHand ? [] : Math.min(receivedMs, timeMs + HOUR_MS),
    );
    this.lastArrivalMs = Math.max(this.lastArrivalMs, ...heard);
    if (this.lastArrivalMs - this.#storedArrivalMs >= ARRIVAL_EVERY_MS) {
      const record = arrivalRecord(this.#store, this.#scheduleId);
      await record.write(Math.max(this.lastArrivalMs, (await record.read()) ?? 0));
      this.#storedArrivalMs = this.lastArrivalMs;
    }
    return segments;
  }
}

function newSegment(prefix: string): Segment {
  return { key: `${prefix}-${Date.now().toString(36)}${randomBytes(4).toString("hex")}`, bytes: 0, measurements: [] };
}

function isFull({ measurements, bytes }: Segment): boolean {
  return measurements.length >= SEGMENT.measurements || bytes >= SEGMENT.bytes;
}
