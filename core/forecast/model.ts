import { range } from "../numbers.ts";
import { Random } from "../random.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { type Calibration, calibrate } from "./calibration.ts";
import { type Ensemble, trainEnsemble } from "./ensemble.ts";
import type { PredictedDay } from "./errors.ts";
import { type Evidence, exampleDays, heldOutDays, plainKnots } from "./examples.ts";
import type { Screening } from "./faults/faults.ts";
import { TUNING } from "./frames/kinds.ts";
import { onDay } from "./history/calendar.ts";
import { boundsOf, historyBefore, hourlyPower, powerProfile, spanOf } from "./history/history.ts";
import { type Feature, resourceOf, selectFeatures } from "./history/selection.ts";
import { clusterDays, profilesByType, type WeatherTypes } from "./history/weather-types.ts";
import type { Week } from "./history/week.ts";
import { generateDays, trainGan } from "./maths/gan.ts";
import type { TensorFlow } from "./maths/learner.ts";
import type { Network } from "./maths/network.ts";
import type { TrainingHooks } from "./maths/training.ts";
import { climateProfile, type Profile, profileBudget, spanned, type TypeProfile, typeProfile } from "./profile.ts";
import type { LearningSettings, SeriesHistory, SeriesKind } from "./types.ts";

const SAMPLES = 3000;
/** A history of fewer days has seen too few sorts of day. Its intervals are widened, by half at no days at all. */
const SETTLED_DAYS = 42;

/** Holds a generator for `article`, an ensemble for `calibrated`, and neither where a fallback stands in. */
export interface Trained {
  backend: string;
  generator?: Network;
  ensemble?: Ensemble;
}

/** All that a forecast needs besides the day's weather and the latest measurements. */
export interface SeriesModel extends Pick<SeriesHistory, "source" | "timezone"> {
  formatVersion: 1;
  /** Absent for wind. */
  kind?: SeriesKind;
  /** Whether a load has been below zero. */
  isSigned?: boolean;
  method: LearningSettings["method"];
  confidence: number;
  backend: string;
  trainedThrough: string;
  trainedUntilMs: number;
  trainingDays: number;
  features: Feature[];
  types: WeatherTypes;
  screening?: Screening;
  week?: Week;
  /** What is believed without weather or recent measurements. */
  climate: { profile: Profile; budgetHours: number; isFlat?: boolean };
  article?: { profiles: TypeProfile[]; budgetHours: number };
  /** It holds an ensemble, or for want of history the `plain` knots. */
  calibrated?: { ensemble?: Ensemble; plain?: number[] };
  /** By rising step length. Empty for the article's method, which heeds no recent error. */
  calibrations: Calibration[];
  /** Why no network serves. */
  fallback?: string;
  warnings: string[];
  notes?: string[];
}

const FALLBACKS = {
  flat: "the measured power is flat-lined, so the forecast is that value and the interval runs from 0 to capacity",
  short: "the history is too short to train on, so every step gets the quantiles of all measured power (climatology)",
  noWeather:
    "the history has no usable weather columns, so every step gets the quantiles of all measured power (climatology)",
  plain: "the history is too short to train on, so the forecast is the profile of recent days, with their spread",
};

