/** One group, with its microgrids shared out among more and more `leeway worker` processes of one thread each. */
import { existsSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { range } from "../../core/numbers.ts";
import { connectTemporal } from "../../infra/temporal/index.ts";
import { type InlineCase, keyIn } from "../support/owners.ts";
import { type Running, startLeeway } from "../support/process.ts";
import type { Bench } from "./bench.ts";
import { generateGroup } from "./groups.ts";
import { measureLeeway } from "./measure.ts";
import { heading, ratio, row } from "./table.ts";

const SIZE = 24;
const TICKS_PER_SECOND = 100;

export async function spread({ folder }: Bench): Promise<void> {
  heading(`${SIZE} microgrids on workers apart`, [
    "workers",
    "seconds",
    "rounds",
    "cost",
    "CPU seconds of each worker",
  ]);
  const counts = [1, 2, 4, 8].filter((count) => count <= Math.max(2, availableParallelism()));
  const temporal = await connectTemporal({ env: { ...process.env, ...localTo(folder) } });
  try {
    const seconds: number[] = [];
    for (const count of counts) seconds.push(await planOn(count, folder, temporal.address));
    ratio(`1 worker ÷ ${counts.at(-1)}`, [seconds[0] / seconds[seconds.length - 1]]);
  } finally {
    await temporal.close();
  }
}

function localTo(folder: string) {
  return { LEEWAY_HOME: join(folder, "server"), TEMPORAL_ADDRESS: "", TEMPORAL_PROFILE: "" };
}

async function planOn(count: number, folder: string, address: string): Promise<number> {
  const whole = generateGroup({ size: SIZE, seed: 1 }) as InlineCase;
  const env = { TEMPORAL_ADDRESS: address, LEEWAY_THREADS: "1" };
  const queueOf = (index: number) => `owner-${(index % count) + 1}-of-${count}`;
  const home = (content: object): string => {
    const cwd = mkdtempSync(join(folder, "home-"));
    writeFileSync(join(cwd, "case.json"), JSON.stringify(content));
    return cwd;
  };
  const [coordinator, ...keys] = await Promise.all(
    range(count + 1).map(() => keyIn(mkdtempSync(join(folder, "key-")))),
  );
  const coordinatorKey = coordinator.publicKey;
  const workers = range(count).map((place) => {
    const microgrids = whole.microgrids.filter((_, index) => index % count === place);
    const cwd = home({ ...whole, microgrids, tieLines: [], coordinatorKey });
    return startLeeway(["worker", "--task-queue", queueOf(place), "--case", "case.json", "--out", "out"], {
      cwd,
      env: { ...env, ...keys[place].env },
    });
  });
  try {
    await Promise.all(workers.map((worker) => worker.printed(/ready on the task queue/)));
    const before = workers.map(cpuSecondsOf);
    const microgrids = whole.microgrids.map(({ id }, index) => ({
      id,
      taskQueue: queueOf(index),
      publicKey: keys[index % count].publicKey,
    }));
    const shared = join(home({ ...whole, microgrids, coordinatorKey }), "case.json");
    const { seconds, rounds, cost } = await measureLeeway(shared, ["--engine", "temporal"], {
      ...env,
      ...coordinator.env,
    });
    const used = workers.map((worker, place) => cpuSecondsOf(worker) - before[place]).filter(Number.isFinite);
    row([count, seconds.toFixed(2), rounds, cost?.toFixed(2), used.map((cpu) => cpu.toFixed(1)).join(", ")]);
    return seconds;
  } finally {
    await Promise.all(workers.map((worker) => worker.stop()));
  }
}

/** Known only on Linux. */
function cpuSecondsOf({ child }: Running): number {
  const file = `/proc/${child.pid}/stat`;
  if (!existsSync(file)) return Number.NaN;
  const [user, system] = readFileSync(file, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}
