/** What a model says of a day before any recent error is heeded. */

import type { PredictedDay } from "./calibration.ts";
import { knotsPredictor } from "./ensemble.ts";
import { unframed } from "./frames/frame.ts";
import { framesOf } from "./frames/kinds.ts";
import type { Days, SeriesDay } from "./history/days.ts";
import { dayPoint, typeOf } from "./history/weather-types.ts";
import { LEVELS } from "./maths/levels.ts";
import type { Interval } from "./maths/wasserstein.ts";
import type { SeriesModel } from "./model.ts";
import type { Profile } from "./profile.ts";

const NO_KNOTS = LEVELS.map(() => 0);

export interface Prediction extends PredictedDay {
  /** The day's place among the weather types. */
  type: number;
  budgetHours?: number;
  /** Each hour's interval, where it is not to be read from the knots or moved by recent errors. */
  intervals?: Interval[];
  /** Whether climatology stands in for this day alone. */
  isStandIn?: boolean;
}

export function predictorOf(model: SeriesModel, days: Days): (day: SeriesDay, knownMs: number) => Prediction {
  const { features, types, article, calibrated, climate } = model;
  const predict = calibrated?.ensemble ? knotsPredictor(calibrated.ensemble) : () => calibrated?.plain ?? [];
  return (day, knownMs) => {
    const { startMs, weather } = day;
    const type = types.length > 0 ? typeOf(types, dayPoint(features, weather.channels, day)) : 0;
    const fromProfile = ({ intervals, knots }: Profile, budgetHours: number, isFixed: boolean): Prediction => ({
      ...{ startMs, type, budgetHours },
      knots: day.clockHours.map((hour) => knots[hour]),
      ...(isFixed && { intervals: day.clockHours.map((hour) => intervals[hour]) }),
    });
    if (article && weather.isKnown[0]) return fromProfile(article.profiles[type], article.budgetHours, true);
    const frames = calibrated && framesOf(model, days, day, knownMs);
    if (frames) {
      const knots = frames.map((frame) => unframed(frame.scale > 0 ? predict(frame.inputs) : NO_KNOTS, frame));
      return { startMs, type, knots, shape: days.shapeOf(day, knownMs) };
    }
    const isStandIn = Boolean(article ?? calibrated);
    const isFixed = isStandIn || model.method === "article" || climate.isFlat === true || !model.track;
    return { ...fromProfile(climate.profile, climate.budgetHours, isFixed), isStandIn };
  };
}
