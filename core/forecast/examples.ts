/** A history as the networks learn from it. */

import { range } from "../numbers.ts";
import { Days } from "./days.ts";
import { type Ensemble, type ExampleDay, heldOutKnots } from "./ensemble.ts";
import type { MeasuredDay } from "./errors.ts";
import { unframed } from "./frame.ts";
import { framesOf } from "./kinds.ts";
import { type Knots, knotsOf } from "./levels.ts";
import { type FeatureSelection, resourceOf } from "./selection.ts";
import { sortedFinite } from "./statistics.ts";
import type { SeriesHistory } from "./types.ts";
import type { WeatherTypes } from "./weather-types.ts";

/** The results of the stages before training. */
export interface Evidence {
  history: SeriesHistory;
  selection: FeatureSelection;
  types: WeatherTypes;
}

/** Each day with measurements, as it would have been put to the networks on the day before. */
export function exampleDays({ history, selection, types }: Evidence): ExampleDay[] {
  const { features } = selection;
  const days = new Days(features, resourceOf(history, selection));
  const last = days.containing(history.startsMs[history.startsMs.length - 1]).number;
  return range(last - days.first + 1).flatMap((place) => {
    const day = days.at(days.first + place);
    const frames = day.power.some(Number.isFinite) && framesOf({ kind: history.kind, features, types }, days, day);
    return frames ? { startMs: day.startMs, frames, power: day.power } : [];
  });
}

/** One distribution on the frames' ruler for all hours, for a history too short to train on. */
export function plainKnots(days: readonly ExampleDay[]): number[] {
  const answers = days.flatMap(({ frames, power }) =>
    frames.map(({ offset, scale }, hour) => (power[hour] - offset) / scale),
  );
  return knotsOf(sortedFinite(answers));
}

/** Each day as forecast by the member that never saw it, or else by the plain knots. */
export function heldOutDays(days: readonly ExampleDay[], by: { ensemble?: Ensemble; plain?: Knots }): MeasuredDay[] {
  const answers = by.ensemble && heldOutKnots(by.ensemble, days);
  return days.map(({ startMs, frames, power }, place) => ({
    startMs,
    power,
    knots: frames.map((frame, hour) => unframed(answers?.[place][hour] ?? by.plain ?? [], frame)),
  }));
}
