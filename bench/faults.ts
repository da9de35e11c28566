/** The fault drill: node dist/bench/faults.js [--faults 100] [--seed 1] [--outage 360] */
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { total } from "../core/numbers.ts";
import { drill, FAULTS, type Trial } from "./support/drill.ts";

const { values } = parseArgs({
  options: {
    faults: { type: "string", default: "100" },
    seed: { type: "string", default: "1" },
    outage: { type: "string", default: "360" },
  },
});
const folder = realpathSync(mkdtempSync(join(tmpdir(), "leeway-drill-")));
const settings = {
  folder,
  faults: Number(values.faults),
  seed: Number(values.seed),
  outageSeconds: Number(values.outage),
};

const trials: Trial[] = [];
for await (const trial of drill(settings)) {
  trials.push(trial);
  const { days, fault = "undisturbed", stage = "no stage", findings } = trial;
  console.error(`${days[0]}  ${fault}, in ${stage}: ${findings.join(" ") || "all is well"}`);
}

console.log(
  "| fault | times | inside a stage | days | runs | findings | named within (s) |\n|---|---|---|---|---|---|---|",
);
for (const fault of [undefined, ...FAULTS]) {
  const own = trials.filter((trial) => trial.fault === fault);
  const sum = (count: (trial: Trial) => number) => total(own.map(count));
  const named = own.flatMap(({ namedSeconds }) => namedSeconds ?? []);
  const counts = [
    sum(({ stage }) => Number(!!stage)),
    sum(({ days }) => days.length),
    sum(({ runs }) => runs),
    sum(({ findings }) => findings.length),
  ];
  console.log(
    `| ${[fault ?? "none", own.length, ...counts, named.length > 0 ? Math.max(...named).toFixed(1) : ""].join(" | ")} |`,
  );
}
if (trials.every(({ findings }) => findings.length === 0)) rmSync(folder, { recursive: true });
else {
  console.log(`\nThe store, the plans and the server's database are in ${folder}.`);
  process.exitCode = 1;
}
