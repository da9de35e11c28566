import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { listManifests } from "../../activities/runs/manifest.ts";
import { folderStore } from "../../infra/store/index.ts";
import { leeway, startLeeway, startTemporal, tempFolder, until } from "../support/index.ts";
import { PRICES, readJson, writeCase } from "../workflows/cases.ts";

const { env, client } = await startTemporal();
const cwd = tempFolder();
const store = folderStore(join(cwd, ".leeway/store"));
await startLeeway(["worker"], { cwd, env }).printed(/ready/);

async function schedule(...args: string[]) {
  const { status, stdout, stderr } = await leeway(["schedule", ...args, "--json"], { cwd, env });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** Power is free to take in the last hour, so the battery ends each day full although it need not. */
function site(name: string, timezone: string, electric: unknown = 100): string {
  const buy = Array.from({ length: 24 }, (_, hour) => (hour === 23 ? -0.01 : 0.12));
  const prices = { ...PRICES, dayAhead: { buy, sell: -0.02 }, realTime: { buy: 0.24, sell: -0.03 } };
  const battery = { capacityKwh: 40, maxKw: 50, finalKwh: 0, efficiency: 1 };
  return writeCase({
    name,
    timezone,
    prices,
    microgrids: [{ id: "mg", load: { electric }, grid: { maxKw: 500 }, battery }],
  });
}

async function runsOf(scheduleId: string, count: number) {
  return until(`${scheduleId} has ${count} runs`, async () => {
    const runs = (await listManifests(store)).manifests.filter(({ runId }) => runId.startsWith(scheduleId));
    return runs.length >= count && runs;
  });
}

test("a backfill over both clock changes gives one plan a day at 02:30, and a rerun adds a revision", async () => {
  await schedule("add", site("berlin", "Europe/Berlin"), "--at", "02:30", "--out", "plans");
  await schedule("pause", "berlin");
  await schedule("backfill", "berlin", "--from", "2025-03-30", "--to", "2025-04-01");
  await schedule("backfill", "berlin", "--from", "2025-10-26", "--to", "2025-10-28");
  await runsOf("berlin", 6);
  const before = readFileSync(join(cwd, "plans/2025-03-31/1/plan.json"), "utf8");
  await schedule("backfill", "berlin", "--from", "2025-03-31", "--to", "2025-03-31");
  expect(await runsOf("berlin", 7)).toHaveLength(7);

  const published = readdirSync(join(cwd, "plans")).map((day) => {
    const { times } = readJson(cwd, "plans", day, "latest/plan.json");
    return [day, times.length, readdirSync(join(cwd, "plans", day)).join()];
  });
  expect(published).toEqual([
    ["2025-03-30", 23, "1,latest"],
    ["2025-03-31", 24, "1,2,latest"],
    ["2025-04-01", 24, "1,latest"],
    ["2025-10-26", 25, "1,latest"],
    ["2025-10-27", 24, "1,latest"],
    ["2025-10-28", 24, "1,latest"],
  ]);
  expect(readFileSync(join(cwd, "plans/2025-03-31/1/plan.json"), "utf8")).toBe(before);
  expect(readJson(cwd, "plans/2025-03-31/latest/plan.json").runId).not.toBe(JSON.parse(before).runId);
});

test("each day starts from the states in which the day before ended", () => {
  const [first, next] = ["2025-03-30", "2025-03-31"].map((day) => readJson(cwd, "plans", day, "1/plan.json"));
  const startKwh = ({ microgrids: [{ schedule }] }) => schedule.batteryKwh[0] + schedule.batteryKw[0];
  expect(startKwh(first)).toBeCloseTo(0);
  expect(first.microgrids[0].schedule.batteryKwh.at(-1)).toBeCloseTo(40);
  expect(startKwh(next)).toBeCloseTo(40);
});

test("a schedule fires, waits for a late file, and is not held up by a day that is stuck", async () => {
  const casePath = site("late", "UTC", { file: "load.csv", column: "kW" });
  /** A slow machine may add it only after its time, and then tries a later one. */
  async function addToFireIn(seconds: number): Promise<DateTime> {
    const time = DateTime.utc().plus({ seconds }).startOf("second");
    await schedule("add", casePath, "--at", time.toFormat("HH:mm:ss"), "--deadline", "1.5", "--out", "late");
    const { info } = await client.schedule.getHandle("late").describe();
    if (info.createdAt < time.toJSDate()) return time;
    await schedule("remove", "late");
    return addToFireIn(2 * seconds);
  }
  const day = (await addToFireIn(8)).plus({ days: 1 }).toISODate();
  const waiting = await until("it has fired", async () => {
    const { info } = await client.schedule.getHandle("late").describe();
    return info.recentActions[0];
  });
  const writeLoad = (...days: string[]) => {
    const rows = days.flatMap((date) =>
      Array.from({ length: 24 }, (_, hour) => `${date}T${String(hour).padStart(2, "0")}:00Z,77`),
    );
    writeFileSync(join(casePath, "../load.csv"), ["time,kW", ...rows].join("\n"));
  };

  writeLoad("2025-01-02");
  await schedule("backfill", "late", "--from", "2025-01-01", "--to", "2025-01-02");
  const past = await runsOf("late", 2);
  expect(past.map(({ request, status }) => [request.day, status])).toEqual([
    ["2025-01-02", "completed"],
    ["2025-01-01", "failed"],
  ]);
  expect((await client.workflow.getHandle(waiting.action.workflow.workflowId).describe()).status.name).toBe("RUNNING");

  writeLoad(day);
  await until("the plan is out", () => existsSync(join(cwd, "late", day, "latest/plan.json")));
  expect(readJson(cwd, "late", day, "latest/plan.json").microgrids[0].load.electric[0]).toBe(77);
});

test("schedules are listed, resumed and removed by name, and an unknown or taken name is refused", async () => {
  await schedule("resume", "berlin");
  await schedule("remove", "late");
  expect(await schedule("list")).toMatchObject([{ scheduleId: "berlin", at: "02:30", paused: false }]);
  const unknown = await leeway(["schedule", "pause", "late"], { cwd, env });
  const taken = await leeway(["schedule", "add", site("berlin", "UTC"), "--out", "plans"], { cwd, env });
  expect([unknown.status, unknown.stderr]).toEqual([2, expect.stringContaining('no schedule "late"')]);
  expect([taken.status, taken.stderr]).toEqual([2, expect.stringContaining("--id")]);
});

test("two schedules cannot publish to one folder", async () => {
  const { status, stderr } = await leeway(["schedule", "add", site("south", "UTC"), "--out", "plans"], { cwd, env });
  expect([status, stderr]).toEqual([2, expect.stringContaining('"berlin" publishes there')]);
});
