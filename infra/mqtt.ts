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
/** MQTT 3.1.1 gives no reason for a takeover. It shows as so many connections in a row that each last no longer than this. */
const THROWN_OFF = { times: 3, withinMs: 3 * RETRY_MS };
/** How long one that leaves waits to hear of another that stays. */
const ROLL_CALL_MS = 300;

export interface BrokerAddress {
  url: string;
  username?: string;
  password?: string;
}

export interface BrokerSettings extends BrokerAddress {
  /** Gets `online`, and `offline` when the last that share it leaves. After one's last will, the others say `online` again. */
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
  /** Set once it has said that it is leaving. */
  #onStaying?: () => void;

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
    let [connectedMs, briefSpells] = [-Infinity, 0];
    // Another server has this host name and store. The broker keeps measurements for that one, and so for both.
    const giveWay = () => client.end(true, () => void this.connect(protocolVersion, ""));
    client.on("connect", () => {
      connectedMs = performance.now();
      this.#lastFault = undefined;
      if (session) log("info", "The MQTT broker is connected.");
      void this.publish(statusTopic, "online");
      for (const topic of [statusTopic, `${statusTopic}/roll-call`, ...(session?.subscriptions ?? [])]) {
        client.subscribe(topic, { qos: 1 }, (error) => error && this.#warn(`refused ${topic}`));
      }
      session?.onConnect();
    });
    client.on("close", () => {
      for (const id of Object.keys(client.outgoing)) client.removeOutgoingMessage(Number(id));
      briefSpells = performance.now() - connectedMs < THROWN_OFF.withinMs ? briefSpells + 1 : 0;
      connectedMs = -Infinity;
      if (protocolVersion === 4 && keptAs && briefSpells === THROWN_OFF.times) giveWay();
    });
    client.on("disconnect", ({ reasonCode }) => reasonCode === SESSION_TAKEN_OVER && giveWay());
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
    const isLast = !lastWord || !(await this.#hearsAnother());
    this.#closing.abort();
    const said = !isLast || this.publish(this.#settings.statusTopic, lastWord);
    const isHeard = await Promise.race([said, sleep(RETRY_MS, false, { ref: false })]);
    await this.#client?.endAsync(!isHeard);
  }

  /** Even a moment of `offline` would make a controller fall back. */
  async #hearsAnother(): Promise<boolean> {
    if (!this.isConnected) return false;
    const heard = new Promise<boolean>((resolve) => {
      this.#onStaying = () => resolve(true);
    });
    this.#callRoll("leaving");
    return Promise.race([heard, sleep(ROLL_CALL_MS, false)]);
  }

  #callRoll(word: "leaving" | "staying"): void {
    void this.publish(`${this.#settings.statusTopic}/roll-call`, word, { retain: false });
  }

  async #take(topic: string, payload: Buffer, isRetained: boolean): Promise<void> {
    const { statusTopic, session } = this.#settings;
    const { signal } = this.#closing;
    if (topic === statusTopic) {
      if (String(payload) === "offline" && !signal.aborted) void this.publish(statusTopic, "online");
      return;
    }
    if (topic === `${statusTopic}/roll-call`) {
      if (String(payload) === "staying") this.#onStaying?.();
      else if (!this.#onStaying && !signal.aborted) this.#callRoll("staying");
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
