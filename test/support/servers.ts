import { connectAsync } from "mqtt";
import { afterAll } from "vitest";
import { startBroker } from "../../bench/support/broker.ts";
import { startLocalServer } from "../../bench/support/feed-server.ts";
import { tempFolder } from "./folders.ts";

const endings = [];

afterAll(async () => {
  for (const end of endings.splice(0).reverse()) await end();
});

/** An HTTP server on loopback until the test file ends. */
export async function localServer(answer) {
  const server = await startLocalServer(answer);
  endings.push(server.close);
  return server;
}

/** A real MQTT broker until the test file ends. */
export async function mqttBroker() {
  const broker = await startBroker(tempFolder());
  endings.push(broker.stop);
  /** A new subscriber. `latest` holds each topic's last message, retained ones included. */
  async function listen(filter) {
    const { url, username, password } = broker;
    const client = await connectAsync(url, { username, password, protocolVersion: 5, reconnectPeriod: 0 });
    const latest = new Map();
    client.on("error", () => {});
    client.on("message", (topic, payload, packet) => latest.set(topic, { ...packet, text: payload.toString() }));
    await client.subscribeAsync(filter);
    endings.push(() => client.endAsync(true));
    return { client, latest };
  }
  return { ...broker, listen };
}
