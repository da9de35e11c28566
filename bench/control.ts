/**
 * Times a replan and a backtest of one way, once the case's series are learnt.
 *
 *     node dist/bench/control.js CASE FROM TO
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { backtest, planDay, replan } from "../index.ts";
import { folderStore } from "../infra/store/index.ts";

const [casePath, from, to] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "leeway-bench-"));
const options = { engine: "inline" as const, store: folderStore(folder) };

async function timed<Result>(what: string, work: () => Promise<Result>): Promise<Result> {
  const [startMs, cpu] = [performance.now(), process.cpuUsage()];
  const result = await work();
  const { user, system } = process.cpuUsage(cpu);
  const seconds = [(performance.now() - startMs) / 1e3, (user + system) / 1e6].map((value) => value.toFixed(1));
  console.log(`| ${what} | ${seconds.join(" | ")} | ${(process.resourceUsage().maxRSS / 1024).toFixed(0)} |`);
  return result;
}

try {
  console.log("| what | wall, s | CPU, s | peak memory so far, MB |\n|---|---|---|---|");
  const plan = await timed("learning, and the first plan", () => planDay(casePath, { ...options, day: from }));
  for (const share of [0.25, 0.5, 0.75]) {
    const at = plan.times?.[Math.floor(share * plan.times.length)] ?? "";
    await timed(`replan at ${at}`, () => replan(casePath, { ...options, plan, at }));
  }
  await timed(`backtest of Leeway, ${from} to ${to}`, () =>
    backtest(casePath, { ...options, from, to, ways: ["leeway"] }),
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
