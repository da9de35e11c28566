// Gives the command oversized inputs under a 512 MB heap, and the largest case that it allows.
// Usage: node dist/bench/limits.js. Exits 1 unless each is refused by a named limit within 5 s, and the last is valid.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CASE_LIMITS } from "../core/case/limits.ts";
import { range } from "../core/numbers.ts";

const MAIN = fileURLToPath(new URL("../cli/main.js", import.meta.url));
const MOST_SECONDS = 5;

const lines = (count: number, line: (at: number) => string) => `${range(count).map(line).join("\n")}\n`;
const group = (count: number, load: string) =>
  "prices: {dayAhead: {buy: 0.2, sell: 0}, gas: 0.5}\nstepMinutes: 15\nmicrogrids:\n" +
  lines(count, (at) => `  - {id: m${at}, load: {electric: ${load}}, grid: {maxKw: 500}}`);
const wide = (cell: (column: number) => string) => range(300_000).map(cell).join();

const INPUTS: [name: string, status: number, content: () => string][] = [
  ["300,000 columns", 2, () => `time,${wide((at) => `c${at}`)}\n2025-01-01 00:00,${wide(() => "1")}\n`],
  ["200,000 keys", 2, () => lines(200_000, (at) => `k${at}: 1`)],
  ["30,000 microgrids", 2, () => group(30_000, "100")],
  ["3,000 microgrids", 2, () => group(3000, "100")],
  ["1,500,000 values", 2, () => group(1, `[${Array(1_500_000).fill(1)}]`)],
  ["1,500,000 values, one on each line", 2, () => `name:\n${"- 1\n".repeat(1_500_000)}`],
  [
    "2,000 microgrids with 96 values each",
    0,
    () => group(CASE_LIMITS.microgrids, `[${range(96).map((kw) => 100 + kw)}]`),
  ],
];

const folder = mkdtempSync(join(tmpdir(), "leeway-bench-"));
try {
  for (const [name, wanted, content] of INPUTS) {
    writeFileSync(join(folder, "input"), content());
    const command = name.includes("columns") ? ["read", "input", "--column", "c1"] : ["check", "input"];
    const startMs = performance.now();
    const { status, stderr } = spawnSync(process.execPath, ["--max-old-space-size=512", MAIN, ...command], {
      cwd: folder,
      encoding: "utf8",
    });
    const seconds = (performance.now() - startMs) / 1000;
    console.log(`${name}: exit ${status} after ${seconds.toFixed(1)} s  ${stderr.trim().slice(0, 120)}`);
    if (status !== wanted || (wanted === 2 && (seconds > MOST_SECONDS || !/limit/.test(stderr)))) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
