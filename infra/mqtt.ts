/** A connection to the broker that LEEWAY_MQTT_URL names. It comes back by itself, and says when Leeway is gone. */
import { setTimeout as sleep } from "node:timers/promises";
import type { MqttClient } from "mqtt";
import { InputError } from "../core/errors.ts";
import type { Log } from "./log.ts";
import type { Environment } from "./paths.ts";
import { codeOf, messageOf } from "./system-error.ts";

const RETRY_MS = 1000;
/** For this long the broker keeps measurements for a Leeway that is away. */
const SESSION_SECONDS = 7 * 24 * 3600;
/** How a broker that knows only MQTT 3.1.1 may refuse version 5. */
const OLD_PROTOCOL_CODES = [1, 132];

export interface BrokerAddress {
  url: string;
  username?: string;
  password?: string;
}

export interface BrokerSettings extends BrokerAddress {
  /** The same after a restart, so that the broker hands over what it kept. */
  clientId: string;
  statusTopic: string;
  subscription: string;
  /** A message is acknowledged once this has resolved. If it fails, it is called again. */
  receive(topic: string, payload: Buffer): Promise<void>;
  onConnect(): void;
  log: Log;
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
  readonly #settings: BrokerSettings;
  #client?: MqttClient;
  #isClosed = false;
  #lastFault?: string;

  constructor(settings: BrokerSettings) {
    this.#settings = settings;
  }

  get isConnected(): boolean {
    return this.#client?.connected ?? false;
  }

  async connect(protocolVersion: 4 | 5 = 5): Promise<void> {
    const { url, username, password, clientId, statusTopic, subscription, onConnect, log } = this.#settings;
    const { connect } = await import("mqtt");
    const client = connect(url, {
      ...{ username, password, clientId, protocolVersion },
      clean: false,
      properties: { sessionExpiryInterval: SESSION_SECONDS },
      will: { topic: statusTopic, payload: Buffer.from("offline"), qos: 1, retain: true },
      keepalive: 20,
      connectTimeout: 10_000,
      reconnectPeriod: RETRY_MS,
      reconnectOnConnackError: true,
      resubscribe: false,
      queueQoSZero: false,
    });
    this.#client = client;
    client.handleMessage = ({ topic, payload }, done) => void this.#take(topic, Buffer.from(payload)).then(done);
    client.on("connect", () => {
      this.#lastFault = undefined;
      log("info", "The MQTT broker is connected.");
      client.subscribe(subscription, { qos: 1 }, (error) => error && this.#warn(`refused ${subscription}`));
      this.publish(statusTopic, "online");
      onConnect();
    });
    client.on("offline", () => this.#warn("is not connected"));
    client.on("error", (error) => {
      const isOld = protocolVersion === 5 && OLD_PROTOCOL_CODES.includes(Number(codeOf(error)));
      if (isOld && !this.#isClosed) client.end(true, () => void this.connect(4));
      else this.#warn(`says: ${messageOf(error)}`);
    });
  }

  /**
   * Retained, and never queued: a message that waited out an outage could arrive after its time. All is published anew
   * on each connection instead.
   */
  publish(topic: string, payload: string, { retain = true, lastsSeconds = 0 } = {}): void {
    const properties = lastsSeconds > 0 ? { messageExpiryInterval: lastsSeconds } : undefined;
    if (this.isConnected) this.#client?.publish(topic, payload, { qos: 0, retain, properties });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.publish(this.#settings.statusTopic, "offline");
    await this.#client?.endAsync(!this.isConnected);
  }

  async #take(topic: string, payload: Buffer): Promise<Error | undefined> {
    while (!this.#isClosed) {
      try {
        await this.#settings.receive(topic, payload);
        return undefined;
      } catch (error) {
        this.#warn(`has a measurement that cannot be stored yet: ${messageOf(error)}`);
        await sleep(RETRY_MS);
      }
    }
    return new Error("Leeway is stopping.");
  }

  /** Once, though it tries every second. */
  #warn(fault: string): void {
    if (fault !== this.#lastFault && !this.#isClosed) this.#settings.log("warn", `The MQTT broker ${fault}`);
    this.#lastFault = fault;
  }
}
