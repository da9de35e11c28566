import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listManifests } from "../../activities/runs/manifest.ts";
import { addSchedule, backfill } from "../../app/schedules.ts";
import { folderStore } from "../../infra/store/index.ts";
import { startLeeway, startTemporal, tempFolder, until } from "../support/index.ts";
import { givenCase, writeCase } from "../workflows/cases.ts";

const DAY = "2025-03-12";
const { env, client } = await startTemporal();
const cwd = tempFolder();

/** As in version 0.1, the worker's store learns nothing of it. */
async function addElsewhere(scheduleId: string) {
  const paths = { casePath: writeCase(givenCase(1, 24)), outDir: join(tempFolder(), "plans") };
  const timing = { timezone: "UTC", at: "10:00", deadlineMinutes: 60, ownerTimeoutSeconds: 120 };
  const schedule = { scheduleId, ...paths, ...timing, seed: 1, settings: { coordination: "admm", algorithm: "fast" } };
  await addSchedule(client, schedule, folderStore(tempFolder()));
  await client.schedule.getHandle(scheduleId).pause();
  return schedule;
}

test("a worker runs the schedules from before its store's first worker, and no later one that it was not told of", async () => {
  const earlier = await addElsewhere("earlier");
  const worker = startLeeway(["worker"], { cwd, env });
  await worker.printed(/ready/);
  const later = await addElsewhere("later");
  await client.schedule.getHandle("earlier").pause();
  for (const schedule of [earlier, later]) await backfill(client, schedule, DAY, DAY);
  const runs = await until("both runs have ended", async () => {
    const { manifests } = await listManifests(folderStore(join(cwd, ".leeway/store")));
    return manifests.length === 2 && manifests.toSorted((one, other) => one.runId.localeCompare(other.runId));
  });
  expect(runs.map(({ status }) => status)).toEqual(["completed", "failed"]);
  expect(runs[1].error).toContain(`${later.casePath}  This worker may not use that path.`);
  expect([earlier, later].map(({ outDir }) => existsSync(outDir))).toEqual([true, false]);
  expect(worker.output.stderr).toContain('The schedule "earlier" is older');
});
