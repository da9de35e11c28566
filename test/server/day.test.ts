/** One day beside a plant, on real Temporal and a real broker. The tests follow each other. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backfill, describeSchedule } from "../../app/schedules.ts";
import { energyChartsAnswer, syntheticPrice } from "../../bench/support/feed-server.ts";
import { worksCase } from "../../bench/support/plant.ts";
import { step } from "../../core/plan/step.ts";
import { dayStartMs } from "../../core/series/index.ts";
import { MeasurementReader } from "../../infra/measurements/index.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { leeway, until } from "../support/index.ts";
import { localServer, mqttBroker } from "../support/servers.ts";
import { instant, newSite, present } from "./site.ts";

const { stepMs, timezone, today, tomorrow } = present();
const ROUTE = "/v1/schedules/works";
const TOPIC = "leeway/works/setpoints";
const TOMORROW_MS = dayStartMs(tomorrow, timezone);
const STATE = { peakKw: 512, devices: { battery: { kwh: 40 }, engine: { kw: 0, hours: 0.5, available: false } } };

const feed = await localServer(() => ({ status: 404 }));
const hook = await localServer(() => ({}));
const broker = await mqttBroker();
const site = await newSite(timezone, { ...broker.env, LEEWAY_ALERT_URL: hook.url });
const { intraday: _, ...content } = worksCase(feed.url);
await Promise.all([
  site.add("works", content),
  site.add("lenient", content, "--deadline", "60"),
  site.add("strict", content, "--deadline", "60", "--no-fallback"),
]);
let { api, running } = await site.serve();
const { latest } = await broker.listen("#");

/** The server works a step's state out from the steps before, which may differ from the plan's in the last digit. */
const near = (value) =>
  JSON.parse(JSON.stringify(value), (_, part) => (typeof part === "number" ? expect.closeTo(part, 4) : part));
const alerts = (id) => hook.asked.map(({ body }) => JSON.parse(body)).filter(({ schedule }) => schedule === id);
const heard = (messages, isIt) =>
  until("set-points come over MQTT", () => {
    const text = messages.get(TOPIC)?.text;
    return text && isIt(JSON.parse(text)) && JSON.parse(text);
  });

test("prices arrive late, and the plan goes out on them", async () => {
  const { runId } = await api.ask(`${ROUTE}/runs`, { day: today });
  await until("the run has looked twice", () => feed.asked.length >= 2);
  expect(await api.ask(`/v1/runs/${runId}`)).toMatchObject({ status: "running", day: today });
  expect((await api.send(`${ROUTE}/setpoints`)).status).toBe(404);
  feed.answer = (asked) => energyChartsAnswer(asked, TOMORROW_MS);
  expect(await api.ended(runId)).toMatchObject({ status: "completed", cause: null });

  const plan = await api.ask(`${ROUTE}/plans/${today}`);
  expect(plan).toEqual(site.published("works", today, "latest"));
  const setpoints = await api.ask(`${ROUTE}/setpoints`);
  const { microgrids } = step({ plan, step: plan.times.indexOf(instant(stepMs)) });
  expect(setpoints).toEqual({
    runId,
    from: instant(stepMs),
    until: instant(stepMs + 3_600_000),
    degraded: [],
    microgrids: near(microgrids),
  });
  expect(await heard(latest, () => true)).toEqual(setpoints);
});

