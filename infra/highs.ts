import { setFlagsFromString } from "node:v8";
import highs from "highs";
import type { Solver } from "../core/solver/program.ts";

/** A new instance of HiGHS with a clock. After a WebAssembly abort the instance is spent: load another. */
export async function loadSolver(): Promise<Solver> {
  // By default V8 spends 3 s of CPU optimising parts of HiGHS that barely run, on cores that the owners need.
  setFlagsFromString("--wasm-tiering-budget=200000000");
  // The package's types describe its CommonJS build; the ES module's default export is the loader itself.
  const load = highs as unknown as typeof highs.default;
  return { highs: await load(), now: () => performance.now() / 1000 };
}
