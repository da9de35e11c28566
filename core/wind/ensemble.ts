import { clamp, mean, range } from "../numbers.ts";
import { Random } from "../random.ts";
import { foldOf } from "./folds.ts";
import { T } from "./inputs.ts";
import { Learner, type TensorFlow } from "./learner.ts";
import { type Knots, LEVELS } from "./levels.ts";
import { evaluator, type Network } from "./network.ts";
import { type Moments, moments } from "./statistics.ts";
import { runTraining, type TrainingHooks } from "./training.ts";
import type { WindSettings } from "./types.ts";

/** One day to learn from: the inputs and the measured power (NaN where missing) of each hour. */
export interface ExampleDay {
  inputs: number[][];
  power: Float64Array;
}

/** Quantile networks. Member k never saw the days of fold k. */
export interface Ensemble {
  /** What standardises each input. */
  scales: Moments[];
  members: Network[];
}

/** Each output starts at its level's share of a wide distribution, so that the knots are in order from the start. */
const OFFSETS = LEVELS.map((level) => 0.3 + 0.05 * Math.log(level / (1 - level)));
const OUTPUT_SCALE = 0.5;

export async function trainEnsemble(
  tensorflow: TensorFlow,
  days: readonly ExampleDay[],
  settings: Pick<WindSettings, "seed" | "trainingSteps">,
  hooks: TrainingHooks = {},
): Promise<Ensemble> {
  const random = new Random(settings.seed);
  const rows = days.flatMap((day) => day.inputs);
  const scales = rows[0].map((_, input) => moments(rows.map((row) => row[input])));
  const examples = days.flatMap(({ inputs, power }, place) =>
    inputs
      .map((row, hour) => ({
        input: standardise(row, scales),
        power: power[hour],
        fold: foldOf(place, days.length, T.members),
      }))
      .filter((example) => !Number.isNaN(example.power)),
  );
  const pools = range(T.members).map((member) => examples.filter((example) => example.fold !== member));
  const adam = { momentum: 0.9, weightDecay: T.decay, averaging: T.avg };
  const learners = pools.map(() => new Learner(tensorflow, [scales.length, ...T.hidden, LEVELS.length], adam, random));
  const stepsEach =
    settings.trainingSteps ?? clamp(Math.round((T.epochs * examples.length) / T.batch), 200, T.most ?? 2000);

  const step = (index: number) => {
    const member = Math.floor(index / stepsEach);
    const batch = range(T.batch).map(() => pools[member][random.below(pools[member].length)]);
    const inputs = new Float32Array(T.batch * scales.length);
    for (const [row, { input }] of batch.entries()) inputs.set(input, row * scales.length);
    if (T.noise) for (let i = 0; i < inputs.length; i++) inputs[i] += T.noise * 3.46 * (random.next() - 0.5);
    const pass = learners[member].forward(inputs);
    const gradient = pass.output.map((output, place) => {
      const level = place % LEVELS.length;
      return pinballSlope(knot(output, level), batch[(place - level) / LEVELS.length].power, LEVELS[level]) / T.batch;
    });
    pass.learn(gradient, T.rate * (1 - (T.fall ?? 0.9) * ((index % stepsEach) / stepsEach)));
  };

  await runTraining(tensorflow, { learners, random, steps: stepsEach * T.members, step }, hooks);
  return { scales, members: learners.map((learner) => learner.network()) };
}

/** The mean of the members' quantiles for one hour's inputs. */
export function knotsPredictor({ scales, members }: Ensemble): (inputs: number[]) => Knots {
  const networks = members.map(evaluator);
  return (inputs) => {
    const standard = standardise(inputs, scales);
    const outputs = networks.map((evaluate) => evaluate(standard));
    return Float64Array.from(LEVELS, (_, level) => knot(mean(outputs.map((output) => output[level])), level)).sort();
  };
}

/** Each training day's hourly knots, from the member that never saw it. */
export function heldOutKnots({ scales, members }: Ensemble, days: readonly ExampleDay[]): Knots[][] {
  const predictors = members.map((member) => knotsPredictor({ scales, members: [member] }));
  return days.map(({ inputs }, place) => inputs.map(predictors[foldOf(place, days.length, members.length)]));
}

function knot(output: number, level: number): number {
  return OFFSETS[level] + OUTPUT_SCALE * output;
}

/** The pinball loss's slope. A knot is cut to [0, 1] when it is read, so beyond an edge that the power is on, it is right. */
function pinballSlope(predicted: number, power: number, level: number): number {
  if ((predicted < 0 && power <= 0) || (predicted > 1 && power >= 1)) return 0;
  return (predicted > power ? 1 - level : -level) / (T.tail ? (4 * level * (1 - level)) ** T.tail : 1);
}

function standardise(inputs: number[], scales: Moments[]): Float32Array {
  const standard = new Float32Array(inputs.length);
  for (let place = 0; place < inputs.length; place++) {
    standard[place] = clamp((inputs[place] - scales[place].mean) / (scales[place].deviation || 1), -6, 6);
  }
  return standard;
}
