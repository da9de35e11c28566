/** A connection to the broker that LEEWAY_MQTT_URL names. It comes back by itself, and says when Leeway is gone. */
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { MqttClient } from "mqtt";
import pRetry from "p-retry";
import { InputError } from "../core/errors.ts";
import type { Log } from "./log.ts";
import type { Environment } from "./paths.ts";
import { codeOf, messageOf } from "./system-error.ts";

const RETRY_MS = 1000;
/** The broker keeps measurements for a Leeway that is away for this long, up to the size of its own queue. */
const SESSION_SECONDS = 7 * 24 * 3600;
/** How a broker that knows only MQTT 3.1.1 may refuse version 5. */
const OLD_PROTOCOL_CODES = [1, 132];
const SESSION_TAKEN_OVER = 142;

export interface BrokerAddress {
  url: string;
  username?: string;
  password?: string;
}

export interface BrokerSettings extends BrokerAddress {
  /** Gets `online`, and `offline` when this connection ends. Others that share it then say `online` again. */
  statusTopic: string;
  session?: Session;
  log: Log;
}

interface Session {
  /** The same after a restart, so that the broker hands over what it kept. */
  clientId: string;
  subscriptions: string[];
  /** A message is acknowledged once this has resolved. If it fails, it is called again. */
  receive(topic: string, payload: Buffer, isRetained: boolean): Promise<void>;
  onConnect(): void;
}

export function brokerAddress(env: Environment): BrokerAddress | undefined {
  const { LEEWAY_MQTT_URL: url, LEEWAY_MQTT_USERNAME: username, LEEWAY_MQTT_PASSWORD: password } = env;
  if (!url) return undefined;
  if (!/^(mqtt|ws)s?:\/\/[^/]/.test(url) || !URL.canParse(url)) {
    throw new InputError("LEEWAY_MQTT_URL must be an address such as mqtt://HOST:1883 or mqtts://HOST:8883.");
  }
  return { url, ...(username && { username }), ...(password && { password }) };
}

export class Broker {
  /** The topics on which the broker refused the last message. Only one that speaks MQTT 5 says so. */
  readonly denied = new Set<string>();
  readonly #settings: BrokerSettings;
  readonly #closing = new AbortController();
  #client?: MqttClient;
  #lastFault?: string;

  constructor(settings: BrokerSettings) {
    this.#settings = settings;
  }

  get isConnected(): boolean {
    return this.#client?.connected ?? false;
  }

  async connect(protocolVersion: 4 | 5 = 5, keptAs = this.#settings.session?.clientId ?? ""): Promise<void> {
    const { url, username, password, statusTopic, session, log } = this.#settings;
    const { connect } = await import("mqtt");
    if (this.#closing.signal.aborted) return;
    const client = connect(url, {
      ...{ username, password, protocolVersion },
      clientId: keptAs || `leeway-${randomBytes(6).toString("hex")}`,
      clean: !keptAs,
      properties: { sessionExpiryInterval: keptAs ? SESSION_SECONDS : 0 },
      will: { topic: statusTopic, payload: Buffer.from("offline"), qos: 1, retain: true },
      keepalive: 20,
      connectTimeout: 10_000,
      reconnectPeriod: RETRY_MS,
      reconnectOnConnackError: true,
      resubscribe: false,
    });
    this.#client = client;
    client.handleMessage = ({ topic, payload, retain }, done) =>
      void this.#take(topic, Buffer.from(payload), retain).then(() => done(), done);
    client.on("connect", () => {
      this.#lastFault = undefined;
      if (session) log("info", "The MQTT broker is connected.");
      void this.publish(statusTopic, "online");
      for (const topic of [statusTopic, ...(session?.subscriptions ?? [])]) {
        client.subscribe(topic, { qos: 1 }, (error) => error && this.#warn(`refused ${topic}`));
      }
      session?.onConnect();
    });
    client.on("close", () => {
      for (const id of Object.keys(client.outgoing)) client.removeOutgoingMessage(Number(id));
    });
    client.on("disconnect", ({ reasonCode }) => {
      // Another server has this host name and store. The broker keeps measurements for that one, and so for both.
      if (reasonCode === SESSION_TAKEN_OVER) client.end(true, () => void this.connect(protocolVersion, ""));
    });
    client.on("offline", () => this.#warn("is not connected"));
    client.on("error", (error) => {
      const isOld = protocolVersion === 5 && OLD_PROTOCOL_CODES.includes(Number(codeOf(error)));
      if (isOld) client.end(true, () => void this.connect(4));
      else this.#warn(`says: ${messageOf(error)}`);
    });
  }

  /**
   * Says whether the broker took it. It is never queued, since a message that waited out an outage could arrive after its
   * time. All is published anew on each connection instead.
   */
  async publish(topic: string, payload: string, { retain = true, lastsSeconds = 0 } = {}): Promise<boolean> {
    if (!this.isConnected) return false;
    const properties = lastsSeconds > 0 ? { messageExpiryInterval: lastsSeconds } : undefined;
    try {
      await this.#client?.publishAsync(topic, payload, { qos: 1, retain, properties });
      this.denied.delete(topic);
      return true;
    } catch (error) {
      // A lost connection has no reason code.
      if (typeof codeOf(error) !== "number" || this.denied.has(topic)) return false;
      this.denied.add(topic);
      this.#settings.log("warn", `The MQTT broker refuses messages on ${topic}: ${messageOf(error)}`);
      return false;
    }
  }

  /** An empty `lastWord` clears the status. */
  async close(lastWord = "offline"): Promise<void> {
    this.#closing.abort();
    const said = this.publish(this.#settings.statusTopic, lastWord);
    const isHeard = await Promise.race([said, sleep(RETRY_MS, false, { ref: false })]);
    await this.#client?.endAsync(!isHeard);
  }

  async #take(topic: string, payload: Buffer, isRetained: boolean): Promise<void> {
    const { statusTopic, session } = this.#settings;
    const { signal } = this.#closing;
    if (topic === statusTopic) {
      if (String(payload) === "offline" && !signal.aborted) void this.publish(statusTopic, "online");
      return;
    }
    await pRetry(async () => session?.receive(topic, payload, isRetained), {
      retries: Infinity,
      maxTimeout: RETRY_MS,
      signal,
      onFailedAttempt: ({ error }) => this.#warn(`has a measurement that cannot be stored yet: ${error.message}`),
    });
  }

  /** Once, though it tries every second, and not again for each connection that only holds a status. */
  #warn(fault: string): void {
    const { session, log } = this.#settings;
    if (session && fault !== this.#lastFault && !this.#closing.signal.aborted) log("warn", `The MQTT broker ${fault}`);
    this.#lastFault = fault;
  }
}
