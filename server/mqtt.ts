/** Set-points out and measurements in, over MQTT. */
import { hostname } from "node:os";
import { BadFields, NotFound } from "../app/live/errors.ts";
import type { Live } from "../app/live/index.ts";
import type { LiveSchedule } from "../app/live/schedule.ts";
import { InputError } from "../core/errors.ts";
import { addDays, dayAt, dayStartMs } from "../core/series/horizon.ts";
import { Broker, type BrokerAddress } from "../infra/mqtt.ts";
import { hashOf } from "../infra/store/index.ts";
import { discoveryMessages } from "./discovery.ts";
import { MOST_BODY_BYTES } from "./routes/problems.ts";

/** At a step's end the next set-points are on their way. An empty message would tell a controller to fall back. */
const GRACE_MS = 5000;
const DENIED_RETRY_MS = 5000;

interface Held {
  /** Undefined where it is to be sent again. */
  payload?: string;
  untilMs: number;
  /** When, by the real clock, it was found to have run out. */
  overdueMs?: number;
}

export class MqttFront {
  refused = 0;
  readonly #live: Live;
  readonly #address: BrokerAddress;
  readonly #broker: Broker;
  /** A connection has one last will, so each schedule's status takes one. */
  readonly #statuses = new Map<string, Broker>();
  /** The schedules that any Leeway on this broker serves. */
  readonly #served = new Set<string>();
  /** What the broker holds, by topic, and until when it is true. */
  readonly #retained = new Map<string, Held>();
  readonly #sensors = new Map<string, Map<string, string>>();

  constructor(live: Live, address: BrokerAddress) {
    this.#live = live;
    this.#address = address;
    const session = {
      clientId: `leeway-${hashOf([hostname(), live.store.location]).slice(0, 12)}`,
      subscriptions: ["leeway/+/status", "leeway/+/measurements"],
      receive: this.#receive.bind(this),
      onConnect: () => {
        for (const held of this.#retained.values()) held.payload = undefined;
      },
    };
    this.#broker = new Broker({ ...address, statusTopic: "leeway/status", session, log: live.log });
  }

  /** Connected, and allowed to publish set-points. */
  get isWorking(): boolean {
    return this.#broker.isConnected && ![...this.#broker.denied].some((topic) => topic.endsWith("/setpoints"));
  }

  connect(): Promise<void> {
    return this.#broker.connect();
  }

  async close(): Promise<void> {
    await Promise.all([this.#broker, ...this.#statuses.values()].map((broker) => broker.close()));
  }

  /** Publishes whatever has changed: a new step, a new plan, or the answer to a new measurement. */
  async publish(): Promise<void> {
    const schedules = await this.#live.schedules();
    if (!this.#broker.isConnected) return;
    await this.#holdStatuses(schedules.map(({ id }) => id));
    const wanted = new Set<string>();
    const results = await Promise.allSettled(schedules.map((schedule) => this.#publishOf(schedule, wanted)));
    for (const result of results) if (result.status === "rejected") throw result.reason;
    // The schedule or the device is gone.
    for (const topic of this.#retained.keys()) if (!wanted.has(topic)) this.#keep(topic, "");
  }

  /** Clears set-points that have run out. It needs nothing but the clock, so it works while the store hangs. */
  expire(): void {
    for (const [topic, held] of this.#retained) {
      if (this.#live.now() < held.untilMs) continue;
      held.overdueMs ??= performance.now();
      if (performance.now() - held.overdueMs >= GRACE_MS) this.#keep(topic, "");
    }
  }

  async #holdStatuses(ids: string[]): Promise<void> {
    for (const [id, broker] of this.#statuses)
      if (!ids.includes(id) && this.#statuses.delete(id)) await broker.close("");
    for (const id of ids.filter((one) => !this.#statuses.has(one))) {
      const broker = new Broker({ ...this.#address, statusTopic: topicOf(id, "status"), log: this.#live.log });
      this.#statuses.set(id, broker);
      await broker.connect();
    }
  }

  async #publishOf(schedule: LiveSchedule, wanted: Set<string>): Promise<void> {
    const nowMs = this.#live.now();
    const { timezone } = schedule.status;
    const topic = topicOf(schedule.id, "setpoints");
    const current = await schedule.setpointsIfAny(nowMs);
    const example =
      current ?? (await schedule.setpointsIfAny(dayStartMs(addDays(dayAt(nowMs, timezone), 1), timezone)));
    // A day without a plan must not take the sensors out of Home Assistant.
    if (example)
      this.#sensors.set(
        schedule.id,
        discoveryMessages(schedule.id, example, { status: topicOf(schedule.id, "status"), setpoints: topic }),
      );
    for (const [place, config] of this.#sensors.get(schedule.id) ?? []) {
      wanted.add(place);
      this.#keep(place, config);
    }
    wanted.add(topic);
    this.#keep(topic, current ? JSON.stringify(current) : "", current && Date.parse(current.until));
  }

  /** An empty payload clears the topic. The broker too drops a message at `untilMs`, should Leeway be gone by then. */
  #keep(topic: string, payload: string, untilMs = Number.POSITIVE_INFINITY): void {
    const leftMs = untilMs - this.#live.now();
    if (this.#retained.get(topic)?.payload === payload || leftMs <= 0 || !this.#broker.isConnected) return;
    const held: Held = { payload, untilMs };
    this.#retained.set(topic, held);
    const lastsSeconds = Number.isFinite(leftMs) ? Math.ceil(leftMs / 1000) : 0;
    void this.#broker.publish(topic, payload, { lastsSeconds }).then((isTaken) => {
      if (!isTaken) setTimeout(() => delete held.payload, DENIED_RETRY_MS).unref();
    });
  }

  /** MQTT has no reply, so a refusal goes to the log and to a topic of its own. */
  async #receive(topic: string, payload: Buffer, isRetained: boolean): Promise<void> {
    const [, scheduleId, kind] = topic.split("/");
    if (kind === "status") return void this.#served[payload.length > 0 ? "add" : "delete"](scheduleId);
    try {
      const schedule = await this.#live.schedule(scheduleId);
      // The broker repeats a retained message at each connection.
      const leftOut = await schedule.measure(parsed(payload), { isRepeated: isRetained });
      if (leftOut.length > 0) this.#answer(scheduleId, `${new BadFields(leftOut).message} The rest is stored.`);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (error instanceof NotFound && this.#served.has(scheduleId)) return;
      this.refused++;
      this.#live.log("warn", "A measurement over MQTT was refused.", { schedule: scheduleId, cause: error.message });
      this.#answer(scheduleId, error.message);
    }
  }

  #answer(scheduleId: string, detail: string): void {
    void this.#broker.publish(`leeway/${scheduleId}/errors`, JSON.stringify({ detail }), { retain: false });
  }
}

function topicOf(scheduleId: string, last: string): string {
  return `leeway/${encodeURIComponent(scheduleId)}/${last}`;
}

function parsed(payload: Buffer): unknown {
  if (payload.length > MOST_BODY_BYTES)
    throw new InputError(`A message may have at most ${MOST_BODY_BYTES / 1000} kB.`);
  try {
    return JSON.parse(payload.toString().replace(/^\uFEFF/, ""));
  } catch {
    throw new InputError("The message is not valid JSON.");
  }
}
