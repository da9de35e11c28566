/** All that a plant and its operator can ask of a running Leeway, whichever way they ask. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@temporalio/client";
import { allowedSchedules } from "../../activities/runtime/allowed.ts";
import { lostSchedule } from "../../core/live/events.ts";
import { cacheOf, QUICKLY } from "../../infra/cache.ts";
import type { Log } from "../../infra/log.ts";
import { Artifacts, type Store } from "../../infra/store/index.ts";
import { findSchedule, hasWorker, listSchedules, type ScheduleStatus } from "../schedules.ts";
import { NotFound } from "./errors.ts";
import { Plant } from "./plant.ts";
import { Runs } from "./runs.ts";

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
  /** The plant's clock, which says what step it is. Ages and deadlines go by the real one. */
  readonly now: () => number;
  readonly staleAfterMs: number;
  readonly #client: () => Client;
  readonly #plants = new Map<string, Plant>();
  /** The schedules that the store records. Any other, as one added with another store, lasts while Temporal has it. */
  #recorded = new Set<string>();
  readonly #fromStore = cacheOf(() => this.#askStore(), { ...QUICKLY, ttl: STORE_FRESH_MS });
  readonly #fromTemporal = cacheOf(() => this.#soon((client) => this.#askTemporal(client)).catch(() => false), {
    ttl: TEMPORAL_FRESH_MS,
  });
  readonly #health = cacheOf(() => this.#askHealth().catch(() => false), { ttl: 1000 });

  constructor({ client, store, log }: Connections, options: { now?: () => number; staleAfterMs: number }) {
    this.store = store;
    this.log = log;
    this.runs = new Runs(client, store);
    this.now = options.now ?? Date.now;
    this.staleAfterMs = options.staleAfterMs;
    this.#client = client;
  }

  /** Each schedule's plant. Unless `fresh` is asked for, nothing here waits for Temporal. */
  async plants({ fresh = false } = {}): Promise<Plant[]> {
    await this.#fromStore.fetch("", { forceRefresh: fresh, allowStale: !fresh });
    const timing = this.#fromTemporal.fetch("", { forceRefresh: fresh });
    if (fresh) await timing;
    return [...this.#plants.values()].sort((one, other) => one.id.localeCompare(other.id));
  }

  async plant(id: string): Promise<Plant> {
    await this.plants();
    // It may just have been added.
    if (!this.#plants.has(id) && /^[\w.-]{1,100}$/.test(id)) {
      await this.#askStore();
      const status =
        this.#plants.has(id) || (await this.#soon((client) => findSchedule(client, id)).catch(() => undefined));
      if (typeof status === "object") this.#take(status);
    }
    const plant = this.#plants.get(id);
    if (!plant) throw new NotFound(`There is no schedule "${id.slice(0, 100)}".`);
    return plant;
  }

  isHealthy(): Promise<boolean> {
    return this.#health.forceFetch("");
  }

  async #askHealth(): Promise<boolean> {
    const asked = Promise.all([this.#soon(hasWorker), this.store.get("ready")]);
    return Promise.race([asked.then(([isWorking]) => isWorking), sleep(ANSWER_MS, false, { ref: false })]);
  }

  async #askStore(): Promise<boolean> {
    const schedules = await allowedSchedules(this.store);
    const before = this.#recorded;
    this.#recorded = new Set(schedules.map(({ scheduleId }) => scheduleId));
    for (const settings of schedules) {
      this.#take({ paused: false, runs: 0, ...this.#plants.get(settings.scheduleId)?.schedule, ...settings });
    }
    if (this.#recorded.size !== before.size) this.#fromTemporal.clear();
    return true;
  }

  async #askTemporal(client: Client): Promise<boolean> {
    const listed = new Map((await listSchedules(client)).map((status) => [status.scheduleId, status]));
    for (const id of new Set([...listed.keys(), ...this.#plants.keys()])) {
      // Temporal's list is a moment behind a schedule that has just been added.
      const status = listed.get(id) ?? (await findSchedule(client, id));
      const plant = this.#plants.get(id);
      if (plant && this.#recorded.has(id)) this.#time(plant, status);
      else if (status) this.#take(status);
      else this.#plants.delete(id);
    }
    return true;
  }

  /** Whoever reaches Temporal can change or delete a schedule there, so it is believed only about the timing. */
  #time(plant: Plant, status?: ScheduleStatus): void {
    const { paused = false, next, fired, runs = 0 } = status ?? {};
    if (!status && !plant.schedule.isLost) this.log("error", lostSchedule(plant.id));
    plant.schedule = { ...plant.schedule, paused, next, fired, runs, isLost: !status };
  }

  #take(schedule: ScheduleStatus): void {
    const means = { client: this.#client, artifacts: new Artifacts(this.store), runs: this.runs };
    const plant = this.#plants.get(schedule.scheduleId) ?? new Plant(schedule, means);
    plant.schedule = schedule;
    this.#plants.set(plant.id, plant);
  }

  async #soon<T>(ask: (client: Client) => Promise<T>): Promise<T> {
    const client = this.#client();
    return client.withDeadline(Date.now() + ANSWER_MS, () => ask(client));
  }
}
