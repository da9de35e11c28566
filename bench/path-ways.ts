/** Ways to say which hours and series stray together. All get the same distribution in each hour, by their ranks. */

import { FIRST_DAY_BACK } from "../core/forecast/correction.ts";
import {
  type Evidence,
  type Forecaster,
  type OutlookRequest,
  realDays,
  type TensorFlow,
} from "../core/forecast/index.ts";
import { generateDays, trainGan } from "../core/forecast/maths/gan.ts";
import { sigmoid } from "../core/forecast/maths/levels.ts";
import { assumedErrors, drawErrors } from "../core/forecast/paths.ts";
import { range, total } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { DAY_MS } from "../core/series/zone.ts";

/** A learnt series of a group. */
export interface Member {
  forecaster: Forecaster;
  evidence: Evidence;
  typeOn(instantMs: number): number;
  /** Its training days' errors, as forecast by the networks that never saw them. */
  errorDays: { startMs: number; type: number; errors: Float64Array }[];
}

type Request = OutlookRequest & { seed: number };
type Draws = number[][];
/** Gives the draws of each member. */
type Way = (request: Request, count: number) => Draws[];

/** A day of another weather type weighs this much. */
const OTHER_TYPE = 0.3;

export async function waysToDraw(tensorflow: TensorFlow, members: Member[]): Promise<Record<string, Way>> {
  const train = (days: number[][][]) => trainGan(tensorflow, days, { seed: 1 });
  const levels = (errors: Float64Array) => Array.from(errors, (error) => sigmoid(error / 2));
  const [ofErrors, ofPower] = [[], []] as Awaited<ReturnType<typeof train>>[][];
  for (const { errorDays, evidence } of members) {
    const byType = evidence.types.map((_, label) => errorDays.filter(({ type }) => type === label));
    ofErrors.push(await train(byType.map((days) => days.map(({ errors }) => levels(errors)))));
    ofPower.push(await train(realDays(evidence)));
  }
  const together = members[0].errorDays
    .map(({ startMs }) => members.map(({ errorDays }) => errorDays.find((day) => day.startMs === startMs)))
    .filter((days) => days.every(Boolean))
    .map((days) => days.flatMap((day) => (day ? levels(day.errors) : [])));
  const joint = await train([together]);

  const copula: Way = (request, count) =>
    members.map(({ forecaster }, own) => drawGaussian(pastErrorsOf(forecaster, request), count, request.seed, own + 1));
  /** A series' GAN knows nothing of the others, so its days are paired as the copula pairs its own, by their sums. */
  const fromGans =
    (generators: typeof ofErrors): Way =>
    (request, count) =>
      copula(request, count).map((guide, place) => {
        const type = members[place].typeOn(startOf(request));
        const days = generateDays(generators[place], type, count, new Random(100 * request.seed + place));
        const rising = days.sort((one, other) => total(one) - total(other));
        const sums = guide.map((draw) => total(draw));
        return sums.map((sum) => rising[sums.filter((other) => other < sum).length]);
      });
  return {
    copula,
    "copula, by weather type": (request, count) =>
      members.map(({ forecaster, typeOn }, own) => {
        const weighted = pastErrorsOf(forecaster, request).map((errors, age) => {
          const isLike = typeOn(startOf(request) - (age + FIRST_DAY_BACK) * DAY_MS) === typeOn(startOf(request));
          return errors.map((error) => error * (isLike ? 1 : OTHER_TYPE));
        });
        return drawGaussian(weighted, count, request.seed, own + 1);
      }),
    "copula, each series alone": (request, count) =>
      members.map(({ forecaster }, own) =>
        drawGaussian(pastErrorsOf(forecaster, request), count, 100 * request.seed + own, own + 1),
      ),
    "resampled errors": (request, count) =>
      members.map(({ forecaster }, own) =>
        drawErrors(forecaster.pastErrors(request), { count, seed: request.seed, own: own + 1, stepMinutes: 60 }),
      ),
    "GAN of errors, by weather type": fromGans(ofErrors),
    "GAN of power, by weather type": fromGans(ofPower),
    "one GAN of all series' errors": ({ seed }, count) => {
      const days = generateDays(joint, 0, count, new Random(seed));
      return members.map((_, place) => days.map((day) => day.slice(24 * place, 24 * (place + 1))));
    },
    "one level all day": (_, count) => members.map(() => range(count).map((level) => range(24).map(() => level))),
    "independent hours": ({ seed }, count) => {
      const random = new Random(seed);
      return members.map(() => range(count).map(() => range(24).map(() => random.next())));
    },
  };
}

/**
 * A Gaussian copula. A draw is a sum of past days' errors with normal weights that all series share, so it has their
 * covariance. Each comes with its mirror image.
 */
function drawGaussian(pastErrors: readonly number[][], count: number, seed: number, own: number): Draws {
  const [shared, alone] = [new Random(seed), new Random(seed ^ own)];
  return range(count / 2).flatMap(() => {
    const draw = assumedErrors(pastErrors[0].length, 60, alone).map((error) => 2 * error);
    for (const errors of pastErrors) {
      const weight = shared.normal();
      for (let hour = 0; hour < draw.length; hour++) draw[hour] += weight * errors[hour];
    }
    return [draw, draw.map((error) => -error)];
  });
}

function pastErrorsOf(forecaster: Forecaster, request: Request): number[][] {
  return forecaster.pastErrors(request).map((day) => day.errors());
}

function startOf({ horizon }: Request): number {
  return Date.parse(horizon.times?.[0] ?? "");
}
