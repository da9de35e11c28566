// Scores forecasts on public data, each day from what was known at 13:00 the day before:
// node dist/bench/forecast.js DATA [SUITE…] [--validate]
import { parseArgs } from "node:util";
import { Forecaster, learnSeries, type OutlookRequest, planAtMs, type SeriesHistory } from "../core/forecast/index.ts";
import { countBelow, moments } from "../core/forecast/maths/statistics.ts";
import { mean, range } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { addDays, dayHorizon, daysFromTo } from "../core/series/index.ts";
import { loadTensorFlow } from "../infra/tensorflow/index.ts";
import { readBuildings, readPlants, readRye, since } from "./forecast-series.ts";
import { readZones, withNeighbours } from "./wind-sites.ts";

interface Suite {
  read(): Promise<SeriesHistory[]>;
  /** The first and last day to score. All earlier days teach. */
  test: [string, string];
  /** Days before those, on which settings are chosen. */
  validation: [string, string];
  /** Where only the last days before the first may teach. */
  historyDays?: number;
  /** What the meter makes of the series. Forecasts are still scored against the truth. */
  misread?(series: SeriesHistory): SeriesHistory;
}

/** England's. */
const BANK_HOLIDAYS = [
  ...["01-01", "easter-2", "easter+1", "first Monday of May", "last Monday of May", "last Monday of August"],
  ...["12-25", "12-26"],
];

const { positionals, values: options } = parseArgs({
  allowPositionals: true,
  options: { validate: { type: "boolean" } },
});
const [folder, ...chosen] = positionals;
if (!folder) throw new Error("Give the folder that holds wind/, pv/, loads/ and rye/.");
const tensorflow = await loadTensorFlow();

const solar: Suite = {
  read: () => readPlants(folder),
  test: ["2013-07-01", "2013-12-31"],
  validation: ["2013-01-01", "2013-06-30"],
};
const load: Suite = {
  read: () => readBuildings(folder, "electricity"),
  test: ["2019-09-01", "2019-11-30"],
  validation: ["2019-06-01", "2019-08-31"],
};
const wind: Suite = {
  read: async () => withNeighbours(await readZones(`${folder}/wind`)),
  test: ["2013-05-15", "2013-10-01"],
  validation: ["2013-02-04", "2013-05-14"],
};
const withoutWeather = async (suite: Suite) => (await suite.read()).map((series) => ({ ...series, columns: [] }));
const suites: Record<string, Suite> = {
  solar,
  load,
  wind,
  "load-false": { ...load, misread: withFalseReadings },
  "load-holidays": {
    ...load,
    read: async () => (await load.read()).map((series) => ({ ...series, daysOff: { holidays: BANK_HOLIDAYS } })),
  },
  heat: { ...load, read: () => readBuildings(folder, "gas") },
  "solar-no-weather": { ...solar, read: () => withoutWeather(solar) },
  "solar-two-weeks": { ...solar, historyDays: 14 },
  "load-two-weeks": { ...load, historyDays: 14 },
  "wind-two-weeks": { ...wind, read: () => readZones(`${folder}/wind`), historyDays: 14 },
  rye: { read: () => readRye(folder), test: ["2020-10-01", "2021-01-31"], validation: ["2020-10-01", "2021-01-31"] },
};

console.log(`Backend: ${tensorflow.backend}. 90 % intervals, as shares of capacity or of a load's mean.\n`);
console.log(
  "| suite | coverage | interval score | of each series | over the 99 % point | next hour: coverage | interval score | CPU s a model | ms an outlook |",
);
console.log(`${"|---".repeat(9)}|`);
for (const name of chosen.length > 0 ? chosen : Object.keys(suites)) {
  const suite = suites[name];
  if (!suite) throw new Error(`There is no suite "${name}". The suites are ${Object.keys(suites).join(", ")}.`);
  const results: Awaited<ReturnType<typeof run>>[] = [];
  for (const series of await suite.read()) results.push(await run(series, suite));
  const all = (key: keyof (typeof results)[0]) => results.map((result) => result[key]);
  const spread = [Math.min, Math.max].map((extreme) => extreme(...all("coverage")).toFixed(3)).join("-");
  const [coverage, score, tail, nextCoverage, nextScore] = (
    ["coverage", "score", "tail", "nextCoverage", "nextScore"] as const
  ).map((key) => mean(all(key)).toFixed(3));
  const times = (["cpuSeconds", "outlookMs"] as const).map((key) => mean(all(key)).toFixed(1));
  const each = all("score")
    .map((value) => value.toFixed(3))
    .join(", ");
  console.log(
    `| ${[name, `${coverage} (${spread})`, score, each, tail, nextCoverage, nextScore, ...times].join(" | ")} |`,
  );
}

