import { expect, test, vi } from "vitest";
import { auditRun } from "../../app/audit.ts";
import { payloadsOn, storedHistories } from "../../bench/support/history.ts";
import { keyIn, withOwnersApart } from "../../bench/support/owners.ts";
import { planDay } from "../../index.ts";
import { folderStore, type Store } from "../../infra/store/index.ts";
import { startTemporal, tempFolder } from "../support/index.ts";
import { givenCase, writeCase } from "./cases.ts";

const temporal = await startTemporal();
vi.stubEnv("TEMPORAL_ADDRESS", temporal.address);

/** What crosses Temporal does not depend on the devices, so these are the quickest to solve. */
const ring = givenCase(40, 24, 2);
const microgrids = ring.microgrids.map(({ id, load, grid, wind }) => ({
  id,
  load: { electric: load.electric },
  grid,
  wind: { ...wind, budgetHours: 0 },
}));

async function expectWithinLimits(store: Store, runId: string) {
  const { histories } = await storedHistories(store, runId);
  const payloads = [];
  for await (const workflow of payloadsOn(temporal.client)) payloads.push(...workflow.payloads);
  expect(payloads.length).toBeGreaterThan(8);
  expect(Math.max(...payloads.map(({ length }) => length))).toBeLessThan(256_000);
  expect(Math.max(...histories.map(({ length }) => length))).toBeLessThan(10_000);
  return histories;
}

test("forty microgrids agree through Temporal with small payloads and a short history", async () => {
  const store = folderStore(tempFolder());
  const warn = vi.spyOn(process, "emitWarning");
  const plan = await planDay(writeCase({ ...ring, microgrids }), { store });
  expect(warn).not.toHaveBeenCalled();
  expect([plan.microgrids.length, plan.tieLines.length, plan.search.status]).toEqual([40, 80, "converged"]);
  await expectWithinLimits(store, plan.runId);
}, 300_000);

test("so do forty that 32 owners keep apart, whose letters stay out of the run's history", async () => {
  const store = folderStore(tempFolder());
  const { publicKey: coordinatorKey, env } = await keyIn(tempFolder());
  vi.stubEnv("LEEWAY_KEY_FILE", env.LEEWAY_KEY_FILE);
  const group = { coordinatorKey, whole: { ...ring, microgrids }, owners: 32, folder: tempFolder() };
  // The first rounds carry as much as any later one.
  const plan = await withOwnersApart(temporal, group, (shared) => planDay(shared, { store, timeLimitSeconds: 0.01 }));
  expect([plan.microgrids.length, plan.degraded]).toEqual([40, undefined]);
  expect(plan.search.rounds[0].phase).toBe("relaxed");
  expect((await expectWithinLimits(store, plan.runId)).flat().length).toBeLessThan(200);
  expect((await auditRun(store, plan.runId)).checks.map(({ status }) => status)).toEqual(Array(4).fill("passed"));
}, 300_000);
