import { cpSync, lstatSync, lutimesSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ownPlanRecord } from "../../activities/owners/replan.ts";
import { allowedSchedule } from "../../activities/runtime/allowed.ts";
import { addRevision } from "../../activities/schedules/in-force.ts";
import { logbookOf } from "../../activities/schedules/logbook.ts";
import { publishPlan } from "../../activities/schedules/publish.ts";
import { auditRun } from "../../app/audit.ts";
import { holdStore } from "../../app/holds.ts";
import { planDay } from "../../app/plan.ts";
import { prune } from "../../app/prune.ts";
import { endedRuns } from "../../app/runs.ts";
import { problemOf } from "../../core/case/index.ts";
import { addDays } from "../../core/series/index.ts";
import { Journal, MeasurementReader } from "../../infra/measurements/index.ts";
import { Artifacts, folderStore, recordAt } from "../../infra/store/index.ts";
import { planned } from "../core/control/planned.ts";
import { leeway, ROOT, tempFolder } from "../support/index.ts";
import { givenCase, learntCase, writeCase } from "../workflows/cases.ts";

/** Makes all that a store now holds look this many days old. */
async function age(store, days: number) {
  const then = Date.now() / 1000 - days * 86_400;
  for (const key of await store.list("")) utimesSync(join(store.location, key), then, then);
}

test("pruning to the latest run keeps its audit and the model that serves, and a dry run only says the same", async () => {
  const store = folderStore(tempFolder());
  const casePath = learntCase();
  const plan = (day) => planDay(casePath, { day, store, engine: "inline" });
  const first = await plan("2025-03-01");
  const second = await plan("2025-03-02");
  const before = await store.list("");
  const dry = await prune(store, { keepRuns: 1, dryRun: true });
  expect(await store.list("")).toEqual(before);
  expect(await prune(store, { keepRuns: 1 })).toEqual(dry);
  expect(dry).toMatchObject({ runIds: [first.runId], kept: { objects: (await store.list("")).length } });
  expect(await store.list("artifacts/plan/")).toHaveLength(1);
  expect(readdirSync(join(store.location, "runs"))).toEqual([second.runId]);
  expect((await auditRun(store, second.runId)).passed).toBe(true);
  const { manifest } = await auditRun(store, (await plan("2025-03-03")).runId);
  expect(manifest.stages.filter(({ name }) => name.startsWith("train"))).toEqual([]);
});

test("a schedule's last plan, unknown records and all that they lead to are kept, however old", async () => {
  const store = folderStore(tempFolder());
  const artifacts = new Artifacts(store);
  const inner = await artifacts.putJson("inner", 1);
  const [older, last, named] = await Promise.all([0, { inner }, 2].map((value) => artifacts.putJson("plan", value)));
  await recordAt(store, "schedules/site/plans/2025-03-01").write(older);
  await recordAt(store, "schedules/site/plans/2025-03-02").write(last);
  await recordAt(store, "elsewhere/2020-01-01").write(named);
  await age(store, 100);
  await prune(store, { keepDays: 1 });
  const records = ["elsewhere/2020-01-01", "schedules/site/plans/2025-03-02"];
  expect(await store.list("")).toEqual([inner.key, last.key, named.key, ...records].sort());
});

test("an owner's copies of plans go two days after their runs would, and old alerts go too", async () => {
  const store = folderStore(tempFolder());
  const artifacts = new Artifacts(store);
  const publish = async (runId) => {
    const plan = await artifacts.putJson("plan", runId);
    await ownPlanRecord(artifacts, runId).write(plan);
    return plan;
  };
  await publish("old");
  for (const day of ["2025-03-01", "2025-03-02"])
    await store.put(`schedules/site/alerts/${day}/a`, Buffer.from("sent"));
  await age(store, 2.5);
  await prune(store, { keepDays: 1 });
  expect(await store.list("own-plans/")).toHaveLength(1);
  await age(store, 3.5);
  const { key } = await publish("new");
  await prune(store, { keepDays: 1 });
  expect(await store.list("")).toEqual([key, "own-plans/new", "schedules/site/alerts/2025-03-02/a"]);
});

test("what a command at work has written or reused is kept, and an old result that nobody asks for is not", async () => {
  const store = folderStore(tempFolder());
  const artifacts = new Artifacts(store);
  const result = (input) => artifacts.once("result", input, () => artifacts.putJson("result", input));
  await Promise.all(["reused", "unused"].map(result));
  await age(store, 100);
  const release = await holdStore(store);
  const inUse = [await result("reused"), await result("new")];
  const retention = { keepDays: 1e-12 };
  await prune(store, retention);
  expect(await store.list("artifacts/")).toEqual(inUse.map(({ key }) => key).sort());
  await release();
  await age(store, 1);
  await prune(store, retention);
  expect(await store.list("")).toEqual([]);
});

