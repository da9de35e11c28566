import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Plan } from "../../core/plan/plan.ts";
import { type Running, start, startLeeway } from "../support/process.ts";

/** One solve of one case. Null stands for what the solver does not tell. */
export interface Measured {
  seconds: number;
  rounds: number | null;
  cost: number | null;
  gap: number | null;
  peakMb: number | null;
  finished: boolean;
}

/** Runs the real command in a new process and an empty store, so that nothing is warm. The time is `solveSeconds`. */
export async function measureLeeway(caseFile: string, options: string[]): Promise<Measured> {
  const cwd = mkdtempSync(join(tmpdir(), "leeway-bench-"));
  try {
    const { peakMb } = await watched(startLeeway(["run", caseFile, "--out", "out", ...options], { cwd }));
    const plan: Plan = JSON.parse(readFileSync(join(cwd, "out/plan.json"), "utf8"));
    const { solveSeconds: seconds, worstCaseCost: cost, gap, search } = plan;
    return { seconds, rounds: search.rounds.length, cost, gap, peakMb, finished: search.status !== "timeLimit" };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** A peer takes a case file as its last argument, and ends its output with one line of JSON. */
export async function measurePeer(command: string, caseFile: string): Promise<Measured> {
  const { stdout, peakMb } = await watched(start("sh", ["-c", `exec ${command} "$1"`, "sh", caseFile]));
  const said: { worstCaseCost: number | null; finished: boolean; buildSeconds: number; solveSeconds: number } =
    JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  const seconds = said.buildSeconds + said.solveSeconds;
  return { seconds, rounds: null, cost: said.worstCaseCost, gap: null, peakMb, finished: said.finished };
}

/** The run of median time. Runs that take longer than `longSeconds` are not repeated. */
export async function median(runs: number, longSeconds: number, measure: () => Promise<Measured>): Promise<Measured> {
  const all = [await measure()];
  while (all.length < runs && all[0].seconds <= longSeconds) all.push(await measure());
  return all.sort((a, b) => a.seconds - b.seconds)[Math.floor(all.length / 2)];
}

/** Waits for a process, and reads its peak resident memory where the system is Linux. */
async function watched(running: Running): Promise<{ stdout: string; peakMb: number | null }> {
  let peakMb: number | null = null;
  const timer = setInterval(() => {
    try {
      const [, kb] = readFileSync(`/proc/${running.child.pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/) ?? [];
      if (kb) peakMb = Number(kb) / 1024;
    } catch {
      clearInterval(timer);
    }
  }, 50);
  const { status, stdout, stderr } = await running.done.finally(() => clearInterval(timer));
  if (status !== 0) throw new Error(`${running.child.spawnargs.join(" ")} ended with status ${status}:\n${stderr}`);
  return { stdout, peakMb };
}
