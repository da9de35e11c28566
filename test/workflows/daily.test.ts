/** What a schedule outlives. Its worker is in this process, on a store that the tests can break. */

import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { auditRun } from "../../app/audit.ts";
import { createWorker } from "../../app/engines/worker.ts";
import { allRuns, cancelRun, stagesSoFar } from "../../app/runs.ts";
import { addSchedule, backfill, scheduleHealth } from "../../app/schedules.ts";
import { newerLeeway } from "../../bench/support/newer-code.ts";
import { start } from "../../bench/support/process.ts";
import { errorNamed, FULL } from "../../core/failures.ts";
import { folderStore } from "../../infra/store/index.ts";
import { leeway, startTemporal, tempFolder, until } from "../support/index.ts";
import { participantOn } from "../support/participant.ts";
import { PRICES, readJson, writeCase } from "./cases.ts";

const temporal = await startTemporal();
const { client, namespace } = temporal;
const store = folderStore(tempFolder());
const place = { env: { ...temporal.env, LEEWAY_STORE: store.location } };

/** Power is paid for in the last hour, so the battery ends each day full although it need not. */
async function addSite(scheduleId: string, { electric = 100, outDir = tempFolder() } = {}) {
  const buy = Array.from({ length: 24 }, (_, hour) => (hour === 23 ? -0.01 : 0.12));
  const prices = { ...PRICES, dayAhead: { buy, sell: -0.02 }, realTime: { buy: 0.24, sell: -0.03 } };
  const battery = { capacityKwh: 40, maxKw: 50, finalKwh: 0, efficiency: 1 };
  const casePath = writeCase({ prices, microgrids: [{ id: "mg", load: { electric }, grid: { maxKw: 500 }, battery }] });
  const settings = { coordination: "admm", algorithm: "fast" };
  const timing = { timezone: "UTC", at: "10:00", deadlineMinutes: 60, ownerTimeoutSeconds: 1 };
  const schedule = await addSchedule(client, { scheduleId, casePath, outDir, seed: 1, settings, ...timing }, store);
  await client.schedule.getHandle(scheduleId).pause();
  return { ...schedule, plan: (day) => backfill(client, schedule, day, day) };
}

async function startWorker(change = {}) {
  const connection = await temporal.workerConnection();
  const worker = await createWorker({ connection, client, namespace, store: { ...store, ...change } });
  const working = worker.run();
  const stop = () => Promise.all([worker.shutdown(), working]);
  onTestFinished(stop);
  return stop;
}

function runsOf(id: string, isReady) {
  return until(`the runs of ${id} are as expected`, async () => {
    const runs = (await allRuns(client, store)).runs.filter(({ scheduleId }) => scheduleId === id);
    return isReady(runs) && runs;
  });
}
const haveEnded = (count) => (runs) => runs.filter(({ endedAt }) => endedAt).length === count;
const areHeldUp = (runs) => runs[0]?.cause?.startsWith("Trying again");

/** A store that is full for plans until `mend` is called. */
function fullForPlans() {
  let isFull = true;
  const put = async (key, bytes) => {
    if (isFull && key.startsWith("artifacts/plan/"))
      throw errorNamed({ name: FULL, message: `${key} cannot be written.` });
    return store.put(key, bytes);
  };
  return { put, mend: () => (isFull = false) };
}

test("days that fired while there was no worker are listed, can be cancelled, and are then planned in order", async () => {
  const { outDir } = await addSite("missed");
  const range = { start: new Date("2025-03-01"), end: new Date("2025-03-05"), overlap: "ALLOW_ALL" };
  await client.schedule.getHandle("missed").backfill(range);
  const waiting = await runsOf("missed", (runs) => runs.length === 4);
  expect(waiting[0]).toMatchObject({ status: "running", cause: expect.stringContaining("No worker") });
  const { runId } = waiting.find(({ day }) => day === "2025-03-05");
  expect(await leeway(["cancel", runId], place)).toMatchObject({ status: 0, stdout: `Cancelled ${runId}.\n` });
  await expect(cancelRun(client, store, runId)).rejects.toThrow("has ended already, as cancelled");

  await startWorker();
  await runsOf("missed", haveEnded(4));
  const startKwh = readdirSync(outDir).map((day) => {
    const { schedule } = readJson(outDir, day, "latest/plan.json").microgrids[0];
    return Math.round(schedule.batteryKwh[0] + schedule.batteryKw[0]);
  });
  expect(startKwh).toEqual([0, 40, 40]);
});

