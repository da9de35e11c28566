import { pathToFileURL } from "node:url";
import { builtFile } from "../infra/paths.ts";
import { defaultThreadCount, ThreadPool } from "../infra/threads/pool.ts";

export type Pools = ReturnType<typeof createPools>;

/** A pool for each kind of work, so that one run's training never holds up another's rounds. */
export function createPools(size = defaultThreadCount()) {
  return {
    // One thread, which keeps the files of the last case parsed.
    read: new ThreadPool<typeof import("./tasks/read.ts")>(tasksIn("read"), 1),
    wind: new ThreadPool<typeof import("./tasks/wind.ts")>(tasksIn("wind"), size),
    solve: new ThreadPool<typeof import("./tasks/solve.ts")>(tasksIn("solve"), size),
  };
}

export async function closePools(pools: Pools): Promise<void> {
  await Promise.all(Object.values(pools).map((pool) => pool.close()));
}

function tasksIn(name: string): URL {
  return pathToFileURL(builtFile(`activities/tasks/${name}.js`));
}
