/**
 * Sweeps objective.worstCaseWeight on days that the wind models have not seen.
 *
 *     node dist/bench/backtest-weight.js CASE FROM TO [--every 3] [--weights 0,0.1,0.3] [--coordination central]
 *
 * Each site learns from its history before FROM. Sampled days are not consecutive, so each starts as the case says.
 */
import { parseArgs } from "node:util";
import { liveDay, type Outcome } from "../core/backtest/day.ts";
import { fillWind } from "../core/backtest/measured.ts";
import { isKept, worstTenth } from "../core/backtest/summary.ts";
import type { PastDay } from "../core/backtest/ways.ts";
import { isRemote, type LocalMicrogrid } from "../core/case/index.ts";
import type { SolveSettings } from "../core/dispatch/problem.ts";
import { mean } from "../core/numbers.ts";
import { dayStartMs, daysFromTo } from "../core/series/index.ts";
import { forecastWind, learnWind, type WindModel } from "../core/wind/index.ts";
import { loadWeather, loadWindHistory, measuredWind, openCase, resolveDay } from "../infra/case/index.ts";
import { loadSolver } from "../infra/highs.ts";
import { Artifacts, openStore } from "../infra/store/index.ts";
import { loadTensorFlow } from "../infra/tensorflow/index.ts";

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
const models = new Map<string, WindModel>();

const days: PastDay[] = [];
for (const day of daysFromTo(from, to).filter((_, index) => index % Number(values.every) === 0))
  days.push(await pastDay(day));

const perfect = days.map((day) => liveDay(solver, "perfect", day, settings).outcome);
const trusting = days.map((day) => liveDay(solver, "forecastOnly", day, settings).outcome);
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
    days.map((day) => liveDay(solver, "leeway", weighted(day), settings).outcome),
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

async function pastDay(day: string): Promise<PastDay> {
  const { name, market, tieLines, microgrids } = await resolveDay(file, day);
  const past: PastDay = { problem: { name, market, tieLines, microgrids: [] }, articleWind: [], came: [] };
  for (const entry of microgrids) {
    if (isRemote(entry) || !entry.learn) throw new Error(`${entry.id} has no wind history here.`);
    const { id, microgrid, learn } = entry;
    const model = models.get(id) ?? (await learnt(id, learn));
    models.set(id, model);
    const { outlook } = forecastWind(model, await loadWeather(file, id, day, day), {
      ...learn,
      horizon: market.horizon,
    });
    past.problem.microgrids.push({ ...microgrid, wind: outlook });
    past.came.push(fillWind(await measuredWind(file, id, market.horizon), outlook.forecast));
  }
  return past;
}

async function learnt(id: string, learn: NonNullable<LocalMicrogrid["learn"]>): Promise<WindModel> {
  const artifacts = new Artifacts(await openStore());
  const history = await loadWindHistory(file, id, from);
  const train = async () =>
    learnWind(await loadTensorFlow(), history, dayStartMs(from, file.spec.timezone), { ...learn, seed: 1 });
  return artifacts.getJson(
    await artifacts.once("bench-model", [id, from], async () => artifacts.putJson("bench-model", await train())),
  );
}