async function run(whole: SeriesHistory, suite: Suite) {
  const days = daysFromTo(...(options.validate ? suite.validation : suite.test));
  // A model of two weeks is replaced after `maxModelAgeDays`, so only that long is scored.
  const scored = suite.historyDays ? days.slice(0, 30) : days;
  const truth = suite.historyDays ? since(whole, addDays(days[0], -suite.historyDays)) : whole;
  const record = suite.misread?.(truth) ?? truth;
  const start = process.cpuUsage();
  const settings = { method: "calibrated", confidence: 0.9, seed: 1 } as const;
  const model = await learnSeries(tensorflow, record, planAtMs(days[0], "UTC", "13:00"), settings);
  const cpuSeconds = cpuMsSince(start) / 1000;
  const forecaster = new Forecaster({ model, record, capacityKw: 1 });
  const horizons = scored.map((day) => ({
    horizon: dayHorizon(day, "UTC", 60),
    knownMs: planAtMs(day, "UTC", "13:00"),
  }));
  // Every seventh hour visits each time of day equally often.
  const hours = horizons.flatMap(({ horizon }) => horizon.times ?? []).filter((_, hour) => hour % 7 === 0);
  const nextHours = hours.map((time) => ({ horizon: { times: [time], stepMinutes: 60 }, knownMs: Date.parse(time) }));
  const [ahead, next] = [horizons, nextHours].map((requests) => scoresOf(forecaster, requests, truth));
  return {
    ...ahead,
    nextCoverage: next.coverage,
    nextScore: next.score,
    cpuSeconds,
    outlookMs: outlookMs(forecaster, horizons),
  };
}

/** As a backtest asks: every hour, for 48 hours and 40 paths. */
function outlookMs(forecaster: Forecaster, days: OutlookRequest[]): number {
  const times = days.flatMap(({ horizon }) => horizon.times ?? []);
  const firsts = range(times.length - 48);
  const start = process.cpuUsage();
  for (const first of firsts) {
    const horizon = { times: times.slice(first, first + 48), stepMinutes: 60 };
    forecaster.outlook({ horizon, knownMs: Date.parse(times[first]), paths: 40 });
  }
  return cpuMsSince(start) / firsts.length;
}

function cpuMsSince(start: NodeJS.CpuUsage): number {
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

/** One reading in a thousand is lost to 0, has its sign turned, is 3, 10 or 1,000 times too high, or is a sentinel. */
function withFalseReadings(series: SeriesHistory): SeriesHistory {
  const random = new Random(1);
  const misread = (kw: number) => [0, -kw, 3 * kw, 10 * kw, 1000 * kw, 65_535][random.below(6)];
  return { ...series, power: Float64Array.from(series.power, (kw) => (random.next() < 0.001 ? misread(kw) : kw)) };
}

function scoresOf(forecaster: Forecaster, requests: OutlookRequest[], { kind, startsMs, power }: SeriesHistory) {
  const steps = requests.flatMap((request) => {
    const belief = forecaster.belief(request);
    const [{ lower, upper }, highest] = [belief.band(), belief.quantileKw(0.99)];
    return (request.horizon.times ?? []).flatMap((time, step) => {
      const came = power[countBelow(startsMs, Date.parse(time))];
      if (Number.isNaN(came)) return [];
      const miss = Math.max(lower[step] - came, came - upper[step], 0);
      return { width: upper[step] - lower[step], miss, isOver: came > highest[step] };
    });
  });
  const unit = kind === "load" ? moments(power).mean : 1;
  return {
    coverage: mean(steps.map(({ miss }) => Number(miss === 0))),
    tail: mean(steps.map(({ isOver }) => Number(isOver))),
    score: mean(steps.map(({ width, miss }) => width + 20 * miss)) / unit,
  };
}
