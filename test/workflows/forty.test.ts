import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { planDay } from "../../index.ts";
import { auditRun } from "../../infra/audit/audit.ts";
import { folderStore, type Store } from "../../infra/store/index.ts";
import { createPools } from "../../workers/pools.ts";
import { createWorker } from "../../workers/worker.ts";
import { startTemporal, tempFolder } from "../support/index.ts";
import { givenCase, writeCase } from "./cases.ts";
import { storedHistories } from "./history.ts";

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
  const { histories, payloads } = await storedHistories(store, runId);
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

test("so do forty owners apart, whose workflow continues as new and still replays", async () => {
  const { client, namespace } = temporal;
  const shared = { client, namespace, connection: await temporal.workerConnection(), pools: createPools(1) };
  for (const microgrid of microgrids) {
    const home = tempFolder();
    const owner = { caseFile: writeCase({ microgrids: [microgrid] }, home), outDir: join(home, "out") };
    const worker = await createWorker({ ...shared, taskQueue: microgrid.id, owner, store: folderStore(home) });
    const working = worker.run();
    onTestFinished(() => {
      worker.shutdown();
      return working;
    });
  }
  const store = folderStore(tempFolder());
  const apart = microgrids.map(({ id }) => ({ id, taskQueue: id }));
  // The first rounds carry as much as any later one.
  const plan = await planDay(writeCase({ ...ring, microgrids: apart }), { store, timeLimitSeconds: 0.01 });
  expect([plan.microgrids.length, plan.degraded]).toEqual([40, undefined]);
  expect(plan.search.rounds[0].phase).toBe("relaxed");
  expect((await expectWithinLimits(store, plan.runId)).length).toBeGreaterThan(1);
  expect((await auditRun(store, plan.runId)).checks.map(({ status }) => status)).toEqual(Array(3).fill("passed"));
}, 300_000);
