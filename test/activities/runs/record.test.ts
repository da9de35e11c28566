import { fileURLToPath } from "node:url";
import { Context } from "@temporalio/activity";
import { Worker } from "@temporalio/worker";
import { expect, test, vi } from "vitest";
import { readManifest, recordRun } from "../../../activities/runs/index.ts";
import { listManifests, manifestKey, writeManifest } from "../../../activities/runs/manifest.ts";
import { auditRun } from "../../../app/audit.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { startTemporal, tempFolder } from "../../support/index.ts";

const RUN = { kind: "plan", engine: "inline", startedAt: "2025-01-01T00:00:00.000Z", status: "completed", request: {} };
const temporal = await startTemporal();
const empty = () => new Artifacts(folderStore(tempFolder()));

test("an export follows children and continuations, counts attempts, and leaves out an owner's artifacts", async () => {
  const artifacts = empty();
  const inner = await artifacts.putJson("inner", 1);
  const owners = await empty().putJson("private", 2);
  const state = await artifacts.putJson("state", { inner, owners });
  const activities = {
    async flaky() {
      if (Context.current().info.attempt < 3) throw new Error("not yet");
    },
    inChild: async () => {},
    ownersOwn: async () => owners,
    last: async () => state,
  };
  const connection = await temporal.workerConnection();
  const workflowsPath = fileURLToPath(new URL("chain.js", import.meta.url));
  const worker = await Worker.create({ connection, taskQueue: "main", workflowsPath, activities });
  const owner = await Worker.create({ connection, taskQueue: "owner", activities });
  const result = temporal.client.workflow.execute("chain", { taskQueue: "main", workflowId: "chained" });
  await Promise.all([worker.runUntil(result), owner.runUntil(result)]);

  await recordRun(artifacts.store, { ...RUN, engine: "temporal", runId: "chained" }, temporal.client);
  const manifest = await readManifest(artifacts.store, "chained");
  expect(manifest.histories.map(({ workflowId }) => workflowId)).toEqual(["chained", "child", "chained"]);
  expect(manifest.stages).toMatchObject([
    { name: "flaky", attempts: 3, status: "completed", lastFailure: "not yet" },
    { name: "inChild", attempts: 1 },
    { name: "ownersOwn", taskQueue: "owner" },
    { name: "last" },
  ]);
  expect(manifest.artifacts).toEqual([inner, state]);
});

test("a run cancelled before its workflow began still has a manifest that passes", async () => {
  const { store } = empty();
  await recordRun(store, { ...RUN, engine: "temporal", status: "cancelled", runId: "early" }, temporal.client);
  expect(await auditRun(store, "early")).toMatchObject({ passed: true, manifest: { status: "cancelled" } });
});

test("the first manifest of a run stays, and its error holds no secret", async () => {
  const { store } = empty();
  vi.stubEnv("TEMPORAL_API_KEY", "hunter2-key");
  await recordRun(store, { ...RUN, runId: "a", status: "failed", error: "refused hunter2-key" });
  vi.unstubAllEnvs();
  await recordRun(store, { ...RUN, runId: "a" });
  expect(await readManifest(store, "a")).toMatchObject({ status: "failed", error: "refused [secret]" });
});

test("an edited manifest and one from a later Leeway are named, and hide no other run", async () => {
  const { store } = empty();
  for (const runId of ["edited", "good"]) await recordRun(store, { ...RUN, runId });
  await writeManifest(store, { ...RUN, runId: "later", formatVersion: 2 });
  const text = Buffer.from(await store.get(manifestKey("edited"))).toString();
  await store.put(manifestKey("edited"), Buffer.from(text.replace("2025", "2024")));
  expect(await listManifests(store)).toMatchObject({
    manifests: [{ runId: "good" }],
    faults: [expect.stringMatching(/edited.*checksum/), expect.stringMatching(/later.*version 2/)],
  });
});
