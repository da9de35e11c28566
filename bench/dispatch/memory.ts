import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { problemOf } from "../../core/case/index.ts";
import { dispatchInProcess } from "../../core/coordination/index.ts";
import { loadSolver } from "../../infra/highs.ts";
import { generateGroup } from "./groups.ts";
import { ratio } from "./table.ts";

/** One solve in this many is of a trading pair, so that ADMM's warm models are made and freed too. */
const PAIR_EVERY = 20;

export async function memory(): Promise<void> {
  const residentMb = await memoryOver(1000);
  console.log(`\n## Memory\n\nMB after each 100 solves: ${residentMb.map((mb) => mb.toFixed(0)).join(", ")}`);
  ratio("last ÷ first", [residentMb[residentMb.length - 1] / residentMb[0]]);
}

/** Solves different cases on one instance of HiGHS. Gives resident memory in MB after each tenth of them. */
async function memoryOver(solves: number): Promise<number[]> {
  setFlagsFromString("--expose-gc");
  const collectGarbage: () => void = runInNewContext("gc");
  const solver = await loadSolver();
  const residentMb: number[] = [];
  for (let seed = 1; seed <= solves; seed++) {
    const problem = problemOf(generateGroup({ size: seed % PAIR_EVERY === 1 ? 2 : 1, seed }));
    dispatchInProcess(solver, problem, { coordination: "admm", algorithm: "fast" });
    if (seed % Math.ceil(solves / 10) !== 0) continue;
    collectGarbage();
    residentMb.push(process.memoryUsage.rss() / 2 ** 20);
  }
  return residentMb;
}
