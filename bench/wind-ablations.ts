import { outcomesOf } from "../core/forecast/calibration.ts";
import { measuredDay } from "../core/forecast/errors.ts";
import { exampleDays, heldOutDays } from "../core/forecast/examples.ts";
import { type Evidence, realDays, type SeriesModel, type TensorFlow } from "../core/forecast/index.ts";
import { learnBudget } from "../core/forecast/maths/budget.ts";
import { generateDays, trainGan, valuesByHour } from "../core/forecast/maths/gan.ts";
import { knotsOf, SHARE } from "../core/forecast/maths/levels.ts";
import { wassersteinInterval } from "../core/forecast/maths/wasserstein.ts";
import { clamp, range } from "../core/numbers.ts";
import { Random } from "../core/random.ts";

/** Models that lack one stage and need no further training, by the name of what was done to them. */
export function ablations(model: SeriesModel, evidence: Evidence): Record<string, SeriesModel> {
  const { calibrated, article, confidence } = model;
  if (calibrated?.ensemble) {
    const { ensemble } = calibrated;
    return {
      "no calibration": { ...model, calibrations: [] },
      "one member": { ...model, calibrated: { ensemble: { ...ensemble, members: ensemble.members.slice(0, 1) } } },
    };
  }
  if (!article) return {};
  const fromRealDays = (radius?: number): SeriesModel => {
    const profiles = realDays(evidence).map((days, type) => ({
      ...article.profiles[type],
      intervals: valuesByHour(days).map((sorted) => wassersteinInterval(sorted, confidence, radius)),
      knots: valuesByHour(days).map(knotsOf),
    }));
    return { ...model, article: { ...article, profiles } };
  };
  return { "real days only": fromRealDays(), "real days, radius 0": fromRealDays(0) };
}

/** The calibrated model with its budget learnt from a GAN's days of errors, in place of the held-out days' own. */
export async function withGanBudget(tensorflow: TensorFlow, model: SeriesModel, evidence: Evidence) {
  if (!model.calibrated) throw new Error(`${model.source} has no calibrated model.`);
  const hourly = model.calibrations[model.calibrations.length - 1];
  const heldOut = heldOutDays(exampleDays(evidence), model.calibrated).map((day) =>
    measuredDay(evidence.history, day, 60),
  );
  const aim = { confidence: model.confidence, bounds: SHARE };
  const days = outcomesOf(heldOut, hourly.persistence.dayAhead, aim).filter((day) => day.length === 24);
  // An error is taken in units of the interval's reach on its side; −3 to 3 of them map to the GAN's 0 to 1.
  const reach = (hour: (typeof days)[0][0], error: number) =>
    Math.max(error < 0 ? hour.forecast - hour.lower : hour.upper - hour.forecast, 0.02);
  const errors = days.map((day) =>
    day.map((hour) => clamp(0.5 + (hour.power - hour.forecast) / reach(hour, hour.power - hour.forecast) / 6, 0, 1)),
  );
  const generated = generateDays(await trainGan(tensorflow, [errors], { seed: 1 }), 0, 3000, new Random(2));
  const outcomes = range(generated.length).map((sample) =>
    days[sample % days.length].map((hour, place) => {
      const error = 6 * (generated[sample][place] - 0.5);
      return { ...hour, power: clamp(hour.forecast + error * reach(hour, error), 0, 1) };
    }),
  );
  const budgetHours = learnBudget(outcomes, model.confidence);
  return { ...model, calibrations: [{ ...hourly, budgetHours }] };
}
