import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { hasManifest } from "../../activities/runs/index.ts";
import { allRuns } from "../../app/runs.ts";
import { replansIdOf } from "../../app/side-schedules.ts";
import { keyIn } from "../../bench/support/owners.ts";
import { folderStore } from "../../infra/store/index.ts";
import { leeway, startLeeway, startTemporal, tempFolder, until } from "../support/index.ts";
import { localServer } from "../support/servers.ts";
import { PRICES, readJson, writeCase } from "../workflows/cases.ts";

const { env, client } = await startTemporal();
const [DAY, AT] = ["2026-03-02", "2026-03-02T21:00:00Z"];
const site = (id, electric) => ({
  id,
  load: { electric },
  wind: { forecast: 100, lower: 60, upper: 140, actual: { file: "not-there-yet.csv", column: "kW" } },
  grid: { maxKw: 800 },
  battery: { capacityKwh: 100, maxKw: 40, efficiency: 0.9, responds: true },
});
const works = { name: "works", intraday: {}, prices: PRICES, microgrids: [site("a", 300)] };
const cwd = tempFolder();
const casePath = writeCase(works, cwd);
const coordinator = await keyIn(tempFolder());
const run = (args) => leeway(args, { cwd, env: { ...env, ...coordinator.env } });

function replan(state, more = [], [file, plan] = [casePath, "out/plan.json"]) {
  const path = join(tempFolder(), "state.json");
  // As Windows PowerShell saves it.
  writeFileSync(path, `\ufeff${typeof state === "string" ? state : JSON.stringify(state)}`, "utf16le");
  return run(["replan", file, "--plan", plan, "--at", "2026-03-02T21:00Z", "--state", path, "--out", "later", ...more]);
}

beforeAll(async () => {
  const planned = await run(["run", casePath, "--day", DAY, "--out", "out", "--engine", "inline"]);
  expect(planned.status, planned.stderr).toBe(0);
});

test("a replan on Temporal starts from the measured state, keeps the firm trades, and passes its audit", async () => {
  const { status, stderr } = await replan({ microgrids: { a: { devices: { battery: { kwh: 90 } } } } });
  expect(status, stderr).toBe(0);
  const [first, later] = ["out", "later"].map((folder) => readJson(cwd, folder, "plan.json"));
  expect(first.likelyCost.low).toBeLessThan(first.expectedCost);
  expect(first.rulesCost).toBeCloseTo(first.expectedCost + first.saving, 5);
  expect(later).toMatchObject({ times: first.times.slice(21), replan: { at: AT, assumed: [] } });
  const { gridBuyKw, batteryKw, batteryKwh } = later.microgrids[0].schedule;
  expect(gridBuyKw).toEqual(first.microgrids[0].schedule.gridBuyKw.slice(21));
  expect(batteryKwh[0]).toBeCloseTo(90 - (batteryKw[0] > 0 ? batteryKw[0] / 0.9 : batteryKw[0] * 0.9), 4);
  const audit = await run(["audit", later.runId, "--json"]);
  expect(JSON.parse(audit.stdout).checks.map((check) => check.status)).toEqual(["passed", "passed", "passed"]);
});

test.each([
  ["{", [], "This is not JSON"],
  [{ microgrids: { b: {} } }, [], 'names a microgrid "b", but the plan\'s are a'],
  [{ microgrids: { a: { devices: { battery: { kwh: -1 } } } } }, [], "microgrids.a.devices.battery.kwh"],
  [{ microgrids: { a: { devices: { cell: { kwh: 1 } } } } }, [], 'names a device "cell" of a'],
  [{}, ["--at", "2026-03-03T00:00Z"], "is outside the plan, which runs from 2026-03-02T00:00:00Z"],
  [{}, ["--plan", casePath], "This is not a plan.json"],
])("a state of %j with %j is refused before a run starts", async (state, more, cause) => {
  const { status, stderr } = await replan(state, more);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(stderr).not.toContain("on Temporal");
});

