// Scores the wind methods on public data: node dist/bench/wind.js DATA/wind [SUITE…] [--validate] [--resume FILE]
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import {
  buildIntervals,
  gatherEvidence,
  type LearningSettings,
  METHOD_VERSION,
  type SeriesHistory,
  trainForecast,
} from "../core/forecast/index.ts";
import { mean, range } from "../core/numbers.ts";
import { addDays, dayAt, dayStartMs, daysFromTo } from "../core/series/index.ts";
import { loadTensorFlow } from "../infra/tensorflow/index.ts";
import { ablations, withGanBudget } from "./wind-ablations.ts";
import { type Scores, score } from "./wind-scores.ts";
import { readKaggle, readZones, withNeighbours } from "./wind-sites.ts";

/** One model: learnt from all that came before the first of `days`, and scored on them. */
interface Trial {
  site: SeriesHistory;
  days: string[];
  settings?: Partial<LearningSettings>;
  ablate?: "stages" | "budget";
}

interface Result {
  key: string;
  cpuSeconds: number;
  /** The model as learnt under "", and its ablations by name. */
  scores: Record<string, Scores>;
}

const { positionals, values: options } = parseArgs({
  allowPositionals: true,
  options: { validate: { type: "boolean" }, resume: { type: "string" } },
});
const [folder, ...chosen] = positionals;
if (!folder) throw new Error("Give the folder that holds gefcom2014/ and kaggle-location1.csv.");
const tensorflow = await loadTensorFlow();
const [alone, kaggle] = await Promise.all([readZones(folder), readKaggle(folder)]);
const together = withNeighbours(alone);

const suites: Record<string, Trial[]> = {
  neighbours: together.map((site) => ({ ...split(site), ablate: "stages" })),
  alone: alone.map(split),
  kaggle: [split(kaggle)],
  "kaggle-years": [2018, 2019, 2020, 2021].map((year) => ({
    site: kaggle,
    days: daysFromTo(`${year}-01-01`, `${year}-12-31`),
  })),
  article: alone.map((site) => ({ ...split(site), settings: { method: "article" }, ablate: "stages" })),
  "one-type": together.map((site) => ({ ...split(site), settings: { weatherTypes: 1 } })),
  "gan-budget": together.slice(0, 3).map((site) => ({ ...split(site), ablate: "budget" })),
  monthly: months(together),
  "monthly-alone": months(alone),
};

const finished = new Map(readResults().map((result) => [result.key, result]));
console.log(`Backend: ${tensorflow.backend}. 90 % intervals; coverage is the mean, then the lowest and the highest.\n`);
console.log("| suite | coverage | width | interval score | pinball | budget, h | promise held | CPU s a model |");
console.log("|---|---|---|---|---|---|---|---|");
for (const name of chosen.length > 0 ? chosen : Object.keys(suites)) {
  if (!suites[name]) throw new Error(`There is no suite "${name}". The suites are ${Object.keys(suites).join(", ")}.`);
  const results: Result[] = [];
  for (const trial of suites[name]) {
    const key = [METHOD_VERSION, tensorflow.backend, name, trial.site.source, trial.days[0]].join();
    results.push(finished.get(key) ?? (await run(key, trial)));
  }
  for (const variant of Object.keys(results[0].scores)) console.log(row(name, variant, results));
}

/** 500 days to learn from and 140 to test on; to validate, 400 and the next 100, so that no test day is seen. */
function split(site: SeriesHistory): Trial {
  const [first, count] = options.validate ? [400, 100] : [500, 140];
  return { site, days: range(count).map((day) => addDays(dayAt(site.startsMs[0], "UTC"), first + day)) };
}

/** The competition's protocol: each month of 2013, from all earlier data. */
function months(sites: SeriesHistory[]): Trial[] {
  const year = daysFromTo("2013-01-01", "2013-12-31");
  const month = (index: number) => year.filter((day) => Number(day.slice(5, 7)) === index + 1);
  return range(12).flatMap((index) => sites.map((site) => ({ site, days: month(index) })));
}

async function run(key: string, { site, days, settings: given, ablate }: Trial): Promise<Result> {
  const settings: LearningSettings = { method: "calibrated", confidence: 0.9, seed: 1, ...given };
  const start = process.cpuUsage();
  const evidence = gatherEvidence(site, dayStartMs(days[0], "UTC"), settings);
  const model = buildIntervals(evidence, await trainForecast(tensorflow, evidence, settings), settings);
  const { user, system } = process.cpuUsage(start);
  const models = {
    "": model,
    ...(ablate === "stages" && ablations(model, evidence)),
    ...(ablate === "budget" && { "from a GAN": await withGanBudget(tensorflow, model, evidence) }),
  };
  const scores = Object.fromEntries(Object.entries(models).map(([name, each]) => [name, score(each, site, days)]));
  const result = { key, cpuSeconds: (user + system) / 1e6, scores };
  console.error([`${key}: coverage ${scores[""].coverage.toFixed(3)}`, ...model.warnings].join("\n  "));
  if (options.resume) appendFileSync(options.resume, `${JSON.stringify(result)}\n`);
  return result;
}

function readResults(): Result[] {
  if (!options.resume || !existsSync(options.resume)) return [];
  const lines = readFileSync(options.resume, "utf8").split("\n");
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}

function row(suite: string, variant: string, results: Result[]): string {
  const all = (name: keyof Scores) => results.map(({ scores }) => scores[variant][name]);
  const average = (name: keyof Scores, digits: number) => mean(all(name)).toFixed(digits);
  const spread = [Math.min, Math.max].map((extreme) => extreme(...all("coverage")).toFixed(3)).join("-");
  const cells = [
    variant ? `${suite}: ${variant}` : suite,
    `${average("coverage", 3)} (${spread})`,
    ...[average("width", 3), average("intervalScore", 3), average("pinball", 5)],
    ...[average("budgetHours", 1), average("promiseHeld", 3)],
    variant ? "" : mean(results.map(({ cpuSeconds }) => cpuSeconds)).toFixed(1),
  ];
  return `| ${cells.join(" | ")} |`;
}
