// Reads one year and ten years of synthetic 10-minute rows in each format, and compares time and memory.
// Usage: node dist/bench/read.js, with REPEATS=1 and ROWS=2000 for a quick look. Exits 1 if ten times the rows take more than twelve times of either.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { range } from "../core/numbers.ts";
import { convertSeries } from "../core/series/index.ts";
import { DataFiles } from "../infra/files/index.ts";

const YEAR_ROWS = Number(process.env.ROWS ?? 52_560);
const REPEATS = Number(process.env.REPEATS ?? 3);
const MOST_RATIO = 12;

interface Cost {
  seconds: number;
  megabytes: number;
}

const [file, warmUp] = process.argv.slice(2);
if (file) console.log(JSON.stringify(await measure(file, warmUp)));
else await compare();

async function compare(): Promise<void> {
  const { WRITERS } = await import("./read-samples.ts");
  const folder = mkdtempSync(join(tmpdir(), "leeway-bench-"));
  console.log(`${cpus()[0].model}, Node ${process.version}; median of ${REPEATS} processes\n`);
  console.log("| format | size, 10 years | 1 year | 10 years | time ratio | memory ratio |\n|---|---|---|---|---|---|");
  try {
    for (const [format, write] of Object.entries(WRITERS)) {
      const [tiny, small, large] = [1000, YEAR_ROWS, 10 * YEAR_ROWS].map((rows) => {
        writeFileSync(join(folder, `${rows}`), write(rows));
        return join(folder, `${rows}`);
      });
      const [one, ten] = [small, large].map((path) => medianCost(path, tiny));
      const ratios = [ten.seconds / one.seconds, ten.megabytes / one.megabytes];
      const costs = [one, ten].map(({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`);
      const cells = [
        format,
        `${(statSync(large).size / 1e6).toFixed(0)} MB`,
        ...costs,
        ...ratios.map((r) => r.toFixed(1)),
      ];
      console.log(`| ${cells.join(" | ")} |`);
      if (ratios.some((ratio) => ratio > MOST_RATIO)) process.exitCode = 1;
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each reading has a process of its own, since peak memory never falls. */
function medianCost(path: string, tiny: string): Cost {
  const args = [fileURLToPath(import.meta.url), path, tiny];
  const costs: Cost[] = range(REPEATS).map(() =>
    JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" })),
  );
  const median = (key: keyof Cost) => costs.map((cost) => cost[key]).sort((a, b) => a - b)[REPEATS >> 1];
  return { seconds: median("seconds"), megabytes: median("megabytes") };
}

/** Processor time and the rise in peak memory. A small file goes first, so that loading the code flatters no ratio. */
async function measure(path: string, tiny: string): Promise<Cost> {
  const read = async (name: string) =>
    convertSeries(await new DataFiles(".").column({ file: name }, "Power", "UTC"), { quantity: "power" });
  await read(tiny);
  const before = { cpu: process.cpuUsage(), bytes: process.memoryUsage.rss() };
  await read(path);
  const { user, system } = process.cpuUsage(before.cpu);
  return { seconds: (user + system) / 1e6, megabytes: (peakBytes() - before.bytes) / 1e6 };
}

/** On Linux `maxRSS` starts from the parent's peak, so the process's own mark is read instead. */
function peakBytes(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS * 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) * 1024;
}
