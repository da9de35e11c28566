/** The dispatch benchmark: npm run bench -- [--only PART,...] [--cases DIR] [--python PATH] [--peer COMMAND] [--runs 3] */
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { Bench } from "./dispatch/bench.ts";
import { coordinator } from "./dispatch/coordinator.ts";
import { groups, hundreds, limit, steps } from "./dispatch/growth.ts";
import { memory } from "./dispatch/memory.ts";
import { central, four, one, sites, textbook } from "./dispatch/rivals.ts";
import { split } from "./dispatch/split.ts";
import { spread } from "./dispatch/spread.ts";

const USUAL = { one, four, sites, steps, hundreds, limit, split, spread, coordinator };
const PARTS: Record<string, (bench: Bench) => unknown> = { ...USUAL, textbook, central, groups, memory };

const { values: options } = parseArgs({
  options: {
    cases: { type: "string" },
    python: { type: "string", default: "python3" },
    peer: { type: "string" },
    only: { type: "string", default: Object.keys(USUAL).join() },
    runs: { type: "string", default: "3" },
  },
});
const folder = mkdtempSync(join(tmpdir(), "leeway-cases-"));
try {
  const parts = options.only.split(",");
  const unknown = parts.find((part) => !Object.hasOwn(PARTS, part));
  if (unknown !== undefined) throw new Error(`--only takes ${Object.keys(PARTS).join(", ")}, not "${unknown}".`);
  if (!/^[1-9]\d*$/.test(options.runs)) throw new Error(`--runs takes a whole number from 1, not "${options.runs}".`);
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
  const bench = new Bench({ ...options, runs: Number(options.runs), folder });
  for (const part of parts) await PARTS[part](bench);
} finally {
  rmSync(folder, { recursive: true });
}
