/** A history as the networks learn from it. */

import { range } from "../numbers.ts";
import { type Ensemble, type ExampleDay, heldOutKnots } from "./ensemble.ts";
import type { PredictedDay } from "./errors.ts";
import { unframed } from "./frames/frame.ts";
import { framesOf } from "./frames/kinds.ts";
import { Days } from "./history/days.ts";
import { type FeatureSelection, resourceOf } from "./history/selection.ts";
import type { WeatherTypes } from "./history/weather-types.ts";
import { type Knots, knotsOf } from "./maths/levels.ts";
import { sortedFinite } from "./maths/statistics.ts";
import type { SeriesHistory } from "./types.ts";

/** The results of the stages before training. */
export interface Evidence {
  history: SeriesHistory;
  selection: FeatureSelection;
  types: WeatherTypes;
}

/** Each day with measurements, as it would have been put to the networks on the day before. */
export function exampleDays({ history, selection, types }: Evidence): ExampleDay[] {
  const { features, week } = selection;
  const days = new Days(features, resourceOf(history, selection));
  const last = days.containing(history.startsMs[history.startsMs.length - 1]).number;
  return range(last - days.first + 1).flatMap((place) => {
    const day = days.at(days.first + place);
    const frames =
      day.power.some(Number.isFinite) && framesOf({ kind: history.kind, features, types, week }, days, day);
    return frames ? { startMs: day.startMs, frames, power: day.power, shape: days.shapeOf(day) } : [];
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
export function heldOutDays(days: readonly ExampleDay[], by: { ensemble?: Ensemble; plain?: Knots }): PredictedDay[] {
  const answers = by.ensemble && heldOutKnots(by.ensemble, days);
  return days.map(({ startMs, frames, shape }, place) => ({
    startMs,
    shape,
    knots: frames.map((frame, hour) => unframed(answers?.[place][hour] ?? by.plain ?? [], frame)),
  }));
}
