import { clamp, range } from "../numbers.ts";
import { Random } from "../random.ts";
import { foldOf } from "./folds.ts";
import { type AdamSettings, Learner, type TensorFlow } from "./learner.ts";
import { type Knots, LEVELS, LOGITS } from "./levels.ts";
import { evaluator, type Network } from "./network.ts";
import { type Moments, moments } from "./statistics.ts";
import { runTraining, type TrainingHooks } from "./training.ts";
import type { WindSettings } from "./types.ts";

const MEMBERS = 5;
const HIDDEN = [48, 32];
const BATCH = 128;
const EPOCHS = 10;
const STEPS = { least: 300, most: 2000 };
/** Falls in a straight line to a tenth. */
const RATE = 0.005;
const ADAM: AdamSettings = { momentum: 0.9, weightDecay: 0.1, averaging: 0.99 };
/**
 * Uniform noise of up to this many standard deviations is added to the inputs. A year holds only some hundreds of
 * independent spells of weather, and without the noise a network learns to recognise them.
 */
const JITTER = 0.45;
/** Outputs are offsets from a modest bell shape, so that the knots are in order from the start. */
const OFFSETS = LOGITS.map((logit) => 0.3 + 0.05 * logit);
const OUTPUT_SCALE = 0.5;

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

/** Trains the members one after another, on the pinball loss. */
export async function trainEnsemble(
  tensorflow: TensorFlow,
  days: readonly ExampleDay[],
  settings: Pick<WindSettings, "seed" | "trainingSteps">,
  hooks: TrainingHooks = {},
): Promise<Ensemble> {
  const random = new Random(settings.seed);
  const rows = days.flatMap((day) => day.inputs);
  const scales = rows[0].map((_, input) => moments(rows.map((row) => row[input])));
  const examples = days.flatMap(({ inputs, power }, place) => {
    const fold = foldOf(place, days.length, MEMBERS);
    return inputs.map((row, hour) => ({ input: standardise(row, scales), power: power[hour], fold }));
  });
  const pools = range(MEMBERS).map((member) => examples.filter((e) => e.fold !== member && !Number.isNaN(e.power)));
  const width = scales.length;
  const learners = pools.map(() => new Learner(tensorflow, [width, ...HIDDEN, LEVELS.length], ADAM, random));
  const stepsEach =
    settings.trainingSteps ?? clamp(Math.round((EPOCHS * rows.length) / BATCH), STEPS.least, STEPS.most);
  // Drawing fresh noise would take longer than the matrix products, so each row takes a random stretch of this.
  const jitter = Float32Array.from(range(2 ** 14 + width), () => random.between(-JITTER, JITTER));
  const [inputs, power] = [new Float32Array(BATCH * width), new Float64Array(BATCH)];
  const gradient = new Float32Array(BATCH * LEVELS.length);

  const step = (index: number) => {
    const member = Math.floor(index / stepsEach);
    for (let row = 0; row < BATCH; row++) {
      const example = pools[member][random.below(pools[member].length)];
      const shift = random.below(jitter.length - width);
      for (let at = 0; at < width; at++) inputs[row * width + at] = example.input[at] + jitter[shift + at];
      power[row] = example.power;
    }
    const pass = learners[member].forward(inputs);
    for (let row = 0, place = 0; row < BATCH; row++) {
      for (let level = 0; level < LEVELS.length; level++, place++) {
        gradient[place] = pinballSlope(knot(pass.output[place], level), power[row], LEVELS[level]) / BATCH;
      }
    }
    pass.learn(gradient, RATE * (1 - (0.9 * (index % stepsEach)) / stepsEach));
  };

  await runTraining(tensorflow, { learners, random, steps: stepsEach * MEMBERS, step }, hooks);
  return { scales, members: learners.map((learner) => learner.network()) };
}

/** The mean of the members' quantiles for one hour's inputs. */
export function knotsPredictor({ scales, members }: Ensemble): (inputs: number[]) => Knots {
  const networks = members.map(evaluator);
  return (inputs) => {
    const standard = standardise(inputs, scales);
    const knots = new Float64Array(LEVELS.length);
    for (const evaluate of networks) {
      const outputs = evaluate(standard);
      for (let level = 0; level < knots.length; level++) knots[level] += knot(outputs[level], level) / networks.length;
    }
    return knots.sort();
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

/** A knot is cut to [0, 1] when it is read, so one beyond the edge that the power is on has no loss. */
function pinballSlope(predicted: number, power: number, level: number): number {
  if ((predicted < 0 && power <= 0) || (predicted > 1 && power >= 1)) return 0;
  return predicted > power ? 1 - level : -level;
}

function standardise(inputs: number[], scales: Moments[]): number[] {
  return inputs.map((value, place) => clamp((value - scales[place].mean) / (scales[place].deviation || 1), -6, 6));
}
