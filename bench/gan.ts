/**
 * Lives the same days with scenarios from resampled days and from a GAN's, after 14, 28 and 90 days of history. The
 * folder is that of `yardstick.js`. Each trial is lived on days that end before its own begin.
 *
 *     node dist/bench/gan.js FOLDER TRIAL... [--days 7] [--history 14,28,90]
 */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { loadHistory, loadRecord } from "../activities/case/history.ts";
import { type CaseFile, openCase } from "../activities/case/index.ts";
import { readPastDay } from "../activities/case/past.ts";
import { simulateDay } from "../core/backtest/day.ts";
import type { PastDay } from "../core/backtest/past.ts";
import type { Start } from "../core/backtest/simulated.ts";
import { learntSeries } from "../core/case/learnt.ts";
import type { Learnt } from "../core/decide/knowledge.ts";
import { Forecaster, learnSeries } from "../core/forecast/index.ts";
import { moments } from "../core/forecast/maths/statistics.ts";
import { total } from "../core/numbers.ts";
import { addDays, daysFromTo } from "../core/series/horizon.ts";
import type { SiteState } from "../core/site/state.ts";
import { loadSolver } from "../infra/highs.ts";
import { loadTensorFlow } from "../infra/tensorflow/index.ts";
import { since } from "./forecast-series.ts";
import { type Series, scenarioSources } from "./gan-sources.ts";

interface Trial {
  name: string;
  case: string;
  from: string;
  leftPrice: number;
  peakPrice?: number;
}

const SETTINGS = { method: "calibrated", confidence: 0.9, seed: 1 } as const;

const { positionals, values: options } = parseArgs({
  allowPositionals: true,
  options: { days: { type: "string", default: "7" }, history: { type: "string", default: "14,28,90" } },
});
const [folder, ...names] = positionals;
if (names.length === 0) throw new Error("Give the folder that holds trials.json, and the names of some trials.");
const { trials } = JSON.parse(readFileSync(join(folder, "trials.json"), "utf8")) as { trials: Trial[] };
const [solver, tensorflow] = [await loadSolver(), await loadTensorFlow()];

console.log("The bill, less what is left in store; and what each other source adds to it, with its standard error.\n");
console.log("| trial | days | history | the default | with the GAN's days | real days alone | the GAN's days alone |");
console.log(`${"|---".repeat(7)}|`);
for (const name of names) {
  const trial = trials.find((one) => one.name === name);
  if (!trial) throw new Error(`There is no trial "${name}" in ${folder}.`);
  const file = await openCase(join(folder, trial.case));
  const dates = datesBefore(trial, Number(options.days));
  const days: PastDay[] = [];
  for (const date of dates) days.push((await readPastDay(file, date, true)).past);
  for (const length of options.history.split(",").map(Number)) {
    const series = await learn(file, dates, days, length);
    const sources = await scenarioSources(tensorflow, series, days[0].plannedMs, file.spec.stepMinutes);
    const [own, ...others] = sources.map((learnt) => dailyCosts(days, learnt, trial.leftPrice));
    const cells = [total(own).toFixed(2), ...others.map((costs) => change(own, costs))];
    console.log(`| ${[name, `${dates[0]} to ${dates.at(-1)}`, length, ...cells].join(" | ")} |`);
  }
}

/** Under a peak charge they begin with the month before the trial's. */
function datesBefore({ from, peakPrice }: Trial, count: number): string[] {
  const first = peakPrice ? `${addDays(from, -1).slice(0, 8)}01` : addDays(from, -count);
  return daysFromTo(first, addDays(first, count - 1)).filter((date) => date < from);
}

async function learn(file: CaseFile, dates: string[], days: PastDay[], length: number): Promise<Series[]> {
  const [from, to] = [dates[0], dates[dates.length - 1]];
  const [{ plannedMs }, { nextPlannedMs }] = [days[0], days[days.length - 1]];
  const first = addDays(from, -length - 1);
  const learnt: Series[] = [];
  for (const one of learntSeries(file.spec)) {
    const history = await loadHistory(file, one, plannedMs);
    const record = await loadRecord(file, one, history, {
      from,
      to,
      knownUntilMs: nextPlannedMs + 864e5,
      isPast: true,
    });
    const model = await learnSeries(tensorflow, since(history, first), plannedMs, SETTINGS);
    const { id, series, value } = one;
    const source = { model, record: since(record, first), capacityKw: value.capacityKw ?? 1, name: `${id} ${series}` };
    learnt.push({ id, series, forecaster: new Forecaster(source) });
  }
  return learnt;
}

function dailyCosts(days: PastDay[], learnt: Learnt[], leftPrice: number): number[] {
  const settings = { coordination: "admm", algorithm: "fast" } as const;
  const storedKwh = ({ devices = {} }: SiteState) => total(Object.values(devices).map(({ kwh = 0 }) => kwh));
  let start: Start | undefined;
  return days.map((day) => {
    const { outcome, next } = simulateDay(solver, { way: "leeway", day, learnt, settings, seed: 1, start });
    start = next;
    return (
      outcome.cost - leftPrice * total(outcome.sites.map(({ began, ended }) => storedKwh(ended) - storedKwh(began)))
    );
  });
}

function change(own: number[], other: number[]): string {
  const changes = other.map((cost, day) => cost - own[day]);
  const error = (moments(changes).deviation * changes.length) / Math.sqrt(changes.length - 1);
  return `${total(changes) < 0 ? "" : "+"}${total(changes).toFixed(2)} ± ${error.toFixed(2)}`;
}
