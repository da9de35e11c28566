import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { storedHistories } from "../../bench/support/history.ts";
import { problemOf } from "../../core/case/index.ts";
import { verifyPlan } from "../../core/plan/verify-plan.ts";
import { planDay } from "../../index.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { decodeJson } from "../../infra/store/json.ts";
import { startLeeway, startTemporal, tempFolder, until } from "../support/index.ts";
import { givenCase, learntCase, writeCase } from "./cases.ts";

const { env } = await startTemporal();
vi.stubEnv("TEMPORAL_ADDRESS", env.TEMPORAL_ADDRESS);
const cwd = tempFolder();
const store = folderStore(join(cwd, ".leeway/store"));
let worker = startLeeway(["worker"], { cwd, env });

async function replaceWorker(): Promise<void> {
  await worker.stop("SIGKILL");
  worker = startLeeway(["worker"], { cwd, env });
}

test("a run whose worker is killed in training goes on from the last checkpoint", async () => {
  const shares: number[] = [];
  const onProgress = (working) => shares.push(...working.flatMap(({ share }) => share ?? []));
  const casePath = learntCase({ trainingSteps: 800 });
  const planning = planDay(casePath, { day: "2025-03-01", store, worker: false, onProgress });
  // Progress is reported too seldom to catch a brief training in the middle.
  await until("a checkpoint is stored", async () => (await store.list("checkpoints/")).length > 0);
  await replaceWorker();
  const { manifest } = await storedHistories(store, (await planning).runId);

  expect(manifest.stages.filter(({ attempts }) => attempts > 1)).toHaveLength(1);
  expect(shares).toEqual(shares.toSorted((one, other) => one - other));
  expect(await store.list("checkpoints/")).toEqual([]);
});

test("a run whose worker is killed during ADMM keeps the rounds that had finished", async () => {
  const earlier = await store.list("index/solve/");
  const planning = planDay(writeCase(givenCase(3, 24)), { store, worker: false });
  const finished = await until("some rounds are stored", async () => {
    const keys = (await store.list("index/solve/")).filter((key) => !earlier.includes(key));
    // Rounds count as finished once the index names them.
    const refs = await Promise.all(keys.map(async (key) => decodeJson(await store.get(key), key)));
    const states = await Promise.all(refs.map((ref) => new Artifacts(store).getJson(ref)));
    return states.find(({ coordination }) => coordination?.rounds.length > 0)?.coordination.rounds;
  });
  await replaceWorker();
  const plan = await planning;
  const { manifest, histories } = await storedHistories(store, plan.runId);

  expect(plan.search.rounds.slice(0, finished.length)).toEqual(finished);
  verifyPlan(problemOf(givenCase(3, 24)), plan);
  const workers = histories.flat().flatMap((event) => event.activityTaskCompletedEventAttributes?.identity ?? []);
  expect(new Set(workers).size).toBe(2);
  expect(manifest.stages.filter(({ attempts }) => attempts > 1).length).toBeLessThanOrEqual(1);
});
