import { clamp, mean, range } from "../numbers.ts";
import { Random } from "../random.ts";
import type { HourFrame } from "./frames/frame.ts";
import { type AdamSettings, Learner, type TensorFlow } from "./maths/learner.ts";
import { type Bounds, type Knots, LEVELS, LOGITS } from "./maths/levels.ts";
import { evaluator, type Network, type Shape } from "./maths/network.ts";
import { type Moments, moments } from "./maths/statistics.ts";
import { runTraining, type TrainingHooks } from "./maths/training.ts";
import { boostTrees, type Trees, treesEvaluator } from "./maths/trees.ts";
import type { LearningSettings } from "./types.ts";

const MEMBERS = 5;
const HIDDEN = [48, 32];
const BATCH = 128;
const EPOCHS = 15;
const STEPS = { least: 300, most: 2000 };
/** Falls in a straight line to a tenth. */
const RATE = 0.005;
const ADAM: AdamSettings = { momentum: 0.9, weightDecay: 0.1, averaging: 0.99 };
/** Outputs are offsets from a modest bell shape, so that the knots are in order from the start. */
const OFFSETS = LOGITS.map((logit) => 0.3 + 0.05 * logit);
const OUTPUT_SCALE = 0.5;
/** Steps of this share of the examples visit them all evenly, and need no shuffled order in a checkpoint. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const TREES = 150;
/** Each knot's share of the median's pull towards the trees. The tails, of which the trees know nothing, move least. */
const PULL_SHARES = LOGITS.map((logit) => Math.exp(-(logit ** 2) / 12));

/** One day to learn from: the frame and the measured power (NaN where missing) of each hour. */
export interface ExampleDay {
  startMs: number;
  frames: HourFrame[];
  shape?: number[];
  power: Float64Array;
}

export interface Lesson {
  days: readonly ExampleDay[];
  bounds: Bounds;
  /** The most noise added to an input, in standard deviations. */
  jitter: number;
  pull: number;
}

/** A quantile network, and trees that err differently from it. */
export interface Member {
  network: Network;
  trees?: Trees;
}

/** Member k never saw the days of fold k. */
export interface Ensemble {
  /** What standardises each input. */
  scales: Moments[];
  members: Member[];
  /** How far the median follows the trees. In the first release it was always 0.4. */
  pull?: number;
}

/** Trains the networks one after another, on the pinball loss, and then the trees. */
export async function trainEnsemble(
  tensorflow: TensorFlow,
  lesson: Lesson,
  settings: Pick<LearningSettings, "seed" | "trainingSteps">,
  hooks: TrainingHooks = {},
): Promise<Ensemble> {
  const random = new Random(settings.seed);
  const { scales, examples } = examplesOf(lesson);
  const pools = range(MEMBERS).map((member) => {
    const others = examples.filter(({ fold }) => fold !== member);
    return others.length > 0 ? others : examples;
  });
  const width = scales.length;
  const shape: Shape = { sizes: [width, ...HIDDEN, LEVELS.length], activation: "silu" };
  const learners = pools.map(() => new Learner(tensorflow, shape, ADAM, random));
  const stepsEach =
    settings.trainingSteps ?? clamp(Math.round((EPOCHS * examples.length) / BATCH), STEPS.least, STEPS.most);
  // Drawing fresh noise would take longer than the matrix products, so each row takes a random stretch of this.
  const jitter = Float32Array.from(range(2 ** 14 + width), () => random.between(-lesson.jitter, lesson.jitter));
  const inputs = new Float32Array(BATCH * width);
  const batch = new Array<Example>(BATCH);
  const gradient = new Float32Array(BATCH * LEVELS.length);

  const step = (index: number) => {
    const member = Math.floor(index / stepsEach);
    for (let row = 0; row < BATCH; row++) {
      const example = pools[member][Math.floor((((index * BATCH + row) * GOLDEN) % 1) * pools[member].length)];
      const shift = random.below(jitter.length - width);
      for (let at = 0; at < width; at++) inputs[row * width + at] = example.input[at] + jitter[shift + at];
      batch[row] = example;
    }
    const pass = learners[member].forward(inputs);
    for (let row = 0, place = 0; row < BATCH; row++) {
      for (let level = 0; level < LEVELS.length; level++, place++) {
        gradient[place] = pinballSlope(knot(pass.output[place], level), batch[row], LEVELS[level]) / BATCH;
      }
    }
    pass.learn(gradient, RATE * (1 - (0.9 * (index % stepsEach)) / stepsEach));
  };

  await runTraining(tensorflow, { learners, random, steps: stepsEach * MEMBERS, step }, hooks);
  const members = learners.map((learner, member) => ({
    network: learner.network(),
    trees: boostTrees(pools[member], Math.min(TREES, stepsEach), random),
  }));
  return { scales, members, pull: lesson.pull };
}

