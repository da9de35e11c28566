// Records what a release makes of each case in test/fixtures/cases: its exported model, its problem and its plan.
// The tests then show what later releases leave unchanged. Usage: node scripts/record-models.js [ROOT OF A BUILT RELEASE]
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

const root = resolve(process.argv[2] ?? ".");
const built = (path) => import(pathToFileURL(join(root, "dist", path)));
const { problemOf } = await built("core/case/index.js");
const { dispatchInProcess } = await built("core/coordination/index.js");
const { exportModel } = await built("core/dispatch/export.js");
const { scheduleCsv } = await built("core/plan/csv.js");
const solver = await (await built("infra/highs.js")).loadSolver();

const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const target = join("test/fixtures/releases", version, "models");
mkdirSync(target, { recursive: true });
for (const name of readdirSync("test/fixtures/cases")) {
  const problem = problemOf(JSON.parse(readFileSync(join("test/fixtures/cases", name), "utf8")));
  const plan = dispatchInProcess(solver, problem, { coordination: "central", algorithm: "fast" });
  const record = { problem, plan, csv: scheduleCsv(plan), model: exportModel(solver, problem, "lp") };
  writeFileSync(join(target, `${name}.gz`), gzipSync(JSON.stringify(record)));
}
