/** Where a solve's time goes, and what native HiGHS would save. */
import { basename, join } from "node:path";
import { builtFile } from "../../infra/paths.ts";
import type { Bench } from "./bench.ts";
import { lastJsonOf } from "./measure.ts";
import type { Split, Timed } from "./split-process.ts";
import { heading, ratio, row } from "./table.ts";

export async function split(bench: Bench): Promise<void> {
  const native = bench.script("highspy");
  const files = [bench.group({ size: 1 }), bench.group({ size: 1, stepMinutes: 15 }), bench.group({ size: 4 })];
  const splits: (Split & { name: string; model: string })[] = [];
  heading("Where the time goes, in ms on one thread", [
    "case",
    "loading HiGHS",
    "first solve",
    "of it Leeway's own code",
    "cold WebAssembly",
    "HiGHS itself",
    "a later solve",
  ]);
  for (const file of [...files, bench.siteCases()[0]]) {
    const name = basename(file, ".json");
    const model = join(bench.folder, `${name}.mps`);
    // A process of its own, since a process keeps the WebAssembly that it has compiled.
    const found = await lastJsonOf<Split>([
      process.execPath,
      builtFile("bench/dispatch/split-process.js"),
      file,
      model,
    ]);
    const { loading, first, later } = found;
    const parts = [loading, first.all, first.all - first.highs, first.highs - later.highs, later.highs, later.all];
    row([name, ...parts.map(inMs)]);
    splits.push({ ...found, name, model });
  }
  if (!native) return;
  heading("The exported model, in ms", ["case", "binaries", "warm WebAssembly", "native"]);
  const ratios: number[] = [];
  for (const { name, model, exported } of splits) {
    for (const [binaries, own] of Object.entries(exported)) {
      const theirs = await lastJsonOf<Timed>([...native, model, binaries]);
      if (Math.abs(theirs.objective - own.objective) > 2e-4 * Math.abs(own.objective)) {
        throw new Error(`${name}: native HiGHS gives ${theirs.objective}, and WebAssembly ${own.objective}.`);
      }
      row([name, binaries, inMs(own.seconds), inMs(theirs.seconds)]);
      ratios.push(own.seconds / theirs.seconds);
    }
  }
  ratio("WebAssembly ÷ native", ratios);
}

function inMs(seconds: number): string {
  return (1000 * seconds).toFixed(0);
}
