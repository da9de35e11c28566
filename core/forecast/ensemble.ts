import { clamp, mean, range } from "../numbers.ts";
import { Random } from "../random.ts";
import type { HourFrame } from "./frames/frame.ts";
import { type AdamSettings, Learner, type TensorFlow } from "./maths/learner.ts";
import { type Bounds, type Knots, LEVELS, LOGITS } from "./maths/levels.ts";
import { evaluator, type Network, type Shape } from "./maths/network.ts";
import { GOLDEN, type Moments, moments } from "./maths/statistics.ts";
import { runTraining, type TrainingHooks } from "./maths/training.ts";
import type { LearningSettings } from "./types.ts";

const MEMBERS = 5;
const HIDDEN = [48, 32];
const BATCH = 128;
const EPOCHS = 6;
const STEPS = { least: 150, most: 2000 };
/** Falls in a straight line to a tenth. */
const RATE = 0.015;
const ADAM = { momentum: 0.9, averaging: 0.97 };
/** Outputs are offsets from a modest bell shape, so that the knots are in order from the start. */
const OFFSETS = LOGITS.map((logit) => 0.3 + 0.05 * logit);
const OUTPUT_SCALE = 0.5;
/** The pinball loss is rounded off within this distance of its corner, so that training moves smoothly with the data. */
const ROUNDED = 0.01;

/** One day to learn from: the frame and the measured power (NaN where missing) of each hour. */
export interface ExampleDay {
  startMs: number;
  frames: HourFrame[];
  shape?: number[];
  power: Float64Array;
}

export interface Lesson extends Pick<AdamSettings, "weightDecay"> {
  days: readonly ExampleDay[];
  bounds: Bounds;
  /** The most noise added to an input, in standard deviations. */
  jitter: number;
  /** The share of an hour's answer that is taken from each hour beside it. */
  blend: number;
}

/** Member k never saw the days of fold k. */
export interface Ensemble {
  /** What standardises each input. */
  scales: Moments[];
  members: Network[];
  blend: number;
}

/** Trains the networks one after another, on the pinball loss. */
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
  const learners = pools.map(
    () => new Learner(tensorflow, shape, { ...ADAM, weightDecay: lesson.weightDecay }, random),
  );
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
      // Even steps need no shuffled order in a checkpoint.
      const example = pools[member][Math.floor((((index * BATCH + row) * GOLDEN) % 1) * pools[member].length)];
      const shift = random.below(jitter.length - width);
      const { input } = example;
      for (let at = 0, to = row * width; at < width; at++) inputs[to++] = input[at] + jitter[shift + at];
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
  return { scales, members: learners.map((learner) => learner.network()), blend: lesson.blend };
}

/** The mean of the members' quantiles for each hour of a day, on its frame's ruler. */
export function knotsPredictor({ scales, members, blend }: Ensemble): (frames: readonly HourFrame[]) => Knots[] {
  const evaluators = members.map(evaluator);
  const knotsOf = ({ inputs, scale }: HourFrame) => {
    const knots = OFFSETS.slice();
    const standard = standardise(inputs, scales);
    for (const outputsOf of scale > 0 ? evaluators : []) {
      const outputs = outputsOf(standard);
      for (let level = 0; level < knots.length; level++)
        knots[level] += (OUTPUT_SCALE * outputs[level]) / members.length;
    }
    return knots.sort((one, other) => one - other);
  };
  return (frames) =>
    frames.map(knotsOf).map((own, hour, all) => {
      const [before, after] = [hour - 1, hour + 1].map((other) => (frames[other]?.scale > 0 ? all[other] : own));
      return own.map((knot, level) => knot + blend * (before[level] + after[level] - 2 * knot));
    });
}

/** Each training day's hourly knots, from the member that never saw it. */
export function heldOutKnots(ensemble: Ensemble, days: readonly ExampleDay[]): Knots[][] {
  const predictors = ensemble.members.map((member) => knotsPredictor({ ...ensemble, members: [member] }));
  return days.map(({ frames }, place) => predictors[foldOf(place, days.length)](frames));
}

/** An hour on its frame's ruler. A longer ruler makes an error larger, so it weighs more. */
interface Example extends Bounds {
  input: number[];
  power: number;
  weight: number;
  fold: number;
}

function examplesOf({ days, bounds }: Lesson): { scales: Moments[]; examples: Example[] } {
  const hours = days.flatMap(({ frames, power }, place) =>
    frames
      .map((frame, hour) => ({ frame, power: power[hour], fold: foldOf(place, days.length) }))
      .filter(({ frame, power }) => frame.scale > 0 && !Number.isNaN(power)),
  );
  const column = new Float64Array(hours.length);
  const scales = hours[0].frame.inputs.map((_, input) => {
    for (let hour = 0; hour < column.length; hour++) column[hour] = hours[hour].frame.inputs[input];
    return moments(column);
  });
  const usualScale = mean(hours.map(({ frame }) => frame.scale));
  const examples = hours.map(({ frame: { inputs, offset, scale }, power, fold }) => {
    const [framed, least, most] = [power, bounds.least, bounds.most].map((value) => (value - offset) / scale);
    return { input: standardise(inputs, scales), power: framed, least, most, weight: scale / usualScale, fold };
  });
  return { scales, examples };
}

/** Each fold is one unbroken period, so that held-out errors include the drift from one season to the next. */
function foldOf(day: number, days: number): number {
  return Math.floor((day * MEMBERS) / days);
}

function knot(output: number, level: number): number {
  return OFFSETS[level] + OUTPUT_SCALE * output;
}

/** A knot is cut to the bounds when it is read, so one beyond the bound that the power is on has no loss. */
function pinballSlope(predicted: number, { power, least, most, weight }: Example, level: number): number {
  const above = clamp(0.5 + (predicted - power) / (2 * ROUNDED), 0, 1);
  const outside = Math.max(
    Math.min(least - predicted, least - power + ROUNDED),
    Math.min(predicted - most, power - most + ROUNDED),
  );
  return weight * (above - level) * clamp(1 - outside / ROUNDED, 0, 1);
}

function standardise(inputs: number[], scales: Moments[]): number[] {
  return inputs.map((value, place) =>
    clamp((value - scales[place].mean) / (scales[place].deviation || Infinity), -6, 6),
  );
}