test("an owner apart replans from its own plan and its own state", async () => {
  const home = tempFolder();
  const [keyed, coordinatorKey] = [await keyIn(home), coordinator.publicKey];
  const owner = startLeeway(
    [
      "worker",
      "--task-queue",
      "b",
      "--case",
      writeCase({ coordinatorKey, microgrids: [site("b", 150)] }, home),
      "--out",
      "out",
    ],
    { cwd: home, env: { ...env, ...keyed.env } },
  );
  await owner.printed(/ready/);
  const group = writeCase({
    ...works,
    microgrids: [site("a", 300), { id: "b", taskQueue: "b", publicKey: keyed.publicKey }],
    coordinatorKey,
    tieLines: [{ from: "a", to: "b", maxKw: 50, responds: true }],
  });
  expect((await run(["run", group, "--day", DAY, "--out", "group"])).status).toBe(0);
  writeFileSync(
    join(home, "out/state.json"),
    JSON.stringify({ time: AT, microgrids: { b: { devices: { battery: { kwh: 77.125 } } } } }),
  );
  const { status, stderr } = await replan({}, [], [group, "group/plan.json"]);
  expect(status, stderr).toBe(0);
  const [shared, own] = [
    readJson(cwd, "later/plan.json"),
    readJson(home, "out", DAY, "replans/20260302T2100Z/latest/plan.json"),
  ];
  expect([shared.degraded, own.times.length, own.tieLines]).toEqual([undefined, 3, shared.tieLines]);
  expect(own.control.microgrids.b.site.devices.find(({ id }) => id === "battery").initialKwh).toBe(77.125);
  expect(JSON.stringify(shared)).not.toContain("77.125");
  expect(readJson(home, "out", DAY, "latest/plan.json").times).toHaveLength(24);
  await owner.stop("SIGKILL");
});

test("a schedule replans at each interval from the plan in force, until it is removed", async () => {
  const twoHourly = writeCase({ ...works, intraday: { everyMinutes: 120 } });
  expect((await run(["schedule", "add", twoHourly, "--out", "plans"])).status).toBe(0);
  const replans = client.schedule.getHandle(replansIdOf("works"));
  startLeeway(["worker"], { cwd, env });
  await run(["schedule", "backfill", "works", "--from", DAY, "--to", DAY]);
  await until("the plan", () => existsSync(join(cwd, "plans", DAY, "latest")));
  await replans.backfill({ start: new Date(`${DAY}T19:30Z`), end: new Date(`${DAY}T22:30Z`), overlap: "BUFFER_ALL" });
  const folder = join(cwd, "plans", DAY, "replans");
  await until("the last replan", () => existsSync(join(folder, "20260302T2200Z/latest")));
  expect(readdirSync(folder)).toEqual(["20260302T2000Z", "20260302T2200Z"]);
  const [earlier, later] = readdirSync(folder).map((name) => readJson(folder, name, "latest/plan.json"));
  const { initialKwh } = later.control.microgrids.a.site.devices.find(({ id }) => id === "battery");
  expect(initialKwh).toBeCloseTo(earlier.microgrids[0].schedule.batteryKwh[1], 3);
  await run(["schedule", "remove", "works"]);
  await expect(replans.describe()).rejects.toThrow();
});

test("a scheduled replan that hangs ends before its firing does, and is recorded as failed", async () => {
  const silent = await localServer(() => new Promise(() => {}));
  const path = writeCase({ ...works, name: "hung" });
  const schedule = JSON.parse((await run(["schedule", "add", path, "--out", "hung", "--json"])).stdout);
  await run(["schedule", "backfill", "hung", "--from", DAY, "--to", DAY]);
  await until("the plan", () => existsSync(join(cwd, "hung", DAY, "latest")));
  const dayAhead = { ...PRICES.dayAhead, buy: { url: silent.url, column: "price" } };
  writeFileSync(path, JSON.stringify({ ...works, prices: { ...PRICES, dayAhead } }));
  const replans = client.schedule.getHandle(replansIdOf("hung"));
  const fire = async (timeoutMs, hour) => {
    await replans.update((old) => ({ ...old, action: { ...old.action, workflowExecutionTimeout: timeoutMs } }));
    await replans.backfill({ start: new Date(`${DAY}T${hour}:30Z`), end: new Date(`${DAY}T${hour + 1}:30Z`) });
  };
  const store = folderStore(join(cwd, ".leeway/store"));
  const replansWith = (isWanted) =>
    until("it shows", async () =>
      (await allRuns(client, store)).runs.find(
        (run) => run.scheduleId === schedule.scheduleId && run.kind === "replan" && isWanted(run),
      ),
    );
  await fire(8000, 19);
  const { runId } = await replansWith(({ status, cause }) => status === "failed" && cause.includes("timed out"));
  await until("it has a record", () => hasManifest(store, runId));

  await fire(600_000, 20);
  const open = await replansWith(({ status }) => status === "running");
  const { parentExecution } = await client.workflow.getHandle(open.runId).describe();
  await client.workflow.getHandle(parentExecution.workflowId).terminate();
  expect((await replansWith((run) => run.runId === open.runId && run.status === "failed")).cause).toContain(
    "no record",
  );
});
