import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { listManifests, writeManifest } from "../../activities/runs/manifest.ts";
import { auditRun } from "../../app/audit.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { replayFaults } from "../../infra/temporal/replay.ts";
import { frozenWorkflows } from "../../migrations/frozen.ts";
import { WORKFLOWS_VERSION } from "../../workflows/names.ts";
import { copyOf, RELEASES, readZipped, recorded } from "../migrations/releases.ts";

const statuses = ({ checks }) => Object.fromEntries(checks.map(({ name, status }) => [name, status]));

describe.each(RELEASES)("what release %s recorded", (release) => {
  test("passes today's audit, however each run ended", async () => {
    const store = folderStore(recorded(release, "store"));
    const { manifests, faults } = await listManifests(store);
    expect(faults).toEqual([]);
    expect(new Set(manifests.map(({ status }) => status))).toEqual(new Set(["completed", "failed", "cancelled"]));
    for (const { runId, engine, result } of manifests) {
      const audit = await auditRun(store, runId);
      expect(audit.checks.flatMap((check) => check.faults)).toEqual([]);
      expect(statuses(audit)).toEqual({
        hashes: "passed",
        replay: engine === "inline" ? "skipped" : "passed",
        plan: result?.plan ? "passed" : "skipped",
        ...(result?.agreement && { signatures: "passed" }),
      });
    }
  });

  test("replays in the workflows that its manifests do not hold", async () => {
    const folder = recorded(release, "histories");
    const histories = readdirSync(folder).map((name) => readZipped(join(folder, name)));
    const versioned = frozenWorkflows(await firstHistory(release), WORKFLOWS_VERSION, release);
    expect(await replayFaults(histories, versioned)).toEqual([]);
  });
});

async function firstHistory(release) {
  const store = folderStore(recorded(release, "store"));
  const [stored] = (await listManifests(store)).manifests.flatMap(({ histories }) => histories);
  return JSON.parse(String(await new Artifacts(store).getBytes(stored)));
}

describe.each(RELEASES)("a forged run of %s whose hashes all match", (release) => {
  async function copy() {
    const store = folderStore(copyOf(release).store);
    const manifest = (await listManifests(store)).manifests.find(({ solver }) => solver?.caseName === "small");
    const auditWith = async (change) => {
      await writeManifest(store, { ...manifest, ...change, runId: "forged" });
      return statuses(await auditRun(store, "forged"));
    };
    return { artifacts: new Artifacts(store), manifest, auditWith };
  }

  test("fails if its plan does not balance", async () => {
    const { artifacts, manifest, auditWith } = await copy();
    const plan = await artifacts.getJson(manifest.result.plan);
    plan.microgrids[0].schedule.gridBuyKw[5] += 10;
    const result = { ...manifest.result, plan: await artifacts.putJson("plan", plan) };
    expect(await auditWith({ result })).toEqual({ hashes: "passed", replay: "passed", plan: "failed" });
  });

  test("fails if its history took a step that its workflow would not", async () => {
    const { artifacts, manifest, auditWith } = await copy();
    const [first] = manifest.histories;
    const text = Buffer.from(await artifacts.getBytes(first)).toString();
    const other = text.replace(/"activityType":\{"name":"/, "$&other");
    const histories = [{ ...first, ...(await artifacts.putBytes("history", "json", Buffer.from(other))) }];
    expect(await auditWith({ histories })).toEqual({ hashes: "passed", replay: "failed", plan: "passed" });
  });
});
