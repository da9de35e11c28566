/**
 * Sets the yardstick beside simple rules that were written and tuned apart from Leeway. The folder holds cases, and a
 * trials.json that gives for each its days, the price of a kWh left in store, and its cost idle and under such a rule.
 *
 *     node dist/bench/yardstick.js FOLDER [GROUP...]
 */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { earlierDays } from "../activities/case/earlier.ts";
import { openCase } from "../activities/case/index.ts";
import { readPastDay } from "../activities/case/past.ts";
import { simulateDay } from "../core/backtest/day.ts";
import { asItCame } from "../core/backtest/past.ts";
import type { SimulatedDay, Start } from "../core/backtest/simulated.ts";
import { total } from "../core/numbers.ts";
import { daysFromTo } from "../core/series/horizon.ts";
import { isTuningDay } from "../core/yardstick/tune.ts";
import { loadSolver } from "../infra/highs.ts";

interface Trial {
  name: string;
  group: string;
  case: string;
  from: string;
  to: string;
  leftPrice: number;
  costs: { idle: number; rule: number; perfect: number };
}

const [folder, ...only] = process.argv.slice(2);
const { trials } = JSON.parse(readFileSync(join(folder, "trials.json"), "utf8")) as { trials: Trial[] };
const chosen = trials.filter(({ group }) => only.length === 0 || only.includes(group));
const solver = await loadSolver();

/** The way `rules` of a backtest. It reads no forecast but of an auction's prices, so no load or supply is learnt here. */
async function costOf({ case: path, from, to, leftPrice }: Trial): Promise<{ cost: number; names: string[] }> {
  const file = await openCase(join(folder, path));
  const settings = { coordination: "admm", algorithm: "fast" } as const;
  const days: SimulatedDay[] = [];
  let startKwh = 0;
  for (const date of daysFromTo(from, to)) {
    const { past } = await readPastDay(file, date, file.spec.auction !== undefined);
    const day = { ...past, problem: asItCame(past).problem };
    const earlier = date === from || isTuningDay(date) ? await earlierDays(file, date) : undefined;
    if (date === from)
      startKwh = total(
        day.problem.microgrids[0].devices.map((spec) => ("capacityKwh" in spec && spec.initialKwh) || 0),
      );
    const start: Start | undefined = days.at(-1)?.next;
    days.push(simulateDay(solver, { way: "rules", day, learnt: [], settings, seed: 1, earlier, start }));
  }
  const endKwh = total(Object.values(days.at(-1)?.next.real[0].devices ?? {}).map(({ kwh = 0 }) => kwh));
  return {
    cost: total(days.map(({ outcome }) => outcome.cost)) - leftPrice * (endKwh - startKwh),
    names: [...new Set(days.map(({ outcome }) => outcome.yardstick?.name ?? ""))],
  };
}

console.log("| trial | the rule saves | the yardstick saves | CPU, s | with |\n|---|---|---|---|---|");
const saved = new Map<Trial, number>();
for (const trial of chosen) {
  const cpu = process.cpuUsage();
  const { cost, names } = await costOf(trial);
  const { idle, rule } = trial.costs;
  saved.set(trial, idle - cost);
  const cells = [idle - rule, idle - cost, process.cpuUsage(cpu).user / 1e6].map((value) => value.toFixed(2));
  console.log(`| ${trial.name} | ${cells.join(" | ")} | ${names.join("; ")} |`);
}

console.log("\n| group | share of the rule's saving | the same, each trial by what could be saved |\n|---|---|---|");
for (const group of new Set(chosen.map((trial) => trial.group))) {
  const own = chosen.filter((trial) => trial.group === group);
  const shares = [() => 1, ({ costs }: Trial) => 1 / (costs.idle - costs.perfect)].map(
    (weight) =>
      total(own.map((trial) => weight(trial) * (saved.get(trial) ?? 0))) /
      total(own.map((trial) => weight(trial) * (trial.costs.idle - trial.costs.rule))),
  );
  console.log(`| ${group} | ${shares.map((share) => `${(100 * share).toFixed(1)} %`).join(" | ")} |`);
  if (Math.min(...shares) < 0.95) process.exitCode = 1;
}
