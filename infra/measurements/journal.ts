import { randomBytes } from "node:crypto";
import { LRUCache } from "lru-cache";
import type { Received } from "../../core/live/measurement.ts";
import { type ServiceChange, serviceAt } from "../../core/live/state.ts";
import { encodeJson, recordAt, type Store } from "../store/index.ts";
import { arrivalRecord, hourPrefix, serviceRecord } from "./keys.ts";

const SEGMENT = { measurements: 200, bytes: 200_000 };
const OPEN_SEGMENTS = 4;
/** How exactly the store knows the last arrival. This process knows it exactly. */
const ARRIVAL_EVERY_MS = 10_000;

interface Segment {
  key: string;
  measurements: Received[];
}

interface Waiting {
  measurement: Received;
  resolve(): void;
  reject(error: unknown): void;
}

/**
 * Writes one schedule's measurements. A store cannot append, so a small segment is written again whole, once for all
 * that arrived during the last write. No other process writes to this one's segments.
 */
export class Journal {
  /** Goes up with each write. */
  version = 0;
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

  /** Resolves once the measurement is in the store. */
  add(measurement: Received): Promise<void> {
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
        await this.#write(batch.map(({ measurement }) => measurement));
        for (const { resolve } of batch) resolve();
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    }
    this.#isWriting = false;
  }

  async #write(batch: Received[]): Promise<void> {
    const byHour = new Map<string, Received[]>();
    for (const measurement of batch) {
      const prefix = hourPrefix(this.#scheduleId, measurement.timeMs);
      if (!byHour.get(prefix)?.push(measurement)) byHour.set(prefix, [measurement]);
    }
    for (const [prefix, added] of byHour) {
      const open = this.#open.get(prefix);
      const { key, measurements: before } = open && !isFull(open) ? open : newSegment(prefix);
      const measurements = [...before, ...added];
      await recordAt(this.#store, key).write(measurements);
      this.#open.set(prefix, { key, measurements });
    }
    await this.#noteService(batch);
    this.version++;
    this.lastArrivalMs = batch.findLast(({ isByHand }) => !isByHand)?.receivedMs ?? this.lastArrivalMs;
    if (this.lastArrivalMs - this.#storedArrivalMs < ARRIVAL_EVERY_MS) return;
    await arrivalRecord(this.#store, this.#scheduleId).write(this.lastArrivalMs);
    this.#storedArrivalMs = this.lastArrivalMs;
  }

  /** A device may stay out of service for months, so these few facts are kept where they are found at once. */
  async #noteService(batch: Received[]): Promise<void> {
    const reports = batch.flatMap(({ timeMs, microgrids }) =>
      Object.entries(microgrids).flatMap(([microgrid, { devices = {} }]) =>
        Object.entries(devices).flatMap(([device, { available }]): ServiceChange[] =>
          available === undefined ? [] : [{ timeMs, microgrid, device, available }],
        ),
      ),
    );
    if (reports.length === 0) return;
    const record = serviceRecord(this.#store, this.#scheduleId);
    const changes = (await record.read()) ?? [];
    const count = changes.length;
    for (const report of reports) {
      if (serviceAt(changes, report.microgrid, report.timeMs + 1).get(report.device) === report.available) continue;
      changes.splice(changes.findLastIndex(({ timeMs }) => timeMs <= report.timeMs) + 1, 0, report);
    }
    if (changes.length > count) await record.write(changes);
  }
}

function newSegment(prefix: string): Segment {
  return { key: `${prefix}-${Date.now().toString(36)}${randomBytes(4).toString("hex")}`, measurements: [] };
}

function isFull({ measurements }: Segment): boolean {
  return measurements.length >= SEGMENT.measurements || encodeJson(measurements).length >= SEGMENT.bytes;
}
