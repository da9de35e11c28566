/** What a model says of a day before any recent error is heeded. */

import { HOUR_MS } from "../series/zone.ts";
import { knotsPredictor } from "./ensemble.ts";
import { knotsByStep, type PredictedDay } from "./errors.ts";
import { unframed } from "./frames/frame.ts";
import { framesOf } from "./frames/kinds.ts";
import { type Days, type Known, noticeMs, type SeriesDay } from "./history/days.ts";
import { dayPoint, typeOf } from "./history/weather-types.ts";
import type { Knots } from "./maths/levels.ts";
import type { Interval } from "./maths/wasserstein.ts";
import type { SeriesModel } from "./model.ts";
import type { Profile } from "./profile.ts";
import type { RecentPast } from "./recent.ts";

/** Before its notice, a day is put to the networks anew at these many hours before it, and once a day before those. */
const RENEWAL_HOURS = [0, 4, 12];

export interface Prediction extends PredictedDay {
  /** The day's place among the weather types. */
  type: number;
  budgetHours?: number;
  /** Each hour's interval, where it is not to be read from the knots or moved by recent errors. */
  intervals?: Interval[];
  /** Whether climatology stands in for this day alone. */
  isStandIn?: boolean;
}

/** Each day's prediction, worked out when it is first wanted. */
export class Predictions {
  private readonly past: RecentPast;
  private readonly readsPast: boolean;
  private readonly predict: ReturnType<typeof predictorOf>;
  /** By day: the prediction from its notice, and the latest earlier one. */
  private readonly kept = [new Map<number, Kept>(), new Map<number, Kept>()];

  constructor(model: SeriesModel, days: Days, past: RecentPast) {
    this.past = past;
    this.readsPast = (model.kind ?? "wind") !== "wind";
    this.predict = predictorOf(model, days);
  }

  of(day: SeriesDay, knownMs: number): Kept {
    const hours = this.readsPast ? (noticeMs(day) - knownMs) / HOUR_MS : 0;
    const early = RENEWAL_HOURS.find((each) => each >= hours) ?? 12 + 24 * Math.ceil((hours - 12) / 24);
    const toldMs = noticeMs(day) - early * HOUR_MS;
    const kept = this.kept[Math.sign(early)];
    const known = kept.get(day.number);
    if (known?.toldMs === toldMs) return known;
    const prediction = this.predict(day, {
      knownMs: toldMs,
      leftOut: this.readsPast ? this.past.at(toldMs).leftOut : [],
    });
    const byLength: Record<number, Knots[]> = {};
    const knotsBy = (stepMinutes: number) => (byLength[stepMinutes] ??= knotsByStep(prediction, stepMinutes));
    const fresh = { ...prediction, toldMs, knotsBy };
    kept.set(day.number, fresh);
    return fresh;
  }
}

interface Kept extends Prediction {
  /** No later measurement went into it. */
  toldMs: number;
  knotsBy(stepMinutes: number): Knots[];
}

function predictorOf(model: SeriesModel, days: Days): (day: SeriesDay, known: Known) => Prediction {
  const { features, types, article, calibrated, climate } = model;
  const predict = calibrated?.ensemble ? knotsPredictor(calibrated.ensemble) : undefined;
  return (day, known) => {
    const { startMs, weather } = day;
    const type = types.length > 0 ? typeOf(types, dayPoint(features, weather.channels, day)) : 0;
    const fromProfile = ({ intervals, knots }: Profile, budgetHours: number, isFixed: boolean): Prediction => ({
      ...{ startMs, type, budgetHours },
      knots: day.clockHours.map((hour) => knots[hour]),
      ...(isFixed && { intervals: day.clockHours.map((hour) => intervals[hour]) }),
    });
    if (article && weather.isKnown[0]) return fromProfile(article.profiles[type], article.budgetHours, true);
    const frames = calibrated && framesOf(model, days, day, known);
    if (frames) {
      const answers = predict?.(frames);
      const knots = frames.map((frame, hour) => unframed(answers?.[hour] ?? calibrated.plain ?? [], frame));
      return { startMs, type, knots, shape: days.shapeOf(day, known) };
    }
    const isStandIn = Boolean(article ?? calibrated);
    const isFixed = isStandIn || model.method === "article" || climate.isFlat === true;
    return { ...fromProfile(climate.profile, climate.budgetHours, isFixed), isStandIn };
  };
}
