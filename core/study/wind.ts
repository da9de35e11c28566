/** The article's section 5.2 for one site: its intervals and generated days against days that it never saw. */

import * as wind from "../forecast/index.ts";
import { typeProfile } from "../forecast/profile.ts";
import { mean, range } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import { spreadOut } from "./days.ts";
import { type IntervalScores, type SampleRow, type StudyTables, WIND_MODELS, type WindModelName } from "./result.ts";
import type { WindOutlook } from "./wind-outlook.ts";

/** Those of Figs. 7 and 8. */
const SAMPLE_COUNTS = ["real", 300, 500, 1000, 3000] as const;
const DRAWN_DAYS = 4;
const BINS = 20;

export type HeldOut = { horizon: Horizon; weather: wind.Weather; measuredKw: (number | null)[] }[];

export interface SiteToStudy {
  microgrid: string;
  site: Omit<wind.DayRequest, "horizon">;
  models: Record<WindModelName, wind.SeriesModel>;
  /** What `models.withTypes` was built from. */
  evidence: wind.Evidence;
  trained: wind.Trained;
  settings: wind.LearningSettings;
  heldOut: HeldOut;
  plannedDays: string[];
}

export interface StudiedSite extends Pick<StudyTables, "intervals" | "intervalDays" | "distributions" | "generator"> {
  microgrid: string;
  capacityKw: number;
  /** Each has one outlook for each planned day. */
  outlooks: Record<"withTypes" | "calibrated", WindOutlook[]>;
  samples: { samples: SampleRow["samples"]; scores: IntervalScores; outlooks: WindOutlook[] }[];
  warnings: string[];
}

export function studyWind(input: SiteToStudy): StudiedSite {
  const { microgrid, site, models, heldOut, plannedDays, settings } = input;
  const forecastWith = (model: wind.SeriesModel) =>
    heldOut.map(({ horizon, weather }) => wind.forecastWind(model, weather, { ...site, horizon }).outlook);
  const scoresOf = (outlooks: WindOutlook[]) => scoreIntervals(outlooks, heldOut, site.capacityKw, settings.confidence);
  const planned = (outlooks: WindOutlook[]) =>
    outlooks.filter((_, day) => plannedDays.includes(heldOut[day].horizon.day ?? ""));
  const names = Object.keys(WIND_MODELS) as WindModelName[];
  const byModel = Object.fromEntries(names.map((name) => [name, forecastWith(models[name])]));
  return {
    microgrid,
    capacityKw: site.capacityKw,
    intervals: names.map((model) => ({ microgrid, model, ...scoresOf(byModel[model]) })),
    intervalDays: names.flatMap((model) =>
      drawnDays(byModel[model], heldOut).map((row) => ({ microgrid, model, ...row })),
    ),
    ...compareGenerated(input),
    outlooks: { withTypes: planned(byModel.withTypes), calibrated: planned(byModel.calibrated) },
    samples: (input.trained.generator ? SAMPLE_COUNTS : []).map((samples) => {
      const outlooks = forecastWith(modelFrom(samples, input));
      return { samples, scores: scoresOf(outlooks), outlooks: planned(outlooks) };
    }),
    warnings: [...new Set(names.flatMap((name) => models[name].warnings))],
  };
}

/** The interval score is the width plus 2 / (1 − confidence) times the distance by which the wind falls outside. */
export function scoreIntervals(
  outlooks: readonly Pick<WindOutlook, "lower" | "upper">[],
  days: readonly Pick<HeldOut[number], "measuredKw">[],
  capacityKw: number,
  confidence: number,
): IntervalScores {
  const steps = outlooks.flatMap(({ lower, upper }, day) =>
    days[day].measuredKw.flatMap((kw, step) =>
      kw === null
        ? []
        : [{ widthKw: upper[step] - lower[step], missKw: Math.max(lower[step] - kw, kw - upper[step], 0) }],
    ),
  );
  if (steps.length === 0) return { coverage: null, width: null, intervalScore: null };
  const width = mean(steps.map(({ widthKw }) => widthKw)) / capacityKw;
  const miss = mean(steps.map(({ missKw }) => missKw)) / capacityKw;
  const coverage = mean(steps.map(({ missKw }) => Number(missKw === 0)));
  return { coverage, width, intervalScore: width + (2 / (1 - confidence)) * miss };
}

function modelFrom(
  samples: SampleRow["samples"],
  { evidence, trained, settings, models }: SiteToStudy,
): wind.SeriesModel {
  if (samples !== "real") return wind.buildIntervals(evidence, trained, { ...settings, samples });
  const { article } = models.withTypes;
  const profiles = wind.realDays(evidence).map((days) => typeProfile(days, days, settings.confidence));
  return { ...models.withTypes, article: article && { ...article, profiles } };
}

function drawnDays(outlooks: WindOutlook[], heldOut: HeldOut) {
  return spreadOut(range(heldOut.length), DRAWN_DAYS).flatMap((place) => {
    const { horizon, measuredKw } = heldOut[place];
    const { lower, forecast, upper } = outlooks[place];
    return range(horizon.steps).map((step) => ({
      day: horizon.day ?? "",
      hour: (step * horizon.stepMinutes) / 60,
      lowerKw: lower[step],
      forecastKw: forecast[step],
      upperKw: upper[step],
      measuredKw: measuredKw[step],
    }));
  });
}

function compareGenerated({
  microgrid,
  evidence,
  trained,
  settings,
}: SiteToStudy): Pick<StudyTables, "distributions" | "generator"> {
  if (!trained.generator) return { distributions: [], generator: [] };
  const real = wind.realDays(evidence);
  const generated = wind.generatedDays(evidence, trained.generator, settings);
  return {
    distributions: real.flatMap((days, type) => {
      const [realShares, generatedShares] = [days, generated[type]].map(histogram);
      return range(BINS).map((bin) => ({
        microgrid,
        weatherType: type + 1,
        from: bin / BINS,
        to: (bin + 1) / BINS,
        realShare: realShares[bin],
        generatedShare: generatedShares[bin],
      }));
    }),
    generator: real.map((days, type) => {
      const { distance, spread, fault } = wind.checkGan(generated[type], days);
      return { microgrid, weatherType: type + 1, realDays: days.length, distance, spread, verdict: fault ?? "sound" };
    }),
  };
}

function histogram(days: number[][]): number[] {
  const bins = days.flat().map((share) => Math.min(BINS - 1, Math.floor(share * BINS)));
  return range(BINS).map((bin) => bins.filter((found) => found === bin).length / bins.length);
}
