/** Where a controller's scenarios may come from. Each source is a site's learnt series as the controller asks them. */

import type { Learnt } from "../core/decide/knowledge.ts";
import { daysOf, resampled } from "../core/decide/like-days.ts";
import type { Forecaster, TensorFlow } from "../core/forecast/index.ts";
import { generateDays, trainGan } from "../core/forecast/maths/gan.ts";
import { moments, quantile, sortedFinite } from "../core/forecast/maths/statistics.ts";
import { scoresByRank } from "../core/forecast/paths.ts";
import { range } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { addDays, dayAt } from "../core/series/horizon.ts";

export interface Series extends Learnt {
  forecaster: Forecaster;
}

/** Working days, then weekends. A day holds the kW of each series in each step. */
type Pool = number[][][][];

/** Of each label. The controller asks for no more scenarios than this. */
const GENERATED_DAYS = 40;

/**
 * The default; the same forecasts with a GAN's days wherever it resamples; and, with no forecast, the history's days
 * and the GAN's. One GAN learns all of a site's series, so they move together as in real days.
 */
export async function scenarioSources(
  tensorflow: TensorFlow,
  series: Series[],
  plannedMs: number,
  stepMinutes: number,
): Promise<Learnt[][]> {
  const measured = series.map(({ forecaster }) => forecaster.measuredDays(plannedMs, stepMinutes, Infinity));
  const real: Pool = [[], []];
  for (const { date } of measured[0]) {
    const day = measured.flatMap((days) => days.filter((one) => one.date === date).map(({ values }) => values));
    if (day.length === series.length) real[labelOf(date)].push(day);
  }
  const generated = await generatedPool(tensorflow, real);
  const from = (pool: Pool, isForecast: boolean) =>
    series.map((one, place) => ({ ...one, forecaster: drawingFrom(pool, place, one.forecaster, isForecast) }));
  return [series, from(generated, true), from(real, false), from(generated, false)];
}

function labelOf(date: string): number {
  return Number(new Date(date).getUTCDay() % 6 === 0);
}

/** The GAN works in [0, 1]. Each step of each series gets the whole of that, so that its blur hides no fine profile. */
async function generatedPool(tensorflow: TensorFlow, real: Pool): Promise<Pool> {
  const days = real.flat();
  const spans = days[0].map((kw, place) =>
    kw.map((_, step) => {
      const seen = days.map((day) => day[place][step]);
      const [least, most] = [Math.min(...seen), Math.max(...seen)];
      const from = Math.max(least - (most - least) / 8, Math.min(least, 0));
      return { from, width: most + (most - least) / 8 - from };
    }),
  );
  const shares = (day: number[][]) =>
    spans.flatMap((own, place) => own.map(({ from, width }, step) => (day[place][step] - from) / width || 0));
  const generator = await trainGan(
    tensorflow,
    real.map((own) => own.map(shares)),
    { seed: 1 },
  );
  return real.map((_, label) =>
    generateDays(generator, label, GENERATED_DAYS, new Random(label + 2)).map((day) =>
      spans.map((own, place) => own.map(({ from, width }, step) => from + width * day[place * own.length + step])),
    ),
  );
}

function drawingFrom(pool: Pool, place: number, forecaster: Forecaster, isForecast: boolean): Learnt["forecaster"] {
  const like = (date: string) => pool[labelOf(date)].map((day) => ({ date, values: day[place] }));
  return {
    reachMs: (fromMs) => forecaster.reachMs(fromMs),
    isOff: (date) => forecaster.isOff(date),
    measuredDays: (untilMs, _, count) =>
      range(count).map((day) => {
        const own = like(addDays(dayAt(untilMs, "UTC"), day - count));
        return own[(own.length + day - (count % own.length)) % own.length];
      }),
    outlook(request) {
      const drawn = (count: number) => resampled(daysOf(request.horizon), like, count);
      const byStep = (days: number[][]) => days[0].map((_, step) => sortedFinite(days.map((kw) => kw[step])));
      const belief = forecaster.belief(request);
      const paths = drawn(request.paths);
      if (!isForecast) {
        const steps = byStep(drawn(GENERATED_DAYS));
        const [lower, forecast, upper] = [0.05, 0.5, 0.95].map((level) => steps.map((kw) => quantile(kw, level)));
        return { ...belief.band(), lower, forecast, upper, ...(paths.length > 0 && { paths }) };
      }
      if (paths.length === 0) return forecaster.outlook(request);
      const scales = byStep(paths).map((kw) => moments(kw));
      const draws = paths.map((path) => path.map((kw, step) => (kw - scales[step].mean) / scales[step].deviation || 0));
      return { ...belief.band(), paths: scoresByRank(draws).map((scores) => belief.path(scores)) };
    },
  };
}
