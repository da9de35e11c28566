import { clamp, mean, range } from "../numbers.ts";
import { HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { powerOn } from "./history/history.ts";
import { learnBudget } from "./maths/budget.ts";
import { type Bounds, intervalReader, type Knots } from "./maths/levels.ts";
import { leastSatisfying } from "./maths/statistics.ts";
import type { SeriesHistory } from "./types.ts";

/** What held-out days showed for steps of one length. */
export interface Calibration {
  stepMinutes: number;
  /** How much the networks' distribution must be widened; see `intervalReader`. */
  stretch: number;
  budgetHours: number;
}

/** A day's hourly knots. */
export interface PredictedDay {
  startMs: number;
  knots: Knots[];
  /** What each quarter hour adds to its hour, where that is known. */
  shape?: number[];
}

interface Aim {
  confidence: number;
  bounds: Bounds;
  /** A further stretch, for what the held-out days cannot have shown. */
  caution: number;
}

/**
 * What a step counts for if nothing was in doubt, as with the sun at night. At 1, nights excuse so many misses by day
 * that the interval is of little use; at 0, it covers far more of all steps than was asked.
 */
const CERTAIN_WEIGHT = 0.4;
const STRETCH = { least: 0.7, most: 4 };

/**
 * Conformal calibration: the least stretch at which the interval covers the `confidence` share of held-out steps.
 * Short steps stray further than hourly means, so each step length that the history resolves has its own.
 */
export function calibrate(history: SeriesHistory, heldOut: readonly PredictedDay[], aim: Aim): Calibration[] {
  const { confidence, bounds, caution } = aim;
  const lengths = [15, 30, 60].filter((minutes) => minutes >= Math.min(history.stepMinutes, 60));
  return lengths.map((stepMinutes) => {
    const days = measuredSteps(history, heldOut, stepMinutes);
    const steps = days.flat().filter(({ knots }) => knots[0] < knots[knots.length - 1]);
    const certain = CERTAIN_WEIGHT * (days.flat().length - steps.length);
    const covers = (stretch: number) => {
      const read = intervalReader(confidence, stretch, bounds);
      const covered = steps.filter(({ knots, power }) => {
        const { lower, upper } = read(knots);
        return lower <= power && power <= upper;
      });
      return covered.length + certain >= confidence * (steps.length + certain + 1);
    };
    const stretch = caution * leastSatisfying(STRETCH.least, STRETCH.most, covers, 12);
    const read = intervalReader(confidence, stretch, bounds);
    const outcomes = days
      .filter((day) => day.length * stepMinutes >= 12 * 60)
      .map((day) => day.map(({ knots, power }) => ({ ...read(knots), power })));
    return { stepMinutes, stretch, budgetHours: learnBudget(outcomes, confidence) };
  });
}

/** The calibration for steps of a length, or for the next longer ones that the history resolved. */
export function calibrationFor(model: { calibrated?: { calibrations: Calibration[] } }, minutes: number): Calibration {
  const calibrations = model.calibrated?.calibrations ?? [{ stepMinutes: 60, stretch: 1, budgetHours: 24 }];
  return calibrations.find(({ stepMinutes }) => stepMinutes >= minutes) ?? calibrations[calibrations.length - 1];
}

/** The knots of a step: its hour's. A shorter step follows the day's shape, or else blends the two nearest hours'. */
export function knotsAt({ startMs, knots, shape }: PredictedDay, stepStartMs: number, stepMinutes: number): Knots {
  const hours = (stepStartMs - startMs) / HOUR_MS;
  if (shape && stepMinutes < 60) {
    const first = Math.floor((hours * 60) / stepMinutes) * (stepMinutes / 15);
    const added = mean(shape.slice(first, first + stepMinutes / 15));
    return Array.from(knots[Math.floor(hours)], (knot) => knot + added);
  }
  const place = clamp(stepMinutes < 60 ? hours + stepMinutes / 120 - 0.5 : Math.floor(hours), 0, knots.length - 1);
  const [before, after] = [knots[Math.floor(place)], knots[Math.ceil(place)]];
  return before === after ? before : Array.from(before, (knot, level) => knot + (place % 1) * (after[level] - knot));
}

/** The steps of each day whose power was measured. */
export function measuredSteps(history: SeriesHistory, days: readonly PredictedDay[], stepMinutes: number) {
  const starts = days.map(({ startMs, knots }) =>
    range((knots.length * 60) / stepMinutes).map((step) => startMs + step * stepMinutes * MINUTE_MS),
  );
  const power = powerOn(history, { stepMinutes, startsMs: starts.flat() });
  let next = 0;
  return days.map((day, place) =>
    starts[place]
      .map((startMs) => ({ knots: knotsAt(day, startMs, stepMinutes), power: power[next++] }))
      .filter((step) => !Number.isNaN(step.power)),
  );
}
