import { pathToFileURL } from "node:url";
import { builtFile } from "../../infra/paths.ts";
import { defaultThreadCount, ThreadPool } from "../../infra/threads/pool.ts";

export type Pools = ReturnType<typeof createPools>;

/** A pool for each kind of work, so that one run's training never holds up another's rounds. */
export function createPools(size = defaultThreadCount(), givesWay = false) {
  quietTensorFlow();
  return {
    // One thread, which keeps the files of the last case parsed.
    read: new ThreadPool<typeof import("../tasks/read.ts")>(tasksIn("read"), 1, {
      loadHere: () => import("../tasks/read.ts"),
      givesWay,
    }),
    forecast: new ThreadPool<typeof import("../tasks/forecast.ts")>(tasksIn("forecast"), size, { givesWay }),
    solve: new ThreadPool<typeof import("../tasks/solve.ts")>(tasksIn("solve"), size, { givesWay }),
  };
}

export async function closePools(pools: Pools): Promise<void> {
  await Promise.all(Object.values(pools).map((pool) => pool.close()));
}

/** Pools that nobody is using, and the settings with which their threads started. */
let spare: { pools: Pools; settings: string } | undefined;

/** Lends pools to `use`. Their threads stay for a while afterwards, so the next call finds its modules loaded and warm. */
export async function withPools<T>(use: (pools: Pools) => Promise<T>): Promise<T> {
  const lent = takeSpare();
  try {
    return await use(lent.pools);
  } finally {
    if (spare) await closePools(lent.pools);
    else spare = lent;
  }
}

/** Gets a solver ready for the next `withPools`, on another core, while the caller loads its modules and reads its case. */
export function warmSolver(): void {
  spare = takeSpare();
  // Whatever is amiss shows again in the first real task.
  spare.pools.solve.run("warmUp", {}, { lane: 0 }).catch(() => {});
}

function takeSpare() {
  quietTensorFlow();
  // A thread keeps a copy of the environment.
  const settings = JSON.stringify(process.env);
  const found = spare;
  spare = undefined;
  if (found?.settings === settings) return found;
  if (found) void closePools(found.pools);
  return { pools: createPools(), settings };
}

/** Its addon reads the process's environment, of which a thread has only a copy. */
function quietTensorFlow(): void {
  process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
}

function tasksIn(name: string): URL {
  return pathToFileURL(builtFile(`bundled/${name}.js`));
}