test("a full store is named while it lasts, and the day is planned once there is room", async () => {
  const site = await addSite("full");
  const { put, mend } = fullForPlans();
  await startWorker({ put });
  await site.plan("2025-03-01");
  const [{ runId, cause }] = await runsOf("full", areHeldUp);
  expect(cause).toMatch(/artifacts\/plan\/.* cannot be written/);
  expect((await stagesSoFar(client, runId)).at(-1).status).toBe("unfinished");
  const [pending] = (await client.workflow.getHandle(runId).describe()).raw.pendingActivities;
  expect(pending.maximumAttempts, "no limit").toBe(0);
  mend();
  expect(await runsOf("full", haveEnded(1))).toMatchObject([{ runId, status: "completed" }]);
});

test("a run at work is cancelled in good order, and audits", async () => {
  const site = await addSite("unwanted");
  await startWorker({ put: fullForPlans().put });
  await site.plan("2025-03-01");
  const [{ runId }] = await runsOf("unwanted", areHeldUp);
  expect(await cancelRun(client, store, runId)).toMatchObject({ status: "cancelled" });
  expect((await client.workflow.getHandle(runId).describe()).status.name).toBe("CANCELLED");
  expect((await auditRun(store, runId)).passed).toBe(true);
});

test("a run that meets changed workflow code is ended with that cause, and a new one plans its day", async () => {
  const site = await addSite("upgrade");
  const stop = await startWorker({ put: fullForPlans().put });
  await site.plan("2025-03-01");
  await runsOf("upgrade", areHeldUp);
  await stop();
  const newer = start(process.execPath, [newerLeeway(tempFolder()), "worker"], { ...place, cwd: tempFolder() });
  onTestFinished(() => newer.stop("SIGKILL"));
  const [second, first] = await runsOf("upgrade", haveEnded(2));
  expect(first).toMatchObject({ status: "failed", cause: expect.stringMatching(/^Another version of Leeway began/) });
  expect(readJson(site.outDir, "2025-03-01/1/plan.json").runId).toBe(second.runId);
  expect((await auditRun(store, first.runId)).passed).toBe(true);

  const rival = await leeway(["worker"], { env: temporal.env });
  expect([rival.status, rival.stderr]).toEqual([2, expect.stringMatching(/uses another store.*LEEWAY_STORE/)]);
});

test("a stage that only another version has fails at once, so that its run can be begun anew", async () => {
  await startWorker();
  const caller = participantOn(client);
  expect(await caller.call("leeway", "trainWind", {})).toEqual({ failure: expect.stringContaining("Another version") });
});

test("a failed run shows with its cause in schedule list, runs and audit", async () => {
  const site = await addSite("late", { electric: { file: "absent.csv", column: "kW" } });
  await startWorker();
  await site.plan("2025-03-01");
  const [{ runId }] = await runsOf("late", haveEnded(1));
  const asked = [
    ["schedule", "list"],
    ["runs", "--bad", "--schedule=late"],
    ["audit", runId],
  ];
  const [list, runs, audit] = await Promise.all(asked.map((args) => leeway(args, place)));
  expect(list.stdout).toMatch(RegExp(`last run ${runId} for 2025-03-01: failed.*absent.csv`));
  expect(runs.stdout).toMatch(RegExp(`${runId}.*failed.*absent.csv`));
  expect(runs.stderr).toContain("Days without a plan: late 2025-03-01");
  expect(audit.stdout.split("\n").filter((line) => line.includes("absent.csv"))).toHaveLength(1);
  expect(audit.stdout).toMatch(/but the run failed\.\n$/);
});

test("a folder for plans that cannot be written fails the run at the first attempt, with its path", async () => {
  const site = await addSite("blocked");
  writeFileSync(join(site.outDir, "2025-03-01"), "");
  await startWorker();
  await site.plan("2025-03-01");
  await runsOf("blocked", haveEnded(1));
  const { last } = (await scheduleHealth(client, store)).find(({ scheduleId }) => scheduleId === "blocked");
  expect(last.cause).toBe(`${join(site.outDir, "2025-03-01")} cannot be written: a file is in the way.`);
  expect((await stagesSoFar(client, last.runId)).at(-1).attempts).toBe(1);
});

test("a backfill beyond tomorrow is refused unless it is meant", async () => {
  const { status, stderr } = await leeway(
    ["schedule", "backfill", "late", "--from=2025-03-01", "--to=2099-01-01"],
    place,
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/later than tomorrow.*--ahead/)]);
});
