import highs from "highs";
import type { Solver } from "../core/solver/program.ts";

/** A new instance of HiGHS with a clock. After a WebAssembly abort the instance is spent: load another. */
export async function loadSolver(): Promise<Solver> {
  // The package's types describe its CommonJS build; the ES module's default export is the loader itself.
  const load = highs as unknown as typeof highs.default;
  return { highs: await load(), now: () => performance.now() / 1000 };
}
