import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { answerSecondsOf } from "../../activities/solve/negotiation.ts";
import { planDay } from "../../app/plan.ts";
import { withSession } from "../../app/session.ts";
import { folderStore, type Store } from "../../infra/store/index.ts";
import { startTemporal, tempFolder } from "../support/index.ts";
import { givenCase, learntCase, readJson, writeCase } from "./cases.ts";

vi.stubEnv("TEMPORAL_ADDRESS", (await startTemporal()).address);

/** What a scheduled run publishes when its input arrives with no time left. */
async function planAtDeadline(caseFile: string, day: string, store: Store) {
  const outDir = tempFolder();
  await withSession({ store }, async (session) => {
    const { casePath, inputs } = await session.snapshot(caseFile);
    const daily = { scheduleId: "site", outDir, inputsUntilMs: 0, trainUntilMs: 0, solveUntilMs: 0 };
    const settings = { coordination: "admm", algorithm: "fast" };
    await session.run(
      "plan",
      { casePath, inputs, day, seed: 1, settings, ownerTimeoutSeconds: 1, daily },
      async () => {},
    );
  });
  return readJson(outDir, day, "latest/plan.json");
}

/** The store, with each write of one kind of artifact held up. */
function slowed(store: Store, kind: string, ms: number): Store {
  const put = async (key: string, bytes: Uint8Array) => {
    if (key.startsWith(`artifacts/${kind}/`)) await sleep(ms);
    return store.put(key, bytes);
  };
  return { ...store, put };
}

test("with no time left to train, the last good model serves and the plan is marked degraded", async () => {
  const store = folderStore(tempFolder());
  const casePath = learntCase({ maxModelAgeDays: 0 });
  await planDay(casePath, { day: "2025-03-01", store, engine: "inline" });
  // Temporal notices a timeout after up to a second or two, within which so brief a training could end.
  const { degraded, microgrids } = await planAtDeadline(casePath, "2025-03-02", slowed(store, "features", 4000));
  expect(degraded).toContain("site: training failed, so the model learnt up to 2025-02-28 serves. Time ran out.");
  expect(microgrids[0].wind.learnt.trainedThrough).toBe("2025-02-28");
});

test("with no time left to solve, the best verified plan goes out, marked degraded", async () => {
  // A search is always given one second. This store uses that up, however quick the solver is.
  const store = slowed(folderStore(tempFolder()), "rounds", 1000);
  const { degraded, search } = await planAtDeadline(writeCase(givenCase(2, 24)), "2025-03-02", store);
  expect(search.status).toBe("timeLimit");
  expect(degraded).toEqual([expect.stringMatching(/^Time ran out/)]);
});

test.each([
  ["its own timeout while there is time", 500, 120],
  ["until the search must end", 60, 60],
  ["a moment for the closing rounds after that", -10, 20],
])("an owner has %s", (_, secondsLeft, secondsGiven) => {
  expect(answerSecondsOf({ ownerTimeoutSeconds: 120, solveUntilMs: secondsLeft * 1000 }, 0)).toBe(secondsGiven);
});
