/** All that a plant and its operator can ask of a running Leeway, whichever way they ask. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@temporalio/client";
import { allowedSchedules } from "../../activities/runtime/allowed.ts";
import { lostSchedule } from "../../core/live/events.ts";
import { cacheOf, QUICKLY } from "../../infra/cache.ts";
import type { Log } from "../../infra/log.ts";
import type { Store } from "../../infra/store/index.ts";
import { findSchedule, hasWorker, listSchedules, type ScheduleStatus } from "../schedules.ts";
import { NotFound } from "./errors.ts";
import { Runs } from "./runs.ts";
import { LiveSchedule } from "./schedule.ts";

const STORE_FRESH_MS = 1000;
/** Temporal is asked about each schedule, and knows only when it fires. */
const TEMPORAL_FRESH_MS = 30_000;
/** How long Temporal or the store may take before it counts as away. */
const ANSWER_MS = 3000;

export interface Connections {
  /** Throws while there is no connection. */
  client(): Client;
  store: Store;
  log: Log;
}

export class Live {
  readonly store: Store;
  readonly log: Log;
  readonly runs: Runs;
  /** The plant's clock, which says what step it is and how old a measurement. Runs go by the real one. */
  readonly now: () => number;
  readonly staleAfterMs: number;
  readonly #client: () => Client;
  readonly #schedules = new Map<string, LiveSchedule>();
  /** The schedules that the store records. Any other, as one added with another store, lasts while Temporal has it. */
  #recorded = new Set<string>();
  readonly #fromStore = cacheOf(() => this.#askStore(), { ...QUICKLY, ttl: STORE_FRESH_MS });
  readonly #fromTemporal = cacheOf(() => this.#soon((client) => this.#askTemporal(client)).catch(() => false), {
    ttl: TEMPORAL_FRESH_MS,
  });
  readonly #outage = cacheOf(() => this.#askOutage(), { ttl: 1000 });

  constructor({ client, store, log }: Connections, options: { now?: () => number; staleAfterMs: number }) {
    this.store = store;
    this.log = log;
    this.runs = new Runs(client, store);
    this.now = options.now ?? Date.now;
    this.staleAfterMs = options.staleAfterMs;
    this.#client = client;
  }

  /** Unless `fresh` is asked for, nothing here waits for Temporal. */
  async schedules({ fresh = false } = {}): Promise<LiveSchedule[]> {
    await this.#fromStore.fetch("", { forceRefresh: fresh, allowStale: !fresh });
    const timing = this.#fromTemporal.fetch("", { forceRefresh: fresh });
    if (fresh) await timing;
    return [...this.#schedules.values()].sort((one, other) => one.id.localeCompare(other.id));
  }

  async schedule(id: string): Promise<LiveSchedule> {
    await this.schedules();
    // It may just have been added.
    if (!this.#schedules.has(id) && /^[\w.-]{1,100}$/.test(id)) {
      await this.#askStore();
      const status =
        this.#schedules.has(id) || (await this.#soon((client) => findSchedule(client, id)).catch(() => undefined));
      if (typeof status === "object") this.#take(status);
    }
    const schedule = this.#schedules.get(id);
    if (!schedule) throw new NotFound(`There is no schedule "${id.slice(0, 100)}".`);
    return schedule;
  }

  /** Which of Temporal, a worker and the store does not answer, as a sentence. */
  async outage(): Promise<string | undefined> {
    return (await this.#outage.forceFetch("")) || undefined;
  }

  async #askOutage(): Promise<string> {
    const soon = (asked: Promise<string>, fault: string) =>
      Promise.race([asked.catch(() => fault), sleep(ANSWER_MS, fault, { ref: false })]);
    const faults = await Promise.all([
      soon(
        this.#soon(hasWorker).then((isWorking) => (isWorking ? "" : "No worker is running.")),
        "Temporal does not answer.",
      ),
      soon(
        this.store.get("ready").then(() => ""),
        "The store does not answer.",
      ),
    ]);
    return faults.join(" ").trim();
  }

  async #askStore(): Promise<boolean> {
    const recorded = await allowedSchedules(this.store);
    const before = this.#recorded;
    this.#recorded = new Set(recorded.map(({ scheduleId }) => scheduleId));
    for (const settings of recorded) {
      this.#take({ paused: false, runs: 0, ...this.#schedules.get(settings.scheduleId)?.status, ...settings });
    }
    if (this.#recorded.size !== before.size) this.#fromTemporal.clear();
    return true;
  }

  async #askTemporal(client: Client): Promise<boolean> {
    const listed = new Map((await listSchedules(client)).map((status) => [status.scheduleId, status]));
    for (const id of new Set([...listed.keys(), ...this.#schedules.keys()])) {
      // Temporal's list is a moment behind a schedule that has just been added.
      const status = listed.get(id) ?? (await findSchedule(client, id));
      const schedule = this.#schedules.get(id);
      if (schedule && this.#recorded.has(id)) this.#time(schedule, status);
      else if (status) this.#take(status);
      else this.#schedules.delete(id);
    }
    return true;
  }

  /** Whoever reaches Temporal can change or delete a schedule there, so it is believed only about the timing. */
  #time(schedule: LiveSchedule, status?: ScheduleStatus): void {
    const { paused = false, next, fired, runs = 0 } = status ?? {};
    if (!status && !schedule.status.isLost) this.log("error", lostSchedule(schedule.id));
    schedule.status = { ...schedule.status, paused, next, fired, runs, isLost: !status };
  }

  #take(status: ScheduleStatus): void {
    const means = { client: this.#client, store: this.store, runs: this.runs, now: this.now };
    const schedule = this.#schedules.get(status.scheduleId) ?? new LiveSchedule(status, means);
    schedule.status = status;
    this.#schedules.set(schedule.id, schedule);
  }

  async #soon<T>(ask: (client: Client) => Promise<T>): Promise<T> {
    const client = this.#client();
    return client.withDeadline(Date.now() + ANSWER_MS, () => ask(client));
  }
}
