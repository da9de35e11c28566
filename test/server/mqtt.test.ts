import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { Broker } from "../../infra/mqtt.ts";
import { MqttFront } from "../../server/mqtt.ts";
import { until } from "../support/index.ts";
import { mqttBroker } from "../support/servers.ts";
import { alone } from "./alone.ts";

const HOUR_MS = 3_600_000;
const [queueSize] = /max_queued_messages \d+/.exec(readFileSync("docs/daily.md", "utf8"));
const broker = await mqttBroker({ settings: [queueSize] });
const { client, latest } = await broker.listen("#");

const DAY_MS = Date.parse("2026-03-02");
const minute = (count) => DAY_MS + count * 60_000;
const reading = (count) =>
  JSON.stringify({ time: new Date(minute(count)).toISOString(), microgrids: { site: { gridKw: 1 } } });
const says = (topic, text) => until(`${topic} says "${text}"`, () => latest.get(topic)?.text === text);

/** A server whose plant always has set-points for the hour. */
async function serving(id, options, { url, username, password } = broker) {
  const site = await alone(id, options);
  site.schedule.setpointsIfAny = async (ms) => {
    const [from, until] = [0, HOUR_MS].map((more) => new Date(ms - (ms % HOUR_MS) + more).toISOString());
    return { from, until, microgrids: { site: { gridKw: 1, devices: {} } } };
  };
  const front = new MqttFront(site.live, { url, username, password });
  onTestFinished(() => front.close());
  await front.connect();
  await until("it is connected", () => site.logged.includes("The MQTT broker is connected."));
  await front.publish();
  return { ...site, front };
}

test("no empty message comes between two steps, but one comes where the next step's set-points do not", async () => {
  let nowMs = 0;
  const heard = [];
  client.on("message", (topic, payload) => topic === "leeway/steps/setpoints" && heard.push(String(payload)));
  const { front } = await serving("steps", { now: () => nowMs });
  for (nowMs = HOUR_MS; nowMs < 4 * HOUR_MS; nowMs += HOUR_MS) {
    front.expire();
    await front.publish();
  }
  await until("four steps have come", () => heard.length >= 4);
  expect(heard).not.toContain("");
  await until("they are cleared", () => front.expire() ?? heard.at(-1) === "");
});

test("two servers of one store leave each other connected, and the status stays online when one stops", async () => {
  const first = await serving("pair");
  const second = await serving("pair", { store: first.store });
  const connections = () => [...first.logged, ...second.logged].filter((line) => line.endsWith("is connected.")).length;
  await until("the one that was thrown off is back", () => connections() >= 3);
  // Long enough for either to throw the other off again.
  await sleep(1500);
  await until("both work", () => first.front.isWorking && second.front.isWorking);
  expect(connections()).toBe(3);
  const heard = [];
  client.on("message", (topic, payload) => topic.endsWith("/status") && heard.push(String(payload)));
  await second.front.close();
  await client.publishAsync("after", "it", { qos: 1 });
  await says("after", "it");
  expect(heard).not.toContain("offline");
  for (const topic of ["leeway/status", "leeway/pair/status"]) await says(topic, "online");
  await first.front.close();
  for (const topic of ["leeway/status", "leeway/pair/status"]) await says(topic, "offline");
});

test("under MQTT 3.1.1 too, two servers with one client id stop throwing each other off, and both hear the plant", async () => {
  const { url, username, password } = broker;
  const heard = [];
  const pair = [0, 1].map((place) => {
    const receive = async (_, payload) => void heard.push(`${place} ${payload}`);
    const session = { clientId: "same", subscriptions: ["old/plant"], receive, onConnect: () => {} };
    const one = new Broker({ url, username, password, statusTopic: "old/status", session, log: () => {} });
    onTestFinished(() => one.close());
    return one;
  });
  for (const one of pair) await one.connect(4);
  let count = 0;
  await until("both hear one message as it is sent", async () => {
    await client.publishAsync("old/plant", String(++count));
    await sleep(200);
    return pair.every((one, place) => one.isConnected && heard.includes(`${place} ${count}`));
  });
});

test("two sites on one broker each have their own status, and neither refuses the other's measurements", async () => {
  const [north, south] = [await serving("north"), await serving("south")];
  for (const id of ["north", "south"]) await says(`leeway/${id}/status`, "online");
  await client.publishAsync("leeway/north/measurements", reading(0));
  await client.publishAsync("leeway/nrth/measurements", reading(0));
  await until("both have refused the misspelt one", () => north.front.refused + south.front.refused >= 2);
  expect(latest.has("leeway/north/errors")).toBe(false);
  await north.front.close();
  await says("leeway/north/status", "offline");
  const [, sensor] = [...latest].find(([topic]) => topic.includes("/leeway/south_"));
  expect(latest.get(JSON.parse(sensor.text).availability[0].topic).text).toBe("online");
});

test("a retained measurement arrives once, and with the manual's queue none is lost while Leeway is away", async () => {
  await client.publishAsync("leeway/away/measurements", reading(0), { qos: 1, retain: true });
  const { store, front, schedule } = await serving("away");
  await until("it has arrived", () => schedule.lastArrivalMs());
  await front.close();
  const send = (count) => client.publishAsync("leeway/away/measurements", reading(count), { qos: 1 });
  await Promise.all(Array.from({ length: 1500 }, (_, count) => send(count + 1)));
  const times = [];
  schedule.logbook.add = async ({ timeMs }) => void times.push(timeMs);
  await serving("away", { store });
  await until("all have arrived", () => times.includes(minute(1500)));
  await send(1501);
  await until("so has one more", () => times.includes(minute(1501)));
  expect([new Set(times).size, times.includes(minute(0))]).toEqual([1501, false]);
});

test("a broker that denies publishing is named, and does not count as working", async () => {
  const { front, logged } = await serving("denied", {}, await mqttBroker({ acl: "user leeway\ntopic read #\n" }));
  await until("it is noticed", () => !front.isWorking);
  expect(logged).toContainEqual(expect.stringMatching(/refuses messages on leeway\/denied\/setpoints.*Not authorized/));
});