test("the server is killed, and no acknowledged measurement is lost", async () => {
  const acknowledged = [];
  const send = async (sender) => {
    for (let ms = stepMs - 3_600_000 + sender; ; ms += 8) {
      await api.ask(`${ROUTE}/measurements`, { time: instant(ms), microgrids: { works: { gridKw: 300 } } });
      acknowledged.push(ms);
    }
  };
  const sending = Promise.allSettled([0, 1, 2, 3, 4, 5, 6, 7].map(send));
  await until("many have been sent", () => acknowledged.length > 300);
  await running.stop("SIGKILL");
  await sending;
  const reader = new MeasurementReader(new Artifacts(folderStore(join(site.place.cwd, ".leeway/store"))), "works");
  const entries = await reader.entries({ startMs: stepMs - 3_600_000, endMs: stepMs });
  const stored = new Set(
    (await Promise.all(entries.map(({ key }) => reader.read(key)))).flat().map(({ timeMs }) => timeMs),
  );
  expect(acknowledged.filter((ms) => !stored.has(ms))).toEqual([]);

  await until("the last will comes", () => latest.get("leeway/status").text === "offline");
  // With Leeway gone, the broker itself drops the set-points when their step ends.
  const { client, latest: retained } = await broker.listen(TOPIC);
  const { retain, properties } = await until("the retained message comes", () => retained.get(TOPIC));
  expect(retain).toBe(true);
  expect(Math.abs(Date.now() + properties.messageExpiryInterval * 1000 - stepMs - 3_600_000)).toBeLessThan(10_000);

  const works = { ...STATE, load: { electric: 555 } };
  await client.publishAsync(
    "leeway/works/measurements",
    JSON.stringify({ time: instant(stepMs), microgrids: { works } }),
    { qos: 1 },
  );
  ({ api, running } = await site.serve());
});

test("a measurement that the broker kept moves the set-points, and a replan starts from it", async () => {
  const expected = (plan) =>
    step(
      { plan, step: plan.times.indexOf(instant(stepMs)), microgrids: { works: STATE } },
      { works: { "load.electric": 555 } },
    );
  const dayAhead = await api.ask(`${ROUTE}/plans/${today}`);
  const { gridKw } = expected(dayAhead).microgrids.works;
  const answered = await heard(
    latest,
    ({ microgrids: { works } }) => Math.abs(works.gridKw - gridKw) < 1e-4 && !works.devices.engine.on,
  );
  expect(answered.microgrids).toEqual(near(expected(dayAhead).microgrids));

  const { runId, status } = await api.run(`${ROUTE}/replans`, { at: instant(stepMs) });
  expect(status).toBe("completed");
  const replan = await api.ask(`${ROUTE}/plans/${today}`);
  const { schedule } = replan.microgrids[0];
  expect([replan.runId, replan.times[0], Math.max(...schedule.engineKw)]).toEqual([runId, instant(stepMs), 0]);
  const [kw] = schedule.batteryKw;
  expect(schedule.batteryKwh[0]).toBeCloseTo(40 - (kw > 0 ? kw / 0.95 : kw * 0.95), 4);
  const setpoints = await api.ask(`${ROUTE}/setpoints`);
  expect([setpoints.runId, setpoints.microgrids]).toEqual([runId, near(expected(replan).microgrids)]);
  expect(setpoints.microgrids.works.devices.battery.rule.peakKw).toBeGreaterThanOrEqual(512);
  expect(await heard(latest, (sent) => sent.runId === runId)).toEqual(setpoints);
  expect((await api.ask(`${ROUTE}/setpoints?at=${instant(stepMs - 1)}`)).runId).toBe(dayAhead.runId);
});

