import { LRUCache } from "lru-cache";
import { type Digest, digestOf } from "../../core/live/digest.ts";
import type { Received } from "../../core/live/measurement.ts";
import { type Observed, type ServiceChange, STATE_LASTS_MS } from "../../core/live/state.ts";
import { daysFromTo } from "../../core/series/horizon.ts";
import { DAY_MS, formatInstant, HOUR_MS } from "../../core/series/zone.ts";
import { cacheOf } from "../cache.ts";
import { type ArtifactRef, type Artifacts, hashOf, recordAt } from "../store/index.ts";
import type { Entry } from "../store/store.ts";
import { arrivalRecord, folderOf, hourPrefix, MEANS, serviceRecord } from "./keys.ts";

/** Three hours of one measurement a second. */
const KEPT_SEGMENTS = 64;
const KEPT_DAYS = 400;
const KEPT_HOURS = 48;
/** How long another process's late measurement of an earlier day may go unnoticed. */
const EARLIER_DAY_MS = 60_000;

interface KeptDigest {
  mark: string;
  digest: Digest;
}

/** Reads one schedule's measurements, and remembers a bounded amount of what it has read. */
export class MeasurementReader {
  readonly #artifacts: Artifacts;
  readonly #scheduleId: string;
  readonly #segments = new LRUCache<string, { bytes: number; measurements: Received[] }>({ max: KEPT_SEGMENTS });
  readonly #digests = new LRUCache<string, KeptDigest>({ max: KEPT_DAYS });
  readonly #hours = new LRUCache<string, KeptDigest>({ max: KEPT_HOURS });
  readonly #listings = cacheOf((day) => this.#entriesOf(day), { max: KEPT_DAYS, ttl: EARLIER_DAY_MS });

  constructor(artifacts: Artifacts, scheduleId: string) {
    this.#artifacts = artifacts;
    this.#scheduleId = scheduleId;
  }

  async observed(step: Pick<Observed, "startMs" | "endMs" | "timezone">): Promise<Observed> {
    const [measurements, changes] = await Promise.all([
      this.between(step.startMs - STATE_LASTS_MS, step.endMs),
      this.serviceChanges(),
    ]);
    return { ...step, measurements, changes };
  }

  /** Those from one instant up to another, in no order. */
  async between(fromMs: number, untilMs: number): Promise<Received[]> {
    const found: Received[][] = [];
    for (let ms = fromMs - (fromMs % HOUR_MS); ms < untilMs; ms += HOUR_MS) {
      const entries = await this.#artifacts.store.entries(hourPrefix(this.#scheduleId, ms));
      for (const entry of entries) found.push(await this.#segment(entry));
    }
    return found.flat().filter(({ timeMs }) => timeMs >= fromMs && timeMs < untilMs);
  }

  async serviceChanges(): Promise<ServiceChange[]> {
    return (await serviceRecord(this.#artifacts.store, this.#scheduleId).read()) ?? [];
  }

  lastArrivalMs(): Promise<number | undefined> {
    return arrivalRecord(this.#artifacts.store, this.#scheduleId).read();
  }

  /** A digest of each UTC day that has measurements and lies in part between two instants. */
  async digests(fromMs: number, untilMs: number): Promise<Digest[]> {
    const digests: Digest[] = [];
    for (const [day, entries] of await this.#days(fromMs, untilMs)) {
      digests.push(await keptDigest(this.#digests, day, entries, () => this.digestOf(entries)));
    }
    return digests;
  }

  /** The same as artifacts, for a run to refer to. A day that has not changed is not read or stored again. */
  async storedDigests(fromMs: number, untilMs: number): Promise<ArtifactRef[]> {
    const refs: ArtifactRef[] = [];
    for (const entries of (await this.#days(fromMs, untilMs)).values()) {
      const build = async () => this.#artifacts.putJson("measured", await this.digestOf(entries));
      refs.push(await this.#artifacts.once("measured", markOf(entries), build));
    }
    return refs;
  }

  /** Says that a measurement of this instant has been stored. */
  noteAdded(timeMs: number): void {
    this.#listings.delete(formatInstant(timeMs).slice(0, 10));
  }

  #entriesOf(day: string): Promise<Entry[]> {
    return this.#artifacts.store.entries(`${folderOf(this.#scheduleId)}${day}/`);
  }

  async #days(fromMs: number, untilMs: number): Promise<Map<string, Entry[]>> {
    const { store } = this.#artifacts;
    const folder = folderOf(this.#scheduleId);
    const days = new Map<string, Entry[]>();
    const [first, last] = [fromMs, untilMs - 1].map((ms) => formatInstant(ms).slice(0, 10));
    // One listing of everything is quicker than many of a day each, but grows with the years.
    const isLong = untilMs - fromMs > 40 * DAY_MS;
    const listings = isLong
      ? [store.entries(folder)]
      : daysFromTo(first, last).map((day) => (day < last ? this.#listings.forceFetch(day) : this.#entriesOf(day)));
    for (const entry of (await Promise.all(listings)).flat()) {
      const [day] = entry.key.slice(folder.length).split("/");
      if (day >= first && day <= last && !days.get(day)?.push(entry)) days.set(day, [entry]);
    }
    return days;
  }

  /** An hour at a time, so that a day of many measurements is never in memory at once, nor read again for one more. */
  async digestOf(ofDay: Entry[]): Promise<Digest> {
    const means = ofDay.find(({ key }) => key.endsWith(`/${MEANS}`));
    const entries = ofDay.filter((entry) => entry !== means);
    const hourOf = ({ key }: Entry) => key.slice(0, key.lastIndexOf("-"));
    const day: Digest = Object.create(null);
    for (const hour of new Set(entries.map(hourOf))) {
      const own = entries.filter((entry) => hourOf(entry) === hour);
      const read = async () => digestOf((await Promise.all(own.map((entry) => this.#segment(entry)))).flat());
      for (const [id, all] of Object.entries(await keptDigest(this.#hours, hour, own, read))) {
        day[id] ??= Object.create(null);
        for (const [series, points] of Object.entries(all)) day[id][series] = [...(day[id][series] ?? []), ...points];
      }
    }
    const pruned = means && (await recordAt<Digest>(this.#artifacts.store, means.key).read());
    // A slot that pruning has summed up stands, since its segments may be only partly gone.
    for (const [id, all] of Object.entries(pruned ?? {})) {
      day[id] ??= Object.create(null);
      for (const [series, points] of Object.entries(all)) {
        day[id][series] = [...new Map([...(day[id][series] ?? []), ...points])].sort(([one], [other]) => one - other);
      }
    }
    return day;
  }

  /** A segment only grows, so its size says whether it has changed. */
  async #segment({ key, bytes }: Entry): Promise<Received[]> {
    const kept = this.#segments.get(key);
    if (kept?.bytes === bytes) return kept.measurements;
    const measurements = (await recordAt<Received[]>(this.#artifacts.store, key).read()) ?? [];
    this.#segments.set(key, { bytes, measurements });
    return measurements;
  }
}

async function keptDigest(
  cache: LRUCache<string, KeptDigest>,
  key: string,
  entries: Entry[],
  build: () => Promise<Digest>,
): Promise<Digest> {
  const [mark, kept] = [markOf(entries), cache.get(key)];
  if (kept?.mark === mark) return kept.digest;
  const digest = await build();
  cache.set(key, { mark, digest });
  return digest;
}

function markOf(entries: Entry[]): string {
  return hashOf(entries.map(({ key, bytes }) => [key, bytes]));
}
