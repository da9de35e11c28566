import { connectAsync } from "mqtt";
import { startBroker } from "../../bench/support/broker.ts";
import { startLocalServer } from "../../bench/support/feed-server.ts";
import { atFileEnd } from "./endings.ts";
import { tempFolder } from "./folders.ts";

/** An HTTP server on loopback until the test file ends. */
export async function localServer(answer) {
  const server = await startLocalServer(answer);
  atFileEnd(server.close);
  return server;
}

/** A real MQTT broker until the test file ends. */
export async function mqttBroker(more) {
  const broker = await startBroker(tempFolder(), more);
  atFileEnd(broker.stop);
  /** A new subscriber. `latest` holds each topic's last message, retained ones included. */
  async function listen(filter) {
    const { url, username, password } = broker;
    const client = await connectAsync(url, { username, password, protocolVersion: 5, reconnectPeriod: 0 });
    const latest = new Map();
    client.on("error", () => {});
    client.on("message", (topic, payload, packet) => latest.set(topic, { ...packet, text: payload.toString() }));
    await client.subscribeAsync(filter);
    atFileEnd(() => client.endAsync(true));
    return { client, latest };
  }
  return { ...broker, listen };
}