test("with prices down past the deadline, the day has a degraded plan and one alert; then a revision and recovered", async () => {
  feed.answer = () => ({ status: 503 });
  // Midnight's firings, which are over an hour ago. So they wait for no input, and their searches are not hurried.
  const { client } = site.temporal;
  for (const id of ["lenient", "strict"])
    await backfill(client, await describeSchedule(client, id), tomorrow, tomorrow);
  await until("both have been told", () => alerts("lenient").length > 0 && alerts("strict").length > 0);
  const fallback = site.published("lenient", tomorrow, "1");
  expect(fallback.degraded).toEqual([expect.stringMatching(/answered 503, so the missing prices are estimated/)]);
  const weekBefore = (time) =>
    [1, 2, 3, 4, 5, 6, 7].map((back) => syntheticPrice(Date.parse(time) - back * 86_400_000));
  const medians = fallback.times.map((time) => weekBefore(time).sort((a, b) => a - b)[3] / 1000 + 0.04);
  expect(fallback.prices.dayAhead.buy).toEqual(medians.map((price) => expect.closeTo(price, 9)));
  const { runId } = fallback;
  const text = expect.stringContaining("answered 503");
  expect(alerts("strict")).toMatchObject([{ event: "failed", day: tomorrow, text }]);
  expect(existsSync(join(site.place.cwd, "strict", tomorrow))).toBe(false);
  const lastRuns = (await api.ask("/v1/schedules")).map(({ id, lastRun }) => [id, lastRun.status]);
  expect(Object.fromEntries(lastRuns)).toEqual({ lenient: "degraded", strict: "failed", works: "completed" });

  const looks = feed.asked.length;
  await until("it has looked again", () => feed.asked.length > looks);
  feed.answer = energyChartsAnswer;
  await until("the recovery has been told", () => alerts("lenient").length > 1);
  const revised = site.published("lenient", tomorrow, "2");
  expect(revised.degraded).toBeUndefined();
  expect(revised.prices.dayAhead.buy[0]).toBeCloseTo(syntheticPrice(TOMORROW_MS) / 1000 + 0.04, 9);
  expect(alerts("lenient")).toEqual([
    { event: "degraded", schedule: "lenient", day: tomorrow, runId, text },
    { event: "recovered", schedule: "lenient", day: tomorrow, runId: revised.runId, text: expect.any(String) },
  ]);
  expect(alerts("works")).toEqual([]);

  await feed.close();
  expect(await leeway(["audit", runId], site.place)).toMatchObject({ status: 0 });
});

test("tomorrow's plan knows the measured peak, and leaves out a device that is out of service", async () => {
  expect((await api.run(`${ROUTE}/runs`, { day: tomorrow })).status).toBe("completed");
  const { control, microgrids } = await api.ask(`${ROUTE}/plans/${tomorrow}`);
  expect(Math.max(...microgrids[0].schedule.engineKw)).toBe(0);
  expect(Math.max(...site.published("lenient", tomorrow, "2").microgrids[0].schedule.engineKw)).toBeGreaterThan(0);
  const [{ soFarKw }] = control.microgrids.works.site.grid.peakCharges;
  expect(soFarKw >= 512).toBe(tomorrow.slice(0, 7) === today.slice(0, 7));
});

test("a broker that comes back empty gets everything again, and set-points end when the schedule is removed, not when Temporal loses it", async () => {
  await broker.restart();
  const { latest: again } = await broker.listen("#");
  await heard(again, () => true);
  expect(again.get("leeway/status").text).toBe("online");
  const sensors = () => [...again].filter(([topic, { text }]) => topic.includes("/leeway/works_") && text);
  const configs = sensors().map(([, { text }]) => JSON.parse(text));
  expect(configs.find(({ name }) => name === "battery")).toMatchObject({
    state_topic: TOPIC,
    unit_of_measurement: "kW",
    value_template: "{{ value_json['microgrids']['works']['devices']['battery']['kw'] if value else None }}",
  });

  await site.temporal.client.schedule.getHandle("works").delete();
  expect((await api.ask("/v1/schedules")).find(({ id }) => id === "works").nextRun).toBeNull();
  await until("its loss is told", () => alerts("works").some(({ event }) => event === "unscheduled"));
  expect([(await api.send(`${ROUTE}/setpoints`)).status, again.get(TOPIC).text === ""]).toEqual([200, false]);

  expect((await leeway(["schedule", "remove", "works"], site.place)).status).toBe(0);
  await until("its topics are cleared", () => again.get(TOPIC).text === "" && sensors().length === 0);
  expect((await running.stop()).status).toBe(0);
  await until("it has said goodbye", () => again.get("leeway/status").text === "offline");
});