/** The mean of the members' quantiles for one hour's inputs. */
export function knotsPredictor({ scales, members, pull = 0.4 }: Ensemble): (inputs: number[]) => Knots {
  const predictors = members.map((member) => memberPredictor(member, pull));
  return (inputs) => {
    const standard = standardise(inputs, scales);
    const knots = new Float64Array(LEVELS.length);
    for (const predict of predictors) {
      for (const [level, value] of predict(standard).entries()) knots[level] += value / predictors.length;
    }
    return knots.sort();
  };
}

/** Each training day's hourly knots, from the member that never saw it. */
export function heldOutKnots(ensemble: Ensemble, days: readonly ExampleDay[]): Knots[][] {
  const predictors = ensemble.members.map((member) => knotsPredictor({ ...ensemble, members: [member] }));
  return days.map(({ frames }, place) => frames.map(({ inputs }) => predictors[foldOf(place, days.length)](inputs)));
}

/** An hour on its frame's ruler. A longer ruler makes an error larger, so it weighs more. */
interface Example extends Bounds {
  input: number[];
  power: number;
  weight: number;
  fold: number;
}

function examplesOf({ days, bounds }: Lesson): { scales: Moments[]; examples: Example[] } {
  const hours = days
    .flatMap(({ frames, power }, place) =>
      frames.map((frame, hour) => ({ ...frame, power: power[hour], fold: foldOf(place, days.length) })),
    )
    .filter(({ scale, power }) => scale > 0 && !Number.isNaN(power));
  const scales = hours[0].inputs.map((_, input) => moments(hours.map(({ inputs }) => inputs[input])));
  const usualScale = mean(hours.map(({ scale }) => scale));
  const examples = hours.map(({ inputs, offset, scale, power, fold }) => {
    const [framed, least, most] = [power, bounds.least, bounds.most].map((value) => (value - offset) / scale);
    return { input: standardise(inputs, scales), power: framed, least, most, weight: scale / usualScale, fold };
  });
  return { scales, examples };
}

/** Each fold is one unbroken period, so that held-out errors include the drift from one season to the next. */
function foldOf(day: number, days: number): number {
  return Math.floor((day * MEMBERS) / days);
}

function memberPredictor({ network, trees }: Member, pull: number): (standard: number[]) => Float64Array {
  const [outputsOf, middleOf] = [evaluator(network), trees && treesEvaluator(trees)];
  return (standard) => {
    const knots = outputsOf(standard).map(knot);
    if (!middleOf) return knots;
    const gap = clamp(middleOf(standard), 0, 1) - clamp(knots[LEVELS.indexOf(0.5)], 0, 1);
    return knots.map((value, level) => value + pull * PULL_SHARES[level] * gap);
  };
}

function knot(output: number, level: number): number {
  return OFFSETS[level] + OUTPUT_SCALE * output;
}

/** A knot is cut to the bounds when it is read, so one beyond the bound that the power is on has no loss. */
function pinballSlope(predicted: number, { power, least, most, weight }: Example, level: number): number {
  if ((predicted < least && power <= least) || (predicted > most && power >= most)) return 0;
  return weight * (predicted > power ? 1 - level : -level);
}

function standardise(inputs: number[], scales: Moments[]): number[] {
  return inputs.map((value, place) => clamp((value - scales[place].mean) / (scales[place].deviation || 1), -6, 6));
}
