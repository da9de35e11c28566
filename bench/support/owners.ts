import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createPools } from "../../activities/pools.ts";
import { createWorker } from "../../app/engines/worker.ts";
import { range } from "../../core/numbers.ts";
import { folderStore } from "../../infra/store/index.ts";
import type { Temporal } from "../../infra/temporal/index.ts";

export interface InlineCase {
  microgrids: { id: string }[];
}

/**
 * Shares a case's microgrids out among owners, each a worker in this process with its own store and task queue, and
 * calls `use` with the path of the shared case.
 */
export async function withOwnersApart<T>(
  temporal: Temporal,
  { whole, owners, folder }: { whole: InlineCase; owners: number; folder: string },
  use: (sharedCase: string) => Promise<T>,
): Promise<T> {
  const { client, namespace } = temporal;
  const shared = { client, namespace, connection: await temporal.workerConnection(), pools: createPools() };
  const write = (home: string, content: object) => {
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, "case.json"), JSON.stringify(content));
    return join(home, "case.json");
  };
  const queueOf = (index: number) => `owner-${index % owners}`;
  const workers = await Promise.all(
    range(owners)
      .map(queueOf)
      .map((taskQueue) => {
        const home = join(folder, taskQueue);
        const microgrids = whole.microgrids.filter((_, index) => queueOf(index) === taskQueue);
        const owner = { caseFile: write(home, { ...whole, microgrids, tieLines: [] }), outDir: home };
        return createWorker({ ...shared, taskQueue, owner, store: folderStore(join(home, "store")) });
      }),
  );
  const working = workers.map((worker) => worker.run());
  try {
    const microgrids = whole.microgrids.map(({ id }, index) => ({ id, taskQueue: queueOf(index) }));
    return await use(write(folder, { ...whole, microgrids }));
  } finally {
    for (const worker of workers) worker.shutdown();
    await Promise.all(working);
  }
}
