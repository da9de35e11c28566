/** How the time grows with the steps and the microgrids, and how well a limit holds it. */
import { basename } from "node:path";
import { type Bench, INLINE } from "./bench.ts";
import { measureLeeway } from "./measure.ts";
import { heading, ratio, row } from "./table.ts";

/** No search closes this gap in time, so the limit is what ends it. */
const ENDLESS = ["--gap", "0.000001"];

export async function steps(bench: Bench): Promise<void> {
  bench.table("Quarter hours");
  const hours = await bench.leeway(bench.group({ size: 4 }));
  const quarters = await bench.leeway(bench.group({ size: 4, stepMinutes: 15 }));
  ratio("96 steps ÷ 24", [quarters.seconds / hours.seconds]);
}

export async function hundreds(bench: Bench): Promise<void> {
  bench.table("Hundreds of microgrids");
  const forty = await bench.leeway(bench.group({ size: 40 }));
  const fourHundred = await bench.leeway(bench.group({ size: 400 }));
  ratio("400 ÷ 40", [fourHundred.seconds / forty.seconds]);
}

export async function groups(bench: Bench): Promise<void> {
  const command = bench.rival("rsome");
  bench.table("Groups too large for one model");
  for (const size of [16, 40]) {
    const file = bench.group({ size });
    await bench.leeway(file);
    await bench.leeway(file, "central");
    // A peer that cannot finish sixteen is not given forty.
    if (command && size === 16) await bench.peer(file, command);
  }
}

/** A first plan is always finished, so each limit is set to twice the time that one takes. */
export async function limit(bench: Bench): Promise<void> {
  const columns = [
    "case",
    "coordination",
    "first plan (s)",
    "limit (s)",
    "took (s)",
    "overrun (s)",
    "within 10 % or 1 s",
  ];
  heading("The time limit", columns);
  const trials = [
    [bench.group({ size: 4, articleRules: true }), "central"],
    [bench.group({ size: 4, stepMinutes: 15 }), "admm"],
    [bench.group({ size: 16 }), "admm"],
  ];
  for (const [file, coordination] of trials) {
    const within = (seconds: number) =>
      measureLeeway(file, [...INLINE, ...ENDLESS, "--coordination", coordination, "--time-limit", `${seconds}`]);
    const first = (await within(0.001)).seconds;
    const allowed = Math.ceil(2 * first);
    const { seconds, finished } = await within(allowed);
    const holds = seconds - allowed <= Math.max(1, 0.1 * allowed);
    const figures = [first, allowed, seconds, Math.max(0, seconds - allowed)].map((figure) => figure.toFixed(2));
    row([basename(file, ".json"), coordination, ...figures, holds ? (finished ? "ended by itself" : "yes") : "no"]);
    if (!holds) process.exitCode = 1;
  }
}
