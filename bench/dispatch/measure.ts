import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Plan } from "../../core/plan/plan.ts";
import { type Place, type Running, start, startLeeway } from "../support/process.ts";

/** One solve of one case. Null stands for what the solver does not tell. */
export interface Measured {
  seconds: number;
  rounds: number | null;
  cost: number | null;
  gap: number | null;
  peakMb: number | null;
  finished: boolean;
}

interface PeerReport {
  worstCaseCost: number | null;
  finished: boolean;
  buildSeconds: number;
  solveSeconds: number;
}

const PEER_SECONDS = 300;

/** Runs the real command in a new process and an empty store, so that nothing is warm. The time is `solveSeconds`. */
export async function measureLeeway(caseFile: string, options: string[], env?: Place["env"]): Promise<Measured> {
  const cwd = mkdtempSync(join(tmpdir(), "leeway-bench-"));
  try {
    const { peakMb } = await watched(startLeeway(["run", caseFile, "--out", "out", ...options], { cwd, env }));
    const plan: Plan = JSON.parse(readFileSync(join(cwd, "out/plan.json"), "utf8"));
    const { solveSeconds: seconds, worstCaseCost: cost, gap, search } = plan;
    return { seconds, rounds: search.rounds.length, cost, gap, peakMb, finished: search.status !== "timeLimit" };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** A peer takes a case file as its last argument, and ends its output with one line of JSON. */
export async function measurePeer([program, ...args]: string[], caseFile: string): Promise<Measured> {
  const running = start(program, [...args, caseFile]);
  const cap = setTimeout(() => running.stop(), 1000 * PEER_SECONDS);
  const unknown = { rounds: null, gap: null };
  try {
    const { stdout, peakMb } = await watched(running);
    const said = lastJsonIn<PeerReport>(stdout);
    const seconds = said.buildSeconds + said.solveSeconds;
    return { ...unknown, seconds, cost: said.worstCaseCost, peakMb, finished: said.finished };
  } catch (error) {
    if (!running.child.killed) throw error;
    return { ...unknown, seconds: PEER_SECONDS, cost: null, peakMb: null, finished: false };
  } finally {
    clearTimeout(cap);
  }
}

/** Runs a program that ends its output with one line of JSON. */
export async function lastJsonOf<Said>([program, ...args]: string[]): Promise<Said> {
  return lastJsonIn((await watched(start(program, args))).stdout);
}

function lastJsonIn<Said>(stdout: string): Said {
  return JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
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
