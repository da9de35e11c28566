// Compares ways to draw whole days, on training days only: node dist/bench/paths.js DATA [wind] [rye]

import { errorsOn, measuredDay } from "../core/forecast/errors.ts";
import { exampleDays, heldOutDays } from "../core/forecast/examples.ts";
import { boundsOf } from "../core/forecast/history/history.ts";
import * as learning from "../core/forecast/index.ts";
import { countBelow, moments } from "../core/forecast/maths/statistics.ts";
import { scoresByRank } from "../core/forecast/paths.ts";
import { mean, range, total } from "../core/numbers.ts";
import { dayHorizon, dayStartMs, daysFromTo } from "../core/series/index.ts";
import { loadTensorFlow } from "../infra/tensorflow/index.ts";
import { readRye } from "./forecast-series.ts";
import { type Member, waysToDraw } from "./path-ways.ts";
import { readZones, withNeighbours } from "./wind-sites.ts";

const COUNTS = [8, 48];
const SETTINGS = { method: "calibrated", confidence: 0.9, seed: 1 } as const;

const [folder, ...chosen] = process.argv.slice(2);
if (!folder) throw new Error("Give the folder that holds wind/ and rye/.");
const tensorflow = await loadTensorFlow();

/** `kw` turns each series into its part of the group's net supply. */
const groups = {
  async wind() {
    const zones = withNeighbours(await readZones(`${folder}/wind`));
    const series = [0, 1, 3, 8].map((zone) => zones[zone]);
    return { series, kw: [400, 400, 800, 800], days: daysFromTo("2013-02-04", "2013-05-14") };
  },
  rye: async () => ({
    series: await readRye(folder),
    kw: [-1, 225, 86.4],
    days: daysFromTo("2020-10-01", "2021-01-31"),
  }),
};

for (const [name, read] of Object.entries(groups).filter(([key]) => chosen.length === 0 || chosen.includes(key))) {
  const { series, kw, days } = await read();
  const members: Member[] = [];
  for (const history of series) members.push(await learn(history, days[0]));
  const ways = await waysToDraw(tensorflow, members);
  const trials = days
    .map((day, seed) => trialOn(day, seed, members, series, kw))
    .filter(({ came }) => came.flat().every(Number.isFinite));
  for (const count of COUNTS) {
    console.log(
      `\n${name}, ${trials.length} days, ${count} paths. Change against the copula, with its standard error.\n`,
    );
    console.log(
      "| way | energy score | variogram score | energy score of the sum | CRPS of the day's energy |\n|---|---|---|---|---|",
    );
    const results = Object.entries(ways).map(([way, draw]) => ({
      way,
      scores: trials.map(({ request, beliefs, came }) => {
        const drawn = draw(request, count).map(scoresByRank);
        const pathOf = (path: number) =>
          beliefs.map((belief, place) => belief.path(drawn[place][path]).map((value) => value * kw[place]));
        return scoresOf(range(count).map(pathOf), came);
      }),
    }));
    for (const { way, scores } of results)
      console.log(
        `| ${way} | ${range(4)
          .map((score) => cell(scores, results[0].scores, score))
          .join(" | ")} |`,
      );
  }
}

async function learn(history: learning.SeriesHistory, firstDay: string): Promise<Member> {
  const evidence = learning.gatherEvidence(history, learning.planAtMs(firstDay, "UTC", "13:00"), {});
  const trained = await learning.trainForecast(tensorflow, evidence, SETTINGS);
  const model = learning.buildIntervals(evidence, trained, SETTINGS);
  const forecaster = new learning.Forecaster({
    model,
    record: history,
    capacityKw: 1,
    name: `${history.source} ${history.kind}`,
  });
  const typeOn = (instantMs: number) => forecaster.predictions.of(forecaster.days.containing(instantMs), Infinity).type;
  const errorDays = heldOutDays(exampleDays(evidence), trained).map((day) => {
    const { scores, weights } = errorsOn(measuredDay(evidence.history, day, 60), boundsOf(model));
    return {
      startMs: day.startMs,
      type: typeOn(day.startMs),
      errors: scores.map((score, hour) => score * Math.sqrt(weights[hour])),
    };
  });
  return { forecaster, evidence, typeOn, errorDays };
}

function trialOn(day: string, seed: number, members: Member[], series: learning.SeriesHistory[], kw: number[]) {
  const request = { horizon: dayHorizon(day, "UTC", 60), knownMs: learning.planAtMs(day, "UTC", "13:00"), seed };
  const came = series.map(({ startsMs, power }, place) => {
    const first = countBelow(startsMs, dayStartMs(day, "UTC"));
    return range(24).map((hour) => power[first + hour] * kw[place]);
  });
  return { request, came, beliefs: members.map(({ forecaster }) => forecaster.belief(request)) };
}

/** Each of the paths, and what came, is a row of hours for each series. */
function scoresOf(paths: number[][][], came: number[][]): number[] {
  const summed = (rows: number[][]) => rows[0].map((_, hour) => total(rows.map((row) => row[hour])));
  const flat = paths.map((path) => path.flat());
  return [
    energyScore(flat, came.flat()),
    variogramScore(flat, came.flat()),
    energyScore(paths.map(summed), summed(came)),
    energyScore(
      flat.map((path) => [total(path)]),
      [total(came.flat())],
    ),
  ];
}

/** E‖X − y‖ − ½ E‖X − X′‖. */
function energyScore(paths: number[][], came: number[]): number {
  const distance = (one: number[], other: number[]) =>
    Math.sqrt(one.reduce((sum, kw, at) => sum + (kw - other[at]) ** 2, 0));
  const apart = total(paths.flatMap((path, place) => paths.slice(0, place).map((other) => distance(path, other))));
  return mean(paths.map((path) => distance(path, came))) - apart / paths.length ** 2;
}

/** The mean over pairs of (|yᵢ − yⱼ|^½ − E|Xᵢ − Xⱼ|^½)². */
function variogramScore(paths: number[][], came: number[]): number {
  let sum = 0;
  for (let one = 0; one < came.length; one++) {
    for (let other = 0; other < one; other++) {
      let expected = 0;
      for (const path of paths) expected += Math.sqrt(Math.abs(path[one] - path[other]));
      sum += (Math.sqrt(Math.abs(came[one] - came[other])) - expected / paths.length) ** 2;
    }
  }
  return sum / ((came.length * (came.length - 1)) / 2);
}

function cell(days: number[][], base: number[][], score: number): string {
  const usual = mean(base.map((day) => day[score]));
  if (days === base) return usual.toPrecision(4);
  const { mean: change, deviation } = moments(
    days.map((day, place) => (100 * (day[score] - base[place][score])) / usual),
  );
  return `${change < 0 ? "" : "+"}${change.toFixed(1)} ± ${(deviation / Math.sqrt(days.length - 1)).toFixed(1)} %`;
}
