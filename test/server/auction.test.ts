/** A schedule that bids, on real Temporal. Its gate is some minutes from now, and each firing is made by hand. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { energyChartsAnswer, syntheticPrice } from "../../bench/support/feed-server.ts";
import { clear } from "../../core/auction/bids.ts";
import { dayStartMs, Zone } from "../../core/series/index.ts";
import { leeway, until } from "../support/index.ts";
import { localServer } from "../support/servers.ts";
import { writeCase } from "../workflows/cases.ts";
import { newSite, present } from "./site.ts";

const { timezone, tomorrow } = present();
const TOMORROW_MS = dayStartMs(tomorrow, timezone);
const clockIn = (minutes) =>
  new Date(new Zone(timezone).wall(Date.now() + minutes * 60_000)).toISOString().slice(11, 16);
const untilToday = (asked) => energyChartsAnswer(asked, TOMORROW_MS);

const [feed, silent] = await Promise.all([localServer(untilToday), localServer(() => new Promise(() => {}))]);
const hook = await localServer(() => ({}));
const site = await newSite(timezone, { LEEWAY_ALERT_URL: hook.url });
const fire = (id) => site.temporal.client.schedule.getHandle(id).trigger();
const written = (id, name) => join(site.place.cwd, id, tomorrow, "bids", name);
const alerts = (id) => hook.asked.map(({ body }) => JSON.parse(body)).filter(({ schedule }) => schedule === id);

async function add(id, url, ...options) {
  const engine = { id: "engine", kind: "converter", from: "gas", to: "electric", efficiency: 0.4, maxKw: 1000 };
  const path = writeCase({
    ...{ timezone, currency: "EUR", stepMinutes: 30 },
    auction: { price: { feed: "energy-charts", zone: "BE", url }, closesAt: clockIn(30), resultsAt: clockIn(40) },
    prices: {
      dayAhead: { buy: { base: "auction" }, sell: { base: "auction" } },
      realTime: { buy: { base: "auction", add: 0.2 }, sell: { base: "auction", add: -0.2 } },
      gas: 0.5,
    },
    microgrids: [{ id: "mg", load: { electric: 200 }, grid: { maxKw: 2000 }, devices: [{ ...engine, minKw: 500 }] }],
  });
  const added = await leeway(
    ["schedule", "add", path, "--id", id, "--out", id, "--at", clockIn(-1), ...options],
    site.place,
  );
  expect(added.stdout).toContain("after bids at");
}
await Promise.all([add("trader", feed.url), add("slow", silent.url, "--deadline", "0.05")]);
let { api, running } = await site.serve();
const bidsEnded = (id) =>
  until(`${id} has bid`, async () => {
    await setTimeout(300);
    const { lastBid } = (await api.ask("/v1/schedules")).find((schedule) => schedule.id === id);
    return lastBid?.endedAt && lastBid;
  });

test("bids outlive a kill before the gate, and late results lead to set-points around what cleared", async () => {
  feed.answer = () => new Promise(() => {});
  await fire("trader.bids");
  await until("the bids have asked for prices", () => feed.asked.length > 0);
  await running.stop("SIGKILL");
  expect(existsSync(written("trader", "bids.csv"))).toBe(false);
  feed.answer = untilToday;
  ({ api, running } = await site.serve());
  const run = await bidsEnded("trader");
  expect(run).toMatchObject({ status: "completed", day: tomorrow });
  const route = `/v1/schedules/trader/bids/${tomorrow}`;
  expect(await (await api.send(`${route}/bids.csv`)).text()).toBe(readFileSync(written("trader", "bids.csv"), "utf8"));
  expect((await api.ask(`${route}/nordpool.json`)).curveOrders[0].curves[0].curvePoints[0]).toEqual({
    price: -500,
    volume: 0.2,
  });
  expect(await (await api.send("/view?schedule=trader")).text()).toContain(`Bids for ${tomorrow}`);
  expect((await leeway(["audit", run.runId], site.place)).status).toBe(0);

  const before = feed.asked.length;
  const { runId } = await api.ask("/v1/schedules/trader/runs", { day: tomorrow });
  await until("the plan has looked twice for the results", () => feed.asked.length >= before + 2);
  feed.answer = energyChartsAnswer;
  expect(await api.ended(runId)).toMatchObject({ status: "completed" });
  const { times, microgrids } = await api.ask(route);
  // The feed's hours are the zone's own, which may be half an hour off those of UTC.
  const firmKw = clear(
    microgrids[0],
    times.map((_, step) => syntheticPrice(Date.parse(times[step - (step % 2)])) / 1000),
  );
  const { schedule } = (await api.ask(`/v1/schedules/trader/plans/${tomorrow}`)).microgrids[0];
  expect(schedule.gridBuyKw.map((kw, step) => kw - schedule.gridSellKw[step])).toEqual(firmKw);
  const engineAt = async (step) =>
    (await api.ask(`/v1/schedules/trader/setpoints?at=${times[step]}`)).microgrids.mg.devices.engine.kw;
  const [selling, buying] = [firmKw.indexOf(-800), firmKw.indexOf(200)];
  expect([await engineAt(selling), await engineAt(buying)]).toEqual([1000, 0]);

  writeFileSync(written("trader", "accepted.csv"), `time,kw\n${times[selling]},-400\n`);
  await api.run("/v1/schedules/trader/runs", { day: tomorrow });
  expect(await engineAt(selling)).toBe(600);
});

test("where time runs out, fallback bids go out with an alert", async () => {
  await fire("slow.bids");
  expect(await bidsEnded("slow")).toMatchObject({ status: "degraded" });
  const rows = readFileSync(written("slow", "bids.csv"), "utf8").trim().split("\n").slice(1);
  expect(new Set(rows.map((row) => row.slice(21)))).toEqual(new Set(["mg,-0.5,0", "mg,4,0"]));
  await until("the operator is told", () => alerts("slow").some(({ text }) => text.includes("fallback bids")));
});
