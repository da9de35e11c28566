/** Set-points out and measurements in, over MQTT. */
import { hostname } from "node:os";
import { BadFields } from "../app/live/errors.ts";
import type { Live } from "../app/live/index.ts";
import type { Plant } from "../app/live/plant.ts";
import { InputError } from "../core/errors.ts";
import { measurementSchema, schemaFaults } from "../core/live/measurement.ts";
import { addDays, dayAt, dayStartMs } from "../core/series/horizon.ts";
import { Broker, type BrokerAddress } from "../infra/mqtt.ts";
import { hashOf } from "../infra/store/index.ts";
import { discoveryMessages } from "./discovery.ts";
import { MOST_BODY_BYTES } from "./routes/problems.ts";

const STATUS = "leeway/status";

export class MqttFront {
  refused = 0;
  readonly #live: Live;
  readonly #broker: Broker;
  /** What the broker holds, by topic, and until when it is true. */
  readonly #retained = new Map<string, { payload?: string; untilMs: number }>();
  readonly #sensors = new Map<string, Map<string, string>>();

  constructor(live: Live, address: BrokerAddress) {
    this.#live = live;
    this.#broker = new Broker({
      ...address,
      clientId: `leeway-${hashOf([hostname(), live.store.location]).slice(0, 12)}`,
      statusTopic: STATUS,
      subscription: "leeway/+/measurements",
      receive: (topic, payload) => this.#receive(topic.split("/")[1], payload),
      onConnect: () => {
        for (const held of this.#retained.values()) held.payload = undefined;
      },
      log: live.log,
    });
  }

  get isConnected(): boolean {
    return this.#broker.isConnected;
  }

  connect(): Promise<void> {
    return this.#broker.connect();
  }

  close(): Promise<void> {
    return this.#broker.close();
  }

  /** Publishes whatever has changed: a new step, a new plan, or the answer to a new measurement. */
  async publish(): Promise<void> {
    if (!this.isConnected) return;
    const wanted = new Set<string>();
    const results = await Promise.allSettled(
      (await this.#live.plants()).map((plant) => this.#publishOf(plant, wanted)),
    );
    for (const result of results) if (result.status === "rejected") throw result.reason;
    // The schedule or the device is gone.
    for (const topic of this.#retained.keys()) if (!wanted.has(topic)) this.#keep(topic, "");
  }

  /** Clears set-points that have run out. It needs nothing but the clock, so it works while the store hangs. */
  expire(): void {
    for (const [topic, { untilMs }] of this.#retained) if (this.#live.now() >= untilMs) this.#keep(topic, "");
  }

  async #publishOf(plant: Plant, wanted: Set<string>): Promise<void> {
    const nowMs = this.#live.now();
    const { timezone } = plant.schedule;
    const topic = topicOf(plant.id, "setpoints");
    const current = await plant.setpointsIfAny(nowMs);
    const example = current ?? (await plant.setpointsIfAny(dayStartMs(addDays(dayAt(nowMs, timezone), 1), timezone)));
    // A day without a plan must not take the sensors out of Home Assistant.
    if (example)
      this.#sensors.set(plant.id, discoveryMessages(plant.id, example, { status: STATUS, setpoints: topic }));
    for (const [place, config] of this.#sensors.get(plant.id) ?? []) {
      wanted.add(place);
      this.#keep(place, config);
    }
    wanted.add(topic);
    this.#keep(topic, current ? JSON.stringify(current) : "", current && Date.parse(current.until));
  }

  /** An empty payload clears the topic. The broker too drops a message at `untilMs`, should Leeway be gone by then. */
  #keep(topic: string, payload: string, untilMs = Number.POSITIVE_INFINITY): void {
    const leftMs = untilMs - this.#live.now();
    if (this.#retained.get(topic)?.payload === payload || leftMs <= 0 || !this.isConnected) return;
    this.#broker.publish(topic, payload, { lastsSeconds: Number.isFinite(leftMs) ? Math.ceil(leftMs / 1000) : 0 });
    this.#retained.set(topic, { payload, untilMs });
  }

  /** MQTT has no reply, so a refusal goes to the log and to a topic of its own. */
  async #receive(scheduleId: string, payload: Buffer): Promise<void> {
    try {
      const plant = await this.#live.plant(scheduleId);
      const { data, error } = measurementSchema.safeParse(parsed(payload));
      if (error) throw new BadFields(schemaFaults(error));
      await plant.measure(data);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.refused++;
      this.#live.log("warn", "A measurement over MQTT was refused.", { schedule: scheduleId, cause: error.message });
      this.#broker.publish(`leeway/${scheduleId}/errors`, JSON.stringify({ detail: error.message }), { retain: false });
    }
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
