import { type Digest, digestOf } from "../../core/live/digest.ts";
import type { SiteLimits } from "../../core/live/limits.ts";
import type { Received } from "../../core/live/measurement.ts";
import { Samples } from "../../core/live/samples.ts";
import type { Span } from "../../core/live/screen.ts";
import { daysFromTo } from "../../core/series/horizon.ts";
import { formatInstant, HOUR_MS } from "../../core/series/zone.ts";
import { type ArtifactRef, type Artifacts, hashOf, recordAt } from "../store/index.ts";
import type { Entry } from "../store/store.ts";
import { arrivalRecord, folderOf, hourPrefix, MEANS, OF_A_DAY } from "./keys.ts";

/** By microgrid: the limits against which a UTC day's measurements are judged. */
export type LimitsOn = (day: string) => Promise<ReadonlyMap<string, SiteLimits>>;

/** Reads one schedule's measurements. */
export class MeasurementReader {
  readonly #artifacts: Artifacts;
  readonly #scheduleId: string;

  constructor(artifacts: Artifacts, scheduleId: string) {
    this.#artifacts = artifacts;
    this.#scheduleId = scheduleId;
  }

  /** The segments of the hours that lie in part in a span. Over several hours, the means of pruned days come too. */
  async entries({ startMs, endMs }: Span): Promise<Entry[]> {
    const { store } = this.#artifacts;
    const hourOf = (ms: number) => hourPrefix(this.#scheduleId, ms);
    const [first, last] = [startMs, endMs - 1].map(hourOf);
    if (first === last) return store.entries(first);
    const [from, to] = [startMs, endMs - 1].map((ms) => formatInstant(ms).slice(0, 10));
    const prefixes =
      endMs - startMs <= 2 * HOUR_MS
        ? new Set([first, hourOf(startMs + HOUR_MS), last])
        : daysFromTo(from, to).map((day) => `${folderOf(this.#scheduleId)}${day}/`);
    const listed = await Promise.all([...prefixes].map((prefix) => store.entries(prefix)));
    return listed.flat().filter(({ key }) => isMeans(key) || (key > first && key.slice(0, last.length) <= last));
  }

  /** A damaged segment has none. */
  async read(key: string): Promise<Received[]> {
    return (!isMeans(key) && (await recordAt<Received[]>(this.#artifacts.store, key).read())) || [];
  }

  lastArrivalMs(): Promise<number | undefined> {
    return arrivalRecord(this.#artifacts.store, this.#scheduleId).read();
  }

  /** The entries of each UTC day that has any. */
  async days(): Promise<Map<string, Entry[]>> {
    const days = new Map<string, Entry[]>();
    for (const entry of await this.#artifacts.store.entries(folderOf(this.#scheduleId))) {
      const day = OF_A_DAY.exec(entry.key)?.[2];
      if (day && !days.get(day)?.push(entry)) days.set(day, [entry]);
    }
    return days;
  }

  /** A digest of each UTC day up to one, as artifacts for a run to refer to. A day that has not changed is not read again. */
  async storedDigests(lastDay: string, limitsOn: LimitsOn, isJudged: boolean): Promise<ArtifactRef[]> {
    const refs: ArtifactRef[] = [];
    for (const [day, entries] of await this.days()) {
      const build = async () => this.#artifacts.putJson("measured", await this.#digestOf(entries, await limitsOn(day)));
      if (day <= lastDay) refs.push(await this.#artifacts.once("measured", [markOf(entries), isJudged], build));
    }
    return refs;
  }

  /** Stores a day's five-minute means, which are all that is read of it from then on. Its segments may then go. */
  async keepMeans(entries: Entry[], limits: ReadonlyMap<string, SiteLimits>): Promise<void> {
    await this.#means(`${OF_A_DAY.exec(entries[0].key)?.[1]}${MEANS}`).write(await this.#digestOf(entries, limits));
  }

  async #digestOf(entries: Entry[], limits: ReadonlyMap<string, SiteLimits>): Promise<Digest> {
    const samples = new Samples();
    for (const { key } of entries) for (const measurement of await this.read(key)) samples.add(measurement);
    const means = entries.find(({ key }) => isMeans(key));
    const day = new Map(Object.entries(digestOf(samples, limits)));
    // A slot that pruning has summed up stands, since its segments may be only partly gone.
    for (const [id, kept] of Object.entries((means && (await this.#means(means.key).read())) ?? {})) {
      const all = new Map(Object.entries(day.get(id) ?? {}));
      for (const [series, points] of Object.entries(kept))
        all.set(
          series,
          [...new Map([...(all.get(series) ?? []), ...points])].sort(([one], [other]) => one - other),
        );
      day.set(id, Object.fromEntries(all));
    }
    return Object.fromEntries(day);
  }

  #means(key: string) {
    return recordAt<Digest>(this.#artifacts.store, key);
  }
}

/** Whether pruning has left only the means of some of these. */
export function isPruned(entries: readonly Entry[]): boolean {
  return entries.some(({ key }) => isMeans(key));
}

/** A segment only grows, so its size says whether it has changed. */
export function markOf(entries: readonly Entry[]): string {
  return hashOf(entries.map(({ key, bytes }) => [key, bytes]));
}

export function isMeans(key: string): boolean {
  return key.endsWith(`/${MEANS}`);
}
