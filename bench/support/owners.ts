import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createPools } from "../../activities/runtime/pools.ts";
import { createWorker } from "../../app/engines/worker.ts";
import { range } from "../../core/numbers.ts";
import { newKey, saveKey } from "../../infra/keys/key.ts";
import { createLog } from "../../infra/log.ts";
import { folderStore } from "../../infra/store/index.ts";
import type { Temporal } from "../../infra/temporal/index.ts";

export interface InlineCase {
  microgrids: { id: string }[];
}

export interface Group {
  whole: InlineCase;
  owners: number;
  folder: string;
  coordinatorKey: string;
}

/** A new key, with the setting that gives it to a command. */
export async function keyIn(folder: string) {
  const [key, path] = [newKey(), join(folder, "key.pem")];
  await saveKey(path, key);
  return { key, publicKey: key.publicKey, env: { LEEWAY_KEY_FILE: path } };
}

/**
 * Shares a case's microgrids out among owners, each a worker in this process with its own store and task queue, and
 * calls `use` with the path of the shared case.
 */
export async function withOwnersApart<T>(
  temporal: Temporal,
  { whole, owners, folder, coordinatorKey }: Group,
  use: (sharedCase: string) => Promise<T>,
): Promise<T> {
  const { client, namespace } = temporal;
  const shared = {
    client,
    namespace,
    connection: await temporal.workerConnection(),
    pools: createPools(),
    log: createLog("error"),
  };
  const write = (home: string, content: object) => {
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, "case.json"), JSON.stringify(content));
    return join(home, "case.json");
  };
  const queueOf = (index: number) => `owner-${index % owners}`;
  const keys = range(owners).map(() => newKey());
  const workers = await Promise.all(
    keys.map((key, place) => {
      const taskQueue = queueOf(place);
      const home = join(folder, taskQueue);
      const microgrids = whole.microgrids.filter((_, index) => queueOf(index) === taskQueue);
      const owner = { caseFile: write(home, { ...whole, microgrids, tieLines: [] }), outDir: home, coordinatorKey };
      return createWorker({ ...shared, taskQueue, owner, key, store: folderStore(join(home, "store")) });
    }),
  );
  const working = workers.map((worker) => worker.run());
  try {
    const microgrids = whole.microgrids.map(({ id }, index) => ({
      id,
      taskQueue: queueOf(index),
      publicKey: keys[index % owners].publicKey,
    }));
    return await use(write(folder, { ...whole, microgrids, coordinatorKey }));
  } finally {
    for (const worker of workers) worker.shutdown();
    await Promise.all(working);
  }
}