test("the command asks what to keep, and keeps a release's runs that are young enough whole", async () => {
  const store = folderStore(tempFolder());
  cpSync(join(ROOT, "test/fixtures/releases/0.1.0/store"), store.location, { recursive: true });
  await age(store, 16_000);
  const env = { LEEWAY_STORE: store.location };
  expect(await leeway(["prune"], { env })).toMatchObject({ status: 2, stderr: expect.stringContaining("--keep-days") });
  const { stdout } = await leeway(["prune", "--json"], { env: { ...env, LEEWAY_KEEP_DAYS: "15000" } });
  expect(JSON.parse(stdout).runIds).toEqual([]);
  for (const { runId } of (await endedRuns(store)).runs)
    expect((await auditRun(store, runId)).checks[0].faults).toEqual([]);
});

test("a schedule's folder levels off, and keeps its user's own files", async () => {
  const [store, outDir] = [folderStore(tempFolder()), tempFolder()];
  const artifacts = new Artifacts(store);
  await allowedSchedule(store, "site").write({ scheduleId: "site", outDir });
  const plan = await planDay(writeCase(givenCase(1)), { store, engine: "inline" });
  const all = () => readdirSync(outDir, { recursive: true }).filter((path) => !path.includes("latest/"));
  const counts = [];
  for (let count = 0; count < 6; count++) {
    const day = addDays("2025-03-01", count);
    for (const replan of [undefined, { at: `${day}T12:00:00Z`, from: plan.runId }]) {
      await publishPlan(artifacts, { plan: await artifacts.putJson("plan", { ...plan, day, replan }), outDir });
    }
    if (count === 0) writeFileSync(join(outDir, day, "1/notes.txt"), "mine");
    for (const path of all()) {
      const then = lstatSync(join(outDir, path)).mtimeMs / 1000 - 86_400;
      lutimesSync(join(outDir, path), then, then);
    }
    const before = all();
    const { published } = await prune(store, { keepDays: 2.5, dryRun: true });
    expect(all()).toEqual(before);
    expect((await prune(store, { keepDays: 2.5 })).published).toEqual(published);
    counts.push(all().length);
  }
  expect(counts.slice(2)).toEqual(Array(4).fill(counts[2]));
  expect(readdirSync(outDir)).toEqual(["2025-03-01", "2025-03-05", "2025-03-06"]);
  expect(all().filter((path) => path.startsWith("2025-03-01/"))).toEqual(["2025-03-01/1", "2025-03-01/1/notes.txt"]);
});

test("old measurements shrink to the means that are read of them, take late ones, and go after three years", async () => {
  const store = folderStore(tempFolder());
  const startMs = Date.parse("2025-03-01");
  const journal = new Journal(store, "site");
  const add = (seconds, site) =>
    journal.add({ timeMs: startMs + seconds * 1000, receivedMs: Date.now(), microgrids: { site } });
  const artifacts = new Artifacts(store);
  const digests = async () => {
    const refs = await new MeasurementReader(artifacts, "site").storedDigests(
      "2025-03-01",
      async () => new Map(),
      false,
    );
    return Promise.all(refs.map((ref) => artifacts.getJson(ref)));
  };
  await Promise.all(Array.from({ length: 2000 }, (_, count) => add(600 + 10 * count, { gridKw: count % 7 })));
  await add(0, { devices: { engine: { available: false } } });
  const before = await digests();
  await age(store, 100);
  const { removed, kept } = await prune(store, { keepDays: 30 });
  expect([await digests(), kept.bytes < removed.bytes / 20]).toEqual([before, true]);
  await new Journal(store, "site").add({
    timeMs: startMs,
    receivedMs: Date.now(),
    microgrids: { site: { gridKw: 9 } },
  });
  const [series] = Object.keys(before[0].site);
  expect((await digests())[0].site[series]).toEqual([[startMs, 9], ...before[0].site[series]]);
  for (const _ of [1, 2]) await age(store, 1200).then(() => prune(store, { keepDays: 30 }));
  expect(await store.list("")).toEqual(["measurements/site/arrival", "measurements/site/available"]);
});

test("old days of a logbook that hold no measurement go, and what they knew stays", async () => {
  const store = folderStore(tempFolder());
  const [artifacts, logbook] = [new Artifacts(store), logbookOf(store, "site")];
  const caseOf = (electric) => ({
    prices: { dayAhead: { buy: 0.1, sell: 0 } },
    microgrids: [{ id: "a", load: { electric }, grid: { maxKw: 400, peakCharge: { price: 1 } } }],
  });
  await allowedSchedule(store, "site").write({ scheduleId: "site", outDir: tempFolder() });
  for (const [at, kw] of [100, 300, 100, 100].entries()) {
    const day = addDays("2025-03-01", at);
    await addRevision(artifacts, "site", day, await artifacts.putJson("plan", planned(caseOf(kw), day)));
  }
  const timeMs = Date.parse("2025-03-01T12:00Z");
  await logbook.add({ timeMs, receivedMs: timeMs, microgrids: { a: { gridKw: 90 } } });
  for (const _ of [1, 2]) await age(store, 100).then(() => prune(store, { keepDays: 30 }));
  expect(await store.list("schedules/site/log/")).toEqual(
    ["01", "04"].map((day) => `schedules/site/log/2025-03-${day}`),
  );
  const { sites } = await logbook.startOf(problemOf(caseOf(100), "2025-03-09"));
  expect(sites[0].known.contracts.peakKw).toBe(300);
});
