import { expect, test, vi } from "vitest";
import { listManifests } from "../../activities/runs/manifest.ts";
import { problemOf } from "../../core/case/index.ts";
import { verifyPlan } from "../../core/plan/verify-plan.ts";
import { InfeasibleError, planDay } from "../../index.ts";
import { folderStore } from "../../infra/store/index.ts";
import { startTemporal, tempFolder } from "../support/index.ts";
import { givenCase, writeCase } from "./cases.ts";

vi.stubEnv("TEMPORAL_ADDRESS", (await startTemporal()).address);

const newStore = () => folderStore(tempFolder());

test("both engines give the same plan, by the same stages, and trading pays", async () => {
  const store = newStore();
  const casePath = writeCase(givenCase(3));
  const temporal = await planDay(casePath, { store });
  const inline = await planDay(casePath, { store, engine: "inline" });
  expect({ ...temporal, runId: "", solveSeconds: 0 }).toEqual({ ...inline, runId: "", solveSeconds: 0 });
  verifyPlan(problemOf(givenCase(3)), temporal);

  const { manifests } = await listManifests(store);
  expect(manifests.map(({ engine }) => engine)).toEqual(["inline", "temporal"]);
  const [one, other] = manifests.map(({ stages }) => [...new Set(stages.map(({ name }) => name))]);
  expect(one).toEqual(other);

  const central = await planDay(casePath, { store, engine: "inline", coordination: "central" });
  const alone = await planDay(casePath, { store, engine: "inline", coordination: "none" });
  expect(temporal.objective).toBeLessThan(central.objective + 0.01 * Math.abs(central.objective));
  expect(alone.objective).toBeGreaterThan(temporal.objective + 1);
});

test("an infeasible case keeps its error's class through Temporal, is tried once, and leaves a manifest", async () => {
  const store = newStore();
  const content = givenCase(1);
  content.microgrids[0].load.heat[2] = 700;
  const error = await planDay(writeCase(content), { store }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InfeasibleError);
  expect(error.message).toMatch(/case\.json:\d+ {2}mg0 cannot meet its heat load/);
  const [manifest] = (await listManifests(store)).manifests;
  expect(manifest).toMatchObject({ status: "failed", error: error.message });
  expect(manifest.stages.at(-1)).toMatchObject({ status: "failed", attempts: 1 });
});

test("an artifact that is damaged in mid-run is rebuilt", async () => {
  const sound = newStore();
  let damaged = 0;
  const put = (key: string, bytes: Uint8Array) =>
    sound.put(key, key.startsWith("artifacts/problem/") && damaged++ === 0 ? bytes.subarray(1) : bytes);
  const plan = await planDay(writeCase(givenCase(1)), { store: { ...sound, put } });
  expect(damaged).toBe(2);
  verifyPlan(problemOf(givenCase(1)), plan);
});

test("at the time limit a verified plan comes back with its true gap", async () => {
  const content = givenCase(2, 24);
  const plan = await planDay(writeCase(content), { store: newStore(), engine: "inline", timeLimitSeconds: 0.01 });
  expect(plan.search.status).toBe("timeLimit");
  expect(plan.gap).toBeGreaterThan(0);
  verifyPlan(problemOf(content), plan);
});

test("an outage between two stages does not use up the time limit", async () => {
  const sound = newStore();
  const clock = Date.now;
  let outageMs = 0;
  const late = vi.spyOn(Date, "now").mockImplementation(() => clock() + outageMs);
  const put = (key: string, bytes: Uint8Array) => {
    if (key.startsWith("artifacts/rounds/")) outageMs = 3_600_000;
    return sound.put(key, bytes);
  };
  const options = { store: { ...sound, put }, engine: "inline", timeLimitSeconds: 600 };
  const plan = await planDay(writeCase(givenCase(2)), options).finally(() => late.mockRestore());
  expect([outageMs, plan.search.status]).toEqual([3_600_000, "converged"]);
});
