/** All that a plant and its operator can ask of a running Leeway, whichever way they ask. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "@temporalio/client";
import { InputError } from "../../core/errors.ts";
import type { Log } from "../../infra/log.ts";
import { Artifacts, type Store } from "../../infra/store/index.ts";
import { describeSchedule, hasWorker, listSchedules, type ScheduleStatus } from "../schedules.ts";
import { Cached } from "./cached.ts";
import { NotFound } from "./errors.ts";
import { Plant } from "./plant.ts";
import { Runs } from "./runs.ts";

const SCHEDULES_FRESH_MS = 2000;
/** How long Temporal or the store may take before it counts as away. */
const ANSWER_MS = 3000;

export interface Connections {
  client: Client;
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
  readonly #client: Client;
  readonly #plants = new Map<string, Plant>();
  readonly #listed: Cached<Plant[]>;
  readonly #health: Cached<boolean>;

  constructor({ client, store, log }: Connections, options: { now?: () => number; staleAfterMs: number }) {
    this.store = store;
    this.log = log;
    this.runs = new Runs(client, store);
    this.now = options.now ?? Date.now;
    this.staleAfterMs = options.staleAfterMs;
    this.#client = client;
    this.#listed = new Cached(() => this.#list());
    this.#health = new Cached(async () => {
      const asked = Promise.all([this.#soon(() => hasWorker(client)), store.get("ready")]);
      return Promise.race([asked.then(([isWorking]) => isWorking), sleep(ANSWER_MS, false, { ref: false })]).catch(
        () => false,
      );
    });
  }

  /** Each schedule's plant. While Temporal is away, those last known serve, so that set-points keep coming. */
  plants({ fresh = false } = {}): Promise<Plant[]> {
    return fresh ? this.#listed.getOrLast(0) : this.#listed.getQuickly(SCHEDULES_FRESH_MS);
  }

  async plant(id: string): Promise<Plant> {
    await this.plants();
    const known = this.#plants.get(id);
    if (known) return known;
    const unknown = new NotFound(`There is no schedule "${id.slice(0, 100)}".`);
    if (!/^[\w.-]{1,100}$/.test(id)) throw unknown;
    // Temporal's list is a moment behind a schedule that has just been added.
    const status = await this.#soon(() => describeSchedule(this.#client, id)).catch((error) => {
      throw error instanceof InputError ? unknown : error;
    });
    return this.#plantOf(status);
  }

  isHealthy(): Promise<boolean> {
    return this.#health.get(1000);
  }

  async #list(): Promise<Plant[]> {
    const before = [...this.#plants.keys()];
    const listed = (await this.#soon(() => listSchedules(this.#client))).map((status) => this.#plantOf(status));
    for (const id of before) if (!listed.some((plant) => plant.id === id)) this.#plants.delete(id);
    return listed;
  }

  #plantOf(schedule: ScheduleStatus): Plant {
    const means = { client: this.#client, artifacts: new Artifacts(this.store), runs: this.runs };
    const plant = this.#plants.get(schedule.scheduleId) ?? new Plant(schedule, means);
    plant.schedule = schedule;
    this.#plants.set(plant.id, plant);
    return plant;
  }

  #soon<T>(ask: () => Promise<T>): Promise<T> {
    return this.#client.withDeadline(Date.now() + ANSWER_MS, ask);
  }
}
