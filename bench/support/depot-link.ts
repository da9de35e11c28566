/** The depot's gateway: it reports through the broker, and asks the server for set-points. */
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { connectAsync, type MqttClient } from "mqtt";
import type { SiteMeasurement } from "../../core/live/measurement.ts";
import type { Setpoints } from "../../core/live/setpoints.ts";
import { total } from "../../core/numbers.ts";
import { formatInstant } from "../../core/series/zone.ts";
import type { startBroker } from "./broker.ts";
import type { ClockedServer } from "./clocked.ts";
import { until } from "./process.ts";

const RESEND_MS = 3000;

export class Link {
  readonly route: string;
  readonly #server: ClockedServer;
  readonly #client: MqttClient;
  readonly #topic: string;
  #heard = "";

  private constructor(server: ClockedServer, client: MqttClient, id: string) {
    this.route = `/v1/schedules/${id}`;
    this.#server = server;
    this.#client = client;
    this.#topic = `leeway/${id}`;
    client
      .on("error", () => {})
      .on("message", (_, payload) => {
        this.#heard = String(payload);
      });
  }

  static async open(server: ClockedServer, broker: Awaited<ReturnType<typeof startBroker>>, id: string): Promise<Link> {
    const { url, username, password } = broker;
    const client = await connectAsync(url, { username, password, reconnectPeriod: 200 });
    await client.subscribeAsync(`leeway/${id}/setpoints`);
    return new Link(server, client, id);
  }

  close(): Promise<void> {
    return this.#client.endAsync(true);
  }

  async send(ms: number, depot: SiteMeasurement): Promise<void> {
    const message = JSON.stringify({ time: formatInstant(ms), microgrids: { depot } });
    await this.#client.publishAsync(`${this.#topic}/measurements`, message, { qos: 1 });
  }

  async setpoints(): Promise<Setpoints | undefined> {
    const response = await this.#server.api.send(`${this.route}/setpoints`);
    return response.ok ? ((await response.json()) as Setpoints) : undefined;
  }

  /** MQTT has no reply, so this waits for set-points that add up to the load that was sent, or that doubt it. */
  async exchange(ms: number, sent: SiteMeasurement): Promise<Setpoints | undefined> {
    let sentMs = -Infinity;
    const found = await until("the reading is answered", async () => {
      if (Date.now() - sentMs > RESEND_MS) {
        sentMs = Date.now();
        await this.send(ms, sent);
        await sleep(10);
      }
      const answer = await this.setpoints();
      if (!answer) return { answer };
      const { gridKw, devices } = answer.microgrids.depot;
      const givenKw = total(Object.entries(devices).map(([id, { kw }]) => (id.startsWith("vans") ? -kw : kw)));
      const isDoubted = answer.doubts?.some(({ field }) => field.endsWith("load.electric"));
      return (isDoubted || Math.abs(gridKw + givenKw - (sent.load?.electric ?? 0)) < 1e-3) && { answer };
    });
    return found ? found.answer : undefined;
  }

  async agreesWithBroker(): Promise<void> {
    await until("the broker has the same set-points", async () =>
      isDeepStrictEqual(JSON.parse(this.#heard || "null"), await this.setpoints()),
    );
  }
}
