/** Each release's schedules, put back on a real server as it stored them, with its store and today's worker. */

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { listManifests } from "../../activities/runs/manifest.ts";
import { allowedSchedule } from "../../activities/runtime/allowed.ts";
import { auditRun } from "../../app/audit.ts";
import { addSchedule, backfill, describeSchedule } from "../../app/schedules.ts";
import { Api } from "../../bench/support/api.ts";
import { ClockedServer } from "../../bench/support/clocked.ts";
import { folderStore, recordAt } from "../../infra/store/index.ts";
import { replayFaults } from "../../infra/temporal/replay.ts";
import { startLeeway, startTemporal, tempFolder, until } from "../support/index.ts";
import { readJson } from "../workflows/cases.ts";
import { copyOf, DAY, RELEASES, readZipped, recorded, startKwh } from "./releases.ts";

const NEXT_DAY = "2025-03-13";
const TOKEN = "operator-token";
const { env, client } = await startTemporal();

/** Only the paths differ from what the release stored. */
async function putBack(release) {
  const { files, store: location } = copyOf(release);
  const store = folderStore(location);
  const text = readFileSync(recorded(release, "schedules.json"), "utf8");
  const { schedules } = JSON.parse(text.replaceAll(JSON.parse(text).folder, files));
  // This runs last. A run that is left open would go on in the next test's worker, and be taken for that test's own.
  onTestFinished(async () => {
    for await (const { workflowId } of client.workflow.list({ query: 'ExecutionStatus = "Running"' })) {
      await client.workflow
        .getHandle(workflowId)
        .terminate()
        .catch(() => {});
    }
  });
  for (const schedule of schedules) {
    const handle = await client.schedule.create({ ...schedule, state: { paused: true } });
    onTestFinished(() => handle.delete());
    // A new server dates its first schedule most of a second late, which could be after the worker has started.
    await handle.describe();
  }
  if (await allowedSchedule(store, "works").read()) {
    await recordAt(store, "allowed/schedules/works").write(schedules[0].action.args[0]);
  }
  return { files, location, store, schedules };
}

async function restore(release) {
  const { files, location, store, schedules } = await putBack(release);
  const worker = startLeeway(["serve", "--http", "127.0.0.1:0"], {
    env: { ...env, LEEWAY_STORE: location, LEEWAY_TOKEN: TOKEN },
  });
  onTestFinished(() => worker.stop());
  const api = new Api((await worker.printed(/Page, API (\S+)/))[1], TOKEN);
  await worker.printed(/ready/);

  /** Fires a schedule, and gives the manifest of its run. */
  async function runOf(fire) {
    const before = (await listManifests(store)).manifests.length;
    await fire();
    return until("its run has ended", async () => {
      const { manifests } = await listManifests(store);
      return manifests.length > before && manifests[0];
    });
  }
  const planned = (...path) => readJson(files, "plans", ...path, "latest/plan.json");
  return {
    store,
    api,
    worker,
    runOf,
    planned,
    hasReplans: schedules.length > 1,
    schedule: await describeSchedule(client, "works"),
  };
}

test.each(RELEASES)(
  "the schedules of %s keep serving and firing, from the plans and measurements that it stored",
  async (release) => {
    const { store, api, runOf, planned, hasReplans, schedule } = await restore(release);
    let inForce = readJson(recorded(release, `files/plans/${DAY}/1/plan.json`));
    const { runId, microgrids } = await api.ask(`/v1/schedules/works/setpoints?at=${DAY}T10:00:00Z`);
    expect([runId, microgrids.works.devices.battery.kw]).toEqual([
      inForce.runId,
      expect.closeTo(inForce.microgrids[0].schedule.batteryKw[10], 3),
    ]);
    if (hasReplans) {
      const hour = { start: new Date(`${DAY}T19:30Z`), end: new Date(`${DAY}T20:30Z`), overlap: "BUFFER_ALL" };
      const run = await runOf(() => client.schedule.getHandle("works.replans").backfill(hour));
      expect([run.kind, run.error]).toEqual(["replan", undefined]);
      inForce = planned(DAY, "replans/20250312T2000Z");
      expect(startKwh(inForce), "as measured").toBeCloseTo(77, 3);
    }
    const run = await runOf(() => backfill(client, schedule, NEXT_DAY, NEXT_DAY));
    expect([run.kind, run.error]).toEqual(["plan", undefined]);
    expect(planned(NEXT_DAY).warnings.join()).not.toContain("There is no plan for");
    expect(startKwh(planned(NEXT_DAY))).toBeCloseTo(inForce.microgrids[0].schedule.batteryKwh.at(-1), 3);
    expect((await auditRun(store, run.runId)).passed).toBe(true);
  },
);

test("a device that is taken out of service stops, though the plan in force is of 0.1.0 and has no rule", async () => {
  const server = new ClockedServer(dirname((await putBack("0.1.0")).location), env);
  onTestFinished(() => server.stop());
  server.setClock(Date.parse(`${DAY}T20:20Z`));
  await server.start();
  const turbine = async () =>
    (await server.api.ask("/v1/schedules/works/setpoints")).microgrids.works.devices.gasTurbine;
  expect((await turbine()).on).toBe(true);
  await server.api.ask("/v1/schedules/works/service", { microgrid: "works", device: "gasTurbine", available: false });
  await until("it stops", async () => !(await turbine()).on);
  expect((await turbine()).kw).toBe(0);
});

test("a worker takes the schedules of 0.1.0 on trust, and no later one that it was not told of", async () => {
  const { worker, store, schedule } = await restore("0.1.0");
  const later = { ...schedule, scheduleId: "later", outDir: join(tempFolder(), "plans") };
  await addSchedule(client, later, folderStore(tempFolder()));
  onTestFinished(() => client.schedule.getHandle("later").delete());
  await backfill(client, later, DAY, DAY);
  const { error } = await until("its run has ended", async () =>
    (await listManifests(store)).manifests.find(({ runId }) => runId.startsWith("later")),
  );
  expect(error).toContain(`${later.outDir}  This worker may not use that path.`);
  expect(existsSync(later.outDir)).toBe(false);
  expect(worker.output.stderr).toContain('The schedule "works" is older');
});

test.each(RELEASES)(
  "what starts a run in %s replays on today's code, so a run that an upgrade finds open is recorded and begun anew",
  async (release) => {
    const names = readdirSync(recorded(release, "histories")).filter((name) =>
      /^(daily|recorded|replanning)-/.test(name),
    );
    expect(names.length).toBeGreaterThan(4);
    expect(await replayFaults(names.map((name) => readZipped(recorded(release, "histories", name))))).toEqual([]);
  },
);
