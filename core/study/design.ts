/** The dispatch experiments of the article's sections 5.3 and 5.4, as lists of solves. */
import type { Came } from "../backtest/measured.ts";
import { withWorstCaseOnly } from "../backtest/ways.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import type { Costs, Method, SampleRow, TimeRow, TradingRow } from "./result.ts";
import type { Trial } from "./trial.ts";
import type { StudiedSite } from "./wind.ts";
import { type WindOutlook, windOf, withWind } from "./wind-outlook.ts";

/** The forecast error that the article gives its traditional methods. */
const BAND = 0.2;
/** Textbook generation may take hours, so it always has a time limit. */
export const TEXTBOOK_SECONDS = 20;

/** A day to plan. Microgrids with learnt wind have none yet. */
export interface StudyDay {
  problem: Problem;
  /** These follow `problem.microgrids`, with null for one that has no history. */
  came: (Came | null)[];
}

/** The table row that an experiment fills. */
export type Label =
  | ({ table: "samples" } & Omit<SampleRow, keyof Costs>)
  | { table: "methods"; microgrid: string; method: Method }
  | ({ table: "times" } & Pick<TimeRow, "microgrid" | "method" | "algorithm">)
  | ({ table: "trading"; microgrids: string[] } & Pick<TradingRow, "case" | "trading" | "carbon">);

/** One solve for each planned day. */
export interface Experiment<Solve = Trial> {
  label: Label;
  trials: Solve[];
}

export function designExperiments(days: StudyDay[], sites: StudiedSite[], settings: SolveSettings): Experiment[] {
  const driven = days.map((day, index) => withArticleWind(day, index, sites));
  const windy = driven[0].problem.microgrids.filter(windOf).map(({ id }) => id);
  const methods = windy.map((id) =>
    methodExperiments(
      driven,
      id,
      sites.find(({ microgrid }) => microgrid === id),
      settings,
    ),
  );
  return [
    ...sites.flatMap((site) => sampleExperiments(driven, site, settings)),
    ...methods.flat(),
    ...(methods[0] ?? []).flatMap(timeExperiments),
    ...tradingExperiments(driven, settings),
  ];
}

function withArticleWind({ problem, came }: StudyDay, day: number, sites: StudiedSite[]): StudyDay {
  const microgrids = problem.microgrids.map((part) => {
    const site = sites.find(({ microgrid }) => microgrid === part.id);
    return withWind(part, site?.outlooks.withTypes[day]);
  });
  return { problem: { ...problem, microgrids }, came };
}

function sampleExperiments(days: StudyDay[], site: StudiedSite, settings: SolveSettings): Experiment[] {
  const { microgrid } = site;
  return site.samples.map(({ samples, scores, outlooks }) => ({
    label: { table: "samples", microgrid, samples, ...scores },
    trials: days.map((day, index) => robust(alone(day, microgrid, () => outlooks[index], settings))),
  }));
}

function methodExperiments(
  days: StudyDay[],
  microgrid: string,
  site: StudiedSite | undefined,
  settings: SolveSettings,
): Experiment[] {
  const { steps, stepMinutes } = days[0].problem.market.horizon;
  // Enough for a day that a change of the clocks makes longer than the first.
  const everyHour = (steps * stepMinutes) / 60 + 2;
  const banded = ({ forecast, budgetHours, planBelowForecast }: WindOutlook): WindOutlook => ({
    forecast,
    lower: forecast.map((kw) => kw * (1 - BAND)),
    upper: forecast.map((kw) => Math.min(kw * (1 + BAND), site?.capacityKw ?? Infinity)),
    budgetHours,
    planBelowForecast,
  });
  const experiment = (method: Method, trialOn: (day: StudyDay, index: number) => Trial): Experiment => ({
    label: { table: "methods", microgrid, method },
    trials: days.map(trialOn),
  });
  const robustWith = (change: (wind: WindOutlook) => WindOutlook) => (day: StudyDay) =>
    robust(alone(day, microgrid, change, settings));
  return [
    experiment(
      "ro",
      robustWith((wind) => ({ ...banded(wind), budgetHours: everyHour })),
    ),
    experiment("aro", robustWith(banded)),
    experiment(
      "dataDriven",
      robustWith((wind) => wind),
    ),
    ...(site
      ? [
          experiment("calibrated", (day, index) =>
            alone(day, microgrid, () => site.outlooks.calibrated[index], settings),
          ),
        ]
      : []),
  ];
}

function timeExperiments({ label, trials: [first] }: Experiment): Experiment[] {
  if (label.table !== "methods" || label.method === "calibrated") return [];
  return (["fast", "textbook"] as const).map((algorithm) => ({
    label: { ...label, table: "times", algorithm },
    trials: [{ ...first, settings: limited({ ...first.settings, algorithm }) }],
  }));
}

function tradingExperiments(days: StudyDay[], settings: SolveSettings): Experiment[] {
  const microgrids = days[0].problem.microgrids.map(({ id }) => id);
  const linked = settings.coordination === "central" ? "central" : "admm";
  return [1, 2, 3, 4].map((number) => {
    const [trading, carbon] = [number > 2, number % 2 === 0];
    const trials = days.map(({ problem, came }) => {
      const { market, tieLines } = problem;
      const priced = carbon ? market : { ...market, carbon: { ...market.carbon, price: 0 } };
      const changed = { ...problem, market: priced, tieLines: trading ? tieLines : [] };
      const coordination = changed.tieLines.length > 0 ? linked : "none";
      return robust(trialOf({ problem: changed, came }, { ...settings, coordination }));
    });
    return { label: { table: "trading", case: number, trading, carbon, microgrids }, trials };
  });
}

function alone(
  { problem, came }: StudyDay,
  id: string,
  change: (wind: WindOutlook) => WindOutlook,
  settings: SolveSettings,
): Trial {
  const index = problem.microgrids.findIndex((part) => part.id === id);
  const part = problem.microgrids[index];
  const wind = windOf(part);
  const microgrids = [withWind(part, wind && change(wind))];
  const day = { problem: { ...problem, microgrids, tieLines: [] }, came: [came[index]] };
  return trialOf(day, { ...settings, coordination: "central" });
}

function trialOf({ problem, came }: StudyDay, settings: SolveSettings): Trial {
  const isMeasured = came.some(Boolean) && problem.microgrids.every((part, index) => !windOf(part) || came[index]);
  return { problem, settings: limited(settings), ...(isMeasured && { came }) };
}

function robust(trial: Trial): Trial {
  return { ...trial, problem: withWorstCaseOnly(trial.problem) };
}

function limited(settings: SolveSettings): SolveSettings {
  if (settings.algorithm === "fast") return settings;
  return { ...settings, timeLimitSeconds: settings.timeLimitSeconds ?? TEXTBOOK_SECONDS };
}
