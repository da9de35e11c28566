/**
 * The whole `leeway run` command for a small case, from an empty LEEWAY_HOME, against another build of Leeway:
 * node dist/bench/start-up.js --against OTHER_CLONE [--case FILE] [--repeats 7]
 */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { range } from "../core/numbers.ts";
import { builtFile } from "../infra/paths.ts";
import { generateGroup } from "./dispatch/groups.ts";
import { start } from "./support/process.ts";

const { values } = parseArgs({
  options: { against: { type: "string" }, case: { type: "string" }, repeats: { type: "string", default: "7" } },
});
if (!values.against) throw new Error("Give --against, the folder of another clone that has been built.");
const commands = [resolve(values.against, "dist/cli/main.js"), builtFile("cli/main.js")];
const folder = mkdtempSync(join(tmpdir(), "leeway-start-up-"));
const caseFile = resolve(values.case ?? join(folder, "case.json"));
if (!values.case) writeFileSync(caseFile, JSON.stringify(generateGroup({ size: 1, seed: 1 })));
try {
  console.log("| engine | the other build (s) | this one (s) | times as quick |\n|---|---|---|---|");
  for (const engine of ["inline", "temporal"]) {
    const times = commands.map((): number[] => []);
    // In turn, so that other work on the machine slows both alike.
    for (const _ of range(Number(values.repeats))) {
      for (const [index, command] of commands.entries()) times[index].push(await secondsOf(command, engine));
    }
    const [other, own] = times.map((seconds) => seconds.toSorted((one, next) => one - next)[seconds.length >> 1]);
    console.log(`| ${engine} | ${other.toFixed(2)} | ${own.toFixed(2)} | ${(other / own).toFixed(2)} |`);
  }
} finally {
  rmSync(folder, { recursive: true });
}

async function secondsOf(command: string, engine: string): Promise<number> {
  const cwd = mkdtempSync(join(folder, "run-"));
  const begun = performance.now();
  const { status, stderr } = await start(
    process.execPath,
    [command, "run", caseFile, "--engine", engine, "--out", "out"],
    { cwd },
  ).done;
  if (status !== 0) throw new Error(stderr);
  return (performance.now() - begun) / 1000;
}
