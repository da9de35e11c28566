import { range } from "../numbers.ts";
import { Random } from "../random.ts";
import { onDay } from "./calendar.ts";
import { type Calibration, calibrate, type PredictedDay } from "./calibration.ts";
import { type Ensemble, type ExampleDay, heldOutKnots, trainEnsemble } from "./ensemble.ts";
import { generateDays, trainGan } from "./gan.ts";
import { historyBefore, hourlyPower, powerProfile } from "./history.ts";
import { dayInputs } from "./inputs.ts";
import type { TensorFlow } from "./learner.ts";
import type { Network } from "./network.ts";
import { climateProfile, type Profile, profileBudget, type TypeProfile, typeProfile } from "./profile.ts";
import { type Feature, type FeatureSelection, featureValues, selectFeatures } from "./selection.ts";
import { sortedFinite } from "./statistics.ts";
import type { TrainingHooks } from "./training.ts";
import type { LearningSettings, SeriesHistory } from "./types.ts";
import { clusterDays, dayPoint, profilesByType, typeOf, type WeatherTypes } from "./weather-types.ts";

const SAMPLES = 3000;

/** The results of the stages before training. */
export interface Evidence {
  history: SeriesHistory;
  selection: FeatureSelection;
  types: WeatherTypes;
}

/** Holds a generator for `article`, an ensemble for `calibrated`, and neither where a fallback stands in. */
export interface Trained {
  backend: string;
  generator?: Network;
  ensemble?: Ensemble;
}

/** All that a forecast needs besides the day's weather. */
export interface SeriesModel {
  formatVersion: 1;
  source: string;
  timezone: string;
  method: LearningSettings["method"];
  confidence: number;
  backend: string;
  trainedThrough: string;
  trainingDays: number;
  features: Feature[];
  types: WeatherTypes;
  /** What is believed without weather. */
  climate: { profile: Profile; budgetHours: number };
  article?: { profiles: TypeProfile[]; budgetHours: number };
  calibrated?: { ensemble: Ensemble; calibrations: Calibration[] };
  /** Why `climate` serves every day. */
  fallback?: string;
  warnings: string[];
}

const FALLBACKS = {
  flat: "the measured power is flat-lined, so the forecast is that value and the interval runs from 0 to capacity",
  short: "the history is too short to train on, so every step gets the quantiles of all measured power (climatology)",
  noWeather:
    "the history has no usable weather columns, so every step gets the quantiles of all measured power (climatology)",
};

/** Every stage in one call. */
export async function learnSeries(
  tensorflow: TensorFlow,
  fullHistory: SeriesHistory,
  cutoffMs: number,
  settings: LearningSettings,
): Promise<SeriesModel> {
  const evidence = gatherEvidence(fullHistory, cutoffMs, settings);
  return buildIntervals(evidence, await trainWind(tensorflow, evidence, settings), settings);
}

/** The stages before training in one call. */
export function gatherEvidence(
  fullHistory: SeriesHistory,
  cutoffMs: number,
  settings: Pick<LearningSettings, "weatherTypes">,
): Evidence {
  const history = historyBefore(fullHistory, cutoffMs);
  const selection = selectFeatures(history);
  return { history, selection, types: clusterDays(history, selection, settings) };
}

/** Trains the method's networks. With a checkpoint to resume from, the result is the same as without a break. */
export async function trainWind(
  tensorflow: TensorFlow,
  evidence: Evidence,
  settings: Pick<LearningSettings, "method" | "seed" | "trainingSteps">,
  hooks: TrainingHooks = {},
): Promise<Trained> {
  const { backend } = tensorflow;
  if (evidence.types.length === 0) return { backend };
  if (settings.method === "article") {
    return { backend, generator: await trainGan(tensorflow, realDays(evidence), settings, hooks) };
  }
  return { backend, ensemble: await trainEnsemble(tensorflow, exampleDays(evidence), settings, hooks) };
}

/** Wasserstein intervals from the generator's days, or the ensemble's calibration on held-out days. */
export function buildIntervals(evidence: Evidence, trained: Trained, settings: LearningSettings): SeriesModel {
  const { history, selection, types } = evidence;
  const { confidence } = settings;
  const { calendar, power } = hourlyPower(history);
  const measured = calendar.days.filter((day) => onDay(power, day).some(Number.isFinite));
  const profile = climateProfile(sortedFinite(power), confidence);
  if (selection.fallback === "flat") profile.intervals.fill({ ...profile.intervals[0], lower: 0, upper: 1 });
  const wholeDays = measured.map((day) => powerProfile(power, day)).filter((day) => day !== undefined);
  const model: SeriesModel = {
    formatVersion: 1,
    source: history.source,
    timezone: history.timezone,
    method: settings.method,
    confidence,
    backend: trained.backend,
    trainedThrough: calendar.days[calendar.days.length - 1].date,
    trainingDays: measured.length,
    features: selection.features,
    types,
    climate: {
      profile,
      budgetHours: selection.fallback === "flat" ? 24 : profileBudget([profile], [wholeDays], confidence),
    },
    warnings: selection.warnings,
  };
  if (trained.ensemble) {
    const calibrations = calibrate(history, heldOutDays(evidence, trained.ensemble), confidence);
    return { ...model, calibrated: { ensemble: trained.ensemble, calibrations } };
  }
  if (trained.generator) {
    const real = realDays(evidence);
    const generated = generatedDays(evidence, trained.generator, settings);
    const profiles = real.map((days, type) => typeProfile(generated[type], days, confidence));
    const article = { profiles, budgetHours: profileBudget(profiles, real, confidence) };
    return { ...model, article, warnings: [...model.warnings, ...profiles.flatMap(ganWarning)] };
  }
  const fallback = FALLBACKS[selection.fallback ?? "short"];
  return { ...model, fallback, warnings: [...model.warnings, `Fallback for ${history.source}: ${fallback}.`] };
}

/** Each type's days in the history, as power by clock hour. */
export function realDays({ history, selection, types }: Evidence): number[][][] {
  return profilesByType(history, selection.features, types);
}

/** Each type's generated days, as power by clock hour. */
export function generatedDays(
  { types }: Evidence,
  generator: Network,
  { seed, samples = SAMPLES }: Pick<LearningSettings, "seed" | "samples">,
): number[][][] {
  return range(types.length).map((type) => generateDays(generator, type, samples, new Random(seed + type + 1)));
}

/** Each day of the history as forecast by the member that never saw it. */
export function heldOutDays(evidence: Evidence, ensemble: Ensemble): PredictedDay[] {
  const days = exampleDays(evidence);
  return heldOutKnots(ensemble, days).map((knots, place) => ({ startMs: days[place].startMs, knots }));
}

function exampleDays({ history, selection: { features }, types }: Evidence): (ExampleDay & { startMs: number })[] {
  const { calendar, power } = hourlyPower(history);
  const { channels, isKnown } = featureValues(features, history, calendar);
  return calendar.days
    .filter((day, place) => isKnown[place] && onDay(power, day).some(Number.isFinite))
    .map((day) => ({
      startMs: calendar.startsMs[day.first],
      inputs: dayInputs(features, channels, day, types[typeOf(types, dayPoint(features, channels, day))]),
      power: onDay(power, day),
    }));
}

function ganWarning({ check }: TypeProfile, type: number): string[] {
  if (!check.fault) return [];
  return [
    `The GAN ${check.fault} for weather type ${type + 1} (its days spread ${check.spread.toFixed(2)} times as widely as ` +
      `real ones and lie ${check.distance.toFixed(3)} of capacity from them), so that type's intervals use its real days.`,
  ];
}
