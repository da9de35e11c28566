/** The fault drill: node dist/bench/faults.js [--faults 30] [--seed 1] [--case FILE --day DAY] */
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { drill, type Trial } from "./support/drill.ts";
import { SMALL_CASE_DAY, writeSmallCase } from "./support/small-case.ts";

const TOLERANCE = 0.003;

const { values } = parseArgs({
  options: {
    faults: { type: "string", default: "30" },
    seed: { type: "string", default: "1" },
    case: { type: "string" },
    day: { type: "string", default: SMALL_CASE_DAY },
  },
});
const folder = realpathSync(mkdtempSync(join(tmpdir(), "leeway-drill-")));
const casePath = values.case ? resolve(values.case) : writeSmallCase(folder);
const settings = { folder, casePath, day: values.day, faults: Number(values.faults), seed: Number(values.seed) };

const trials: Trial[] = [];
console.log("| killed | after (s) | during | took (s) | retries | cost off by (%) | outcome |");
console.log("|---|---|---|---|---|---|---|");
for await (const trial of drill(settings)) {
  trials.push(trial);
  const { fault, stage, seconds, retries, failure } = trial;
  const when = [fault?.victim ?? "nothing", fault?.afterSeconds.toFixed(2) ?? "", stage ?? "", seconds.toFixed(1)];
  console.log(`| ${[...when, retries, (100 * offBy(trial)).toFixed(4), failure ?? "audit passed"].join(" | ")} |`);
}
const good = trials.slice(1).filter((trial) => !trial.failure && offBy(trial) <= TOLERANCE).length;
console.log(`\n${good} of ${settings.faults} disturbed runs gave an audited plan within ${100 * TOLERANCE} %.`);
if (good === settings.faults) rmSync(folder, { recursive: true });
else {
  console.log(`The last store and the server's database are in ${folder}.`);
  process.exitCode = 1;
}

function offBy({ worstCaseCost }: Trial): number {
  return Math.abs(Number(worstCaseCost) / Number(trials[0].worstCaseCost) - 1);
}
