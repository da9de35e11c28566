/**
 * Sweeps objective.worstCaseWeight on days that the wind models have not seen.
 *
 *     node dist/bench/backtest-weight.js CASE FROM TO [--every 3] [--weights 0,0.1,0.3] [--coordination central]
 *
 * Each site learns from its history before FROM. Sampled days are not consecutive, so each starts as the case says.
 */
import { parseArgs } from "node:util";
import { openCase } from "../activities/case/index.ts";
import { readPastDay } from "../activities/case/past.ts";
import { problemOfDay } from "../activities/past.ts";
import { forecastWind } from "../app/plan.ts";
import { liveDay, type Outcome } from "../core/backtest/day.ts";
import { fillWind } from "../core/backtest/measured.ts";
import { isKept, worstTenth } from "../core/backtest/summary.ts";
import type { PastDay } from "../core/backtest/ways.ts";
import { mean } from "../core/numbers.ts";
import { daysFromTo } from "../core/series/index.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import { loadSolver } from "../infra/highs.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    every: { type: "string", default: "1" },
    weights: { type: "string", default: "0,0.05,0.1,0.2,0.3,0.5,1" },
    coordination: { type: "string", default: "central" },
  },
});
const [casePath, from, to] = positionals;
const settings = { coordination: values.coordination, algorithm: "fast" } as SolveSettings;
const file = await openCase(casePath);
const solver = await loadSolver();
const sites = await forecastWind(casePath, { from, to, engine: "inline" });

const days: PastDay[] = [];
for (const [index, day] of daysFromTo(from, to).entries()) {
  if (index % Number(values.every) === 0) days.push(await pastDay(day, index));
}

const perfect = days.map((day) => liveDay(solver, { way: "perfect", day, settings }).outcome);
const trusting = days.map((day) => liveDay(solver, { way: "forecastOnly", day, settings }).outcome);
console.log(
  `${days.length} days; perfect foresight costs ${mean(perfect.map(({ cost }) => cost)).toFixed(1)} a day.\n`,
);
console.log(
  "| weight | mean excess | worst tenth | promise held | mean promise | seconds a day |\n|---|---|---|---|---|---|",
);
printRow("forecast only", trusting);
for (const worstCaseWeight of values.weights.split(",").map(Number)) {
  const weighted = ({ problem, ...day }: PastDay) => ({
    ...day,
    problem: { ...problem, market: { ...problem.market, worstCaseWeight } },
  });
  printRow(
    String(worstCaseWeight),
    days.map((day) => liveDay(solver, { way: "leeway", day: weighted(day), settings }).outcome),
  );
}

function printRow(name: string, outcomes: Outcome[]): void {
  const excessOf = (way: Outcome[]) => way.map(({ cost }, day) => cost - perfect[day].cost);
  const against = (measure: (excesses: number[]) => number) => {
    const [own, base] = [outcomes, trusting].map((way) => measure(excessOf(way)));
    return `${own.toFixed(1)} (${(100 * (own / base - 1)).toFixed(1)} %)`;
  };
  const held = 100 * mean(outcomes.map(({ promised, cost }) => Number(isKept(promised, cost))));
  const cells = [name, against(mean), against(worstTenth), `${held.toFixed(0)} %`];
  const means = (["promised", "solveSeconds"] as const).map((field) =>
    mean(outcomes.map((day) => day[field])).toFixed(1),
  );
  console.log(`| ${[...cells, ...means].join(" | ")} |`);
}

async function pastDay(day: string, index: number): Promise<PastDay> {
  const read = await readPastDay(file, day);
  const problem = problemOfDay(read);
  const winds = problem.microgrids.map(({ id }) => sites.find((site) => site.id === id)?.days[index].outlook);
  return {
    problem: { ...problem, microgrids: problem.microgrids.map((part, place) => ({ ...part, wind: winds[place] })) },
    articleWind: [],
    came: winds.map((wind, place) => (wind ? fillWind(read.measuredKw[place] ?? [], wind.forecast) : null)),
  };
}
