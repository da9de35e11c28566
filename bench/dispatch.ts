/** The dispatch benchmark: npm run bench -- [--cases DIR] [--peer COMMAND] [--only one,four,groups,memory] [--runs 3] */
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { problemOf } from "../core/case/index.ts";
import { mean } from "../core/numbers.ts";
import { plantOf } from "../core/site/plant.ts";
import { siteOf } from "../core/site/problem.ts";
import { type GroupOptions, generateGroup } from "./dispatch/groups.ts";
import { type Measured, measureLeeway, measurePeer, median } from "./dispatch/measure.ts";
import { memoryOver } from "./dispatch/memory.ts";

const CAP = ["--time-limit", "120"];
const INLINE = ["--engine", "inline"];
const METHODS = {
  fast: INLINE,
  textbook: [...INLINE, "--algorithm", "textbook", ...CAP],
  admm: INLINE,
  "admm on Temporal": ["--engine", "temporal"],
  central: [...INLINE, "--coordination", "central", ...CAP],
};
const LONG_SECONDS = 10;

const { values: options } = parseArgs({
  options: {
    cases: { type: "string" },
    peer: { type: "string" },
    only: { type: "string", default: "one,four,groups,memory" },
    runs: { type: "string", default: "3" },
  },
});
const PARTS: Record<string, () => Promise<void>> = { one, four, groups, memory };
const folder = mkdtempSync(join(tmpdir(), "leeway-cases-"));
try {
  const parts = options.only.split(",");
  const unknown = parts.find((part) => !Object.hasOwn(PARTS, part));
  if (unknown !== undefined) throw new Error(`--only takes ${Object.keys(PARTS).join(", ")}, not "${unknown}".`);
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}`);
  for (const part of parts) await PARTS[part]();
} finally {
  rmSync(folder, { recursive: true });
}

async function one(): Promise<void> {
  heading("One microgrid");
  const [overTextbook, overPeer]: number[][] = [[], []];
  for (const file of casesOf("one", 1)) {
    const { seconds } = await leeway(file, "fast");
    const textbook = await leeway(file, "textbook");
    if (hasOpenBudget(file)) overTextbook.push(textbook.seconds / seconds);
    overPeer.push(...(await peer(file)).map((measured) => measured.seconds / seconds));
  }
  console.log();
  ratio("textbook ÷ fast, where the budget is partial and no ramp links the steps", overTextbook);
  ratio("peer ÷ fast", overPeer);
}

async function four(): Promise<void> {
  for (const file of casesOf("four", 4)) {
    heading("Four microgrids");
    const admm = await leeway(file, "admm");
    const temporal = await leeway(file, "admm on Temporal");
    const central = await leeway(file, "central");
    const peers = await peer(file);
    console.log(`\nTemporal adds ${(temporal.seconds - admm.seconds).toFixed(1)} s`);
    ratio("central ÷ admm", [central.seconds / admm.seconds]);
    ratio(
      "peer ÷ admm",
      peers.map(({ seconds }) => seconds / admm.seconds),
    );
  }
}

async function groups(): Promise<void> {
  heading("Synthetic groups");
  const seconds: number[] = [];
  for (const size of [4, 16, 40]) {
    const file = generated(`group-${size}`, { size, seed: 1 });
    seconds.push((await leeway(file, "admm")).seconds);
    await leeway(file, "central");
    // A peer that cannot finish sixteen is not given forty.
    if (size <= 16) await peer(file);
  }
  await leeway(generated("group-4-quarter-hours", { size: 4, seed: 1, stepMinutes: 15 }), "admm");
  console.log();
  ratio("forty ÷ four", [seconds[2] / seconds[0]]);
}

async function memory(): Promise<void> {
  const residentMb = await memoryOver(1000);
  console.log(`\n## Memory\n\nMB after each 100 solves: ${residentMb.map((mb) => mb.toFixed(0)).join(", ")}`);
  ratio("last ÷ first", [residentMb[residentMb.length - 1] / residentMb[0]]);
}

/** The files `PREFIX-*.json` of --cases; without that option, synthetic ones under the defaults and the article's rules. */
function casesOf(prefix: string, size: number): string[] {
  const { cases } = options;
  if (cases === undefined) {
    return [false, true].map((articleRules) =>
      generated(`${prefix}-synthetic${articleRules ? "-article" : ""}`, { size, seed: 1, articleRules }),
    );
  }
  const names = readdirSync(cases).filter((name) => name.startsWith(`${prefix}-`) && name.endsWith(".json"));
  return names.map((name) => resolve(cases, name));
}

function generated(name: string, group: GroupOptions): string {
  const file = join(folder, `${name}.json`);
  writeFileSync(file, JSON.stringify(generateGroup(group)));
  return file;
}

/** Whether the worst case is a real choice of steps that no ramp links. */
function hasOpenBudget(file: string): boolean {
  const problem = problemOf(JSON.parse(readFileSync(file, "utf8")));
  const { budgetSteps, steps, ramped } = plantOf(siteOf(problem, problem.microgrids[0]));
  return budgetSteps > 0 && budgetSteps < steps.length && !ramped;
}

function leeway(file: string, method: keyof typeof METHODS): Promise<Measured> {
  return row(file, method, () => measureLeeway(file, METHODS[method]));
}

async function peer(file: string): Promise<Measured[]> {
  const { peer: command } = options;
  return command === undefined ? [] : [await row(file, "peer", () => measurePeer(command, file))];
}

async function row(file: string, method: string, measure: () => Promise<Measured>): Promise<Measured> {
  const measured = await median(Number(options.runs), LONG_SECONDS, measure);
  const { seconds, finished, rounds, cost, gap, peakMb } = measured;
  const time = `${seconds.toFixed(2)}${finished ? "" : " (capped)"}`;
  const figures = [rounds, cost?.toFixed(2), gap === null ? null : (100 * gap).toFixed(2), peakMb?.toFixed(0)];
  console.log(`| ${[basename(file, ".json"), method, time, ...figures].join(" | ")} |`);
  return measured;
}

function heading(title: string): void {
  console.log(`\n## ${title}\n\n| case | method | seconds | rounds | cost | proven gap (%) | peak MB |`);
  console.log("|---|---|---|---|---|---|---|");
}

function ratio(label: string, ratios: number[]): void {
  if (ratios.length === 0) return;
  const over = ratios.length > 1 ? ` (geometric mean of ${ratios.length})` : "";
  console.log(`${label}: ${Math.exp(mean(ratios.map(Math.log))).toFixed(2)}${over}`);
}