/** Every stage in one call. */
export async function learnSeries(
  tensorflow: TensorFlow,
  fullHistory: SeriesHistory,
  cutoffMs: number,
  settings: LearningSettings,
): Promise<SeriesModel> {
  const evidence = gatherEvidence(fullHistory, cutoffMs, settings);
  return buildIntervals(evidence, await trainForecast(tensorflow, evidence, settings), settings);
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
export async function trainForecast(
  tensorflow: TensorFlow,
  evidence: Evidence,
  settings: Pick<LearningSettings, "method" | "seed" | "trainingSteps">,
  hooks: TrainingHooks = {},
): Promise<Trained> {
  const { backend } = tensorflow;
  const { history, selection, types } = evidence;
  if (settings.method === "article") {
    if (types.length === 0) return { backend };
    return { backend, generator: await trainGan(tensorflow, realDays(evidence), settings, hooks) };
  }
  const days = selection.fallback ? [] : exampleDays(evidence);
  if (days.length === 0) return { backend };
  const lesson = { days, bounds: boundsOf(signed(history)), ...TUNING[history.kind ?? "wind"] };
  return { backend, ensemble: await trainEnsemble(tensorflow, lesson, settings, hooks) };
}

/** Wasserstein intervals from the generator's days, or the ensemble's calibration on held-out days. */
export function buildIntervals(evidence: Evidence, trained: Trained, settings: LearningSettings): SeriesModel {
  const { selection } = evidence;
  const history = resourceOf(evidence.history, selection);
  const model = climateModel({ ...evidence, history }, trained.backend, settings);
  const calibrated = (days: PredictedDay[], caution = 1) => ({
    ...model,
    calibrations: calibrate(history, days, { confidence: model.confidence, bounds: boundsOf(model), caution }),
  });
  if (trained.generator) return withArticle(model, evidence, trained.generator, settings);

  const { ensemble } = trained;
  const days = settings.method === "article" || selection.fallback === "flat" ? [] : exampleDays(evidence);
  if (days.length === 0) {
    const reason = selection.fallback ?? (selection.features.length === 0 ? "noWeather" : "short");
    return withFallback(calibrated(climateDays(history, model.climate.profile)), reason);
  }
  const by = ensemble ? { ensemble } : { plain: plainKnots(days) };
  // Days that lack weather teach nothing, however many there are.
  const taught = Math.min(model.trainingDays, days.length + 7);
  const caution = 1 + Math.max(1 - taught / SETTLED_DAYS, 0) / 2;
  const learnt = { ...calibrated(heldOutDays(days, by), caution), calibrated: by };
  if (!ensemble) return withFallback(learnt, "plain");
  if (taught >= SETTLED_DAYS / 2) return learnt;
  const note = `${model.source} has only ${taught} days to learn from, so its intervals are wide. They narrow as it grows.`;
  return { ...learnt, warnings: [...model.warnings, note] };
}

/** Each type's days in the history, by clock hour, as shares of the history's span. */
export function realDays({ history, selection, types }: Evidence): number[][][] {
  const { least, most } = spanOf(history);
  return profilesByType(resourceOf(history, selection), selection.features, types).map((days) =>
    days.map((day) => day.map((power) => (power - least) / (most - least))),
  );
}

/** Each type's generated days, likewise. */
export function generatedDays(
  { types }: Evidence,
  generator: Network,
  { seed, samples = SAMPLES }: Pick<LearningSettings, "seed" | "samples">,
): number[][][] {
  return range(types.length).map((type) => generateDays(generator, type, samples, new Random(seed + type + 1)));
}

function climateModel(
  { history, selection, types }: Evidence,
  backend: string,
  settings: LearningSettings,
): SeriesModel {
  const { method, confidence } = settings;
  const hourly = hourlyPower(history);
  const measured = hourly.calendar.days.filter((day) => onDay(hourly.power, day).some(Number.isFinite));
  const profile = climateProfile(hourly, signed(history), confidence);
  const isFlat = selection.fallback === "flat";
  if (isFlat) profile.intervals.fill({ ...profile.intervals[0], lower: 0, upper: 1 });
  const wholeDays = measured.map((day) => powerProfile(hourly.power, day)).filter((day) => day !== undefined);
  return {
    formatVersion: 1,
    ...{ source: history.source, timezone: history.timezone, ...signed(history), method, confidence, backend },
    trainedThrough: hourly.calendar.days[hourly.calendar.days.length - 1].date,
    trainedUntilMs: history.startsMs[history.startsMs.length - 1] + history.stepMinutes * MINUTE_MS,
    trainingDays: measured.length,
    features: selection.features,
    types,
    screening: selection.screening,
    week: selection.week,
    climate: { profile, budgetHours: isFlat ? 24 : profileBudget([profile], [wholeDays], confidence), isFlat },
    calibrations: [],
    warnings: selection.warnings,
    notes: selection.notes,
  };
}

function climateDays(history: SeriesHistory, { knots }: Profile): PredictedDay[] {
  const { calendar } = hourlyPower(history);
  return calendar.days.map((day) => ({
    startMs: calendar.startsMs[day.first],
    knots: day.clockHours.map((hour) => knots[hour]),
  }));
}

function withArticle(model: SeriesModel, evidence: Evidence, generator: Network, settings: LearningSettings) {
  const real = realDays(evidence);
  const generated = generatedDays(evidence, generator, settings);
  const profiles = real.map((days, type) => typeProfile(generated[type], days, model.confidence));
  const article = {
    profiles: profiles.map((profile) => spanned(profile, spanOf(evidence.history))),
    budgetHours: profileBudget(profiles, real, model.confidence),
  };
  return { ...model, article, warnings: [...model.warnings, ...profiles.flatMap(ganWarning)] };
}

function withFallback(model: SeriesModel, reason: keyof typeof FALLBACKS): SeriesModel {
  const fallback = FALLBACKS[reason];
  return { ...model, fallback, warnings: [...model.warnings, `Fallback for ${model.source}: ${fallback}.`] };
}

function signed(history: SeriesHistory): Pick<SeriesModel, "kind" | "isSigned"> {
  return { kind: history.kind, isSigned: spanOf(history).least < 0 };
}

function ganWarning({ check }: TypeProfile, type: number): string[] {
  if (!check.fault) return [];
  return [
    `The GAN ${check.fault} for weather type ${type + 1} (its days spread ${check.spread.toFixed(2)} times as widely as ` +
      `real ones and lie ${check.distance.toFixed(3)} of capacity from them), so that type's intervals use its real days.`,
  ];
}
