import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { listManifests, writeManifest } from "../../activities/runs/manifest.ts";
import { auditRun } from "../../app/audit.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { replayFaults } from "../../infra/temporal/replay.ts";
import { ROOT, tempFolder } from "../support/index.ts";

const RELEASES = join(ROOT, "test/fixtures/releases");
const statuses = ({ checks }) => Object.fromEntries(checks.map(({ name, status }) => [name, status]));

describe.each(readdirSync(RELEASES))("what release %s recorded", (release) => {
  test("passes today's audit, however each run ended", async () => {
    const store = folderStore(join(RELEASES, release, "store"));
    const { manifests, faults } = await listManifests(store);
    expect(faults).toEqual([]);
    expect(new Set(manifests.map(({ status }) => status))).toEqual(new Set(["completed", "failed", "cancelled"]));
    for (const { runId, kind, status } of manifests) {
      const audit = await auditRun(store, runId);
      const plan = kind === "plan" && status === "completed" ? "passed" : "skipped";
      expect(audit.checks.flatMap((check) => check.faults)).toEqual([]);
      expect(statuses(audit)).toEqual({ hashes: "passed", replay: "passed", plan });
    }
  });

  test("replays in every kind of workflow", async () => {
    const folder = join(RELEASES, release, "histories");
    const names = readdirSync(folder);
    for (const kind of ["recorded", "daily", "backtest", "study", "plan-continued_as_new"]) {
      expect(names).toContainEqual(expect.stringContaining(kind));
    }
    const histories = names.map((name) => JSON.parse(String(gunzipSync(readFileSync(join(folder, name))))));
    expect(await replayFaults(histories)).toEqual([]);
  });
});

describe("a forged run whose hashes all match", () => {
  async function copy() {
    const store = folderStore(tempFolder());
    cpSync(join(RELEASES, readdirSync(RELEASES)[0], "store"), store.location, { recursive: true });
    const manifest = (await listManifests(store)).manifests.find(({ solver }) => solver);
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

  test("fails if its history took a step that today's workflow would not", async () => {
    const { artifacts, manifest, auditWith } = await copy();
    const [first] = manifest.histories;
    const text = Buffer.from(await artifacts.getBytes(first)).toString();
    const other = text.replace(/"activityType":\{"name":"/, "$&other");
    const histories = [{ ...first, ...(await artifacts.putBytes("history", "json", Buffer.from(other))) }];
    expect(await auditWith({ histories })).toEqual({ hashes: "passed", replay: "failed", plan: "passed" });
  });
});
