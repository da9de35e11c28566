import { clamp, mean, range } from "../../numbers.ts";
import { Random } from "../../random.ts";
import { type AdamSettings, Learner, type TensorFlow } from "./learner.ts";
import { sigmoid } from "./levels.ts";
import { evaluator, type Network } from "./network.ts";
import { moments, quantile, sortedFinite } from "./statistics.ts";
import { runTraining, type TrainingHooks } from "./training.ts";

/** The layers of section 5.1. */
const GENERATOR = [128, 256, 128];
const DISCRIMINATOR = [256, 128, 64];
const NOISE = 16;
const BATCH = 64;
const STEPS = 1000;
/** The discriminator learns faster, so that the generator always follows a judge that is up to date. */
const RATES = { generator: 3e-4, discriminator: 1e-3 };
/** He's initialisation, for uniform weights: the first generated days already differ widely. */
const GAIN = Math.sqrt(6);
/** A label's input. At 1 the noise drowns it, and all labels get much the same days. */
const LABEL = 4;
/**
 * The deviation of the noise that the discriminator sees days through, on the scale of ±1, is `scale` / √n for a label
 * with n days. With less, a small label's days are learnt by heart; with more, a large one's lose their smoothness.
 */
const BLUR = { scale: 1.8, least: 0.1, most: 0.35 };
/** The generator's output reaches a little past ±1, so that it can give exactly no power and full power. */
const REACH = 1.1;
const ADAM: AdamSettings = { momentum: 0.5, weightDecay: 0, averaging: 0.99 };

/**
 * Trains the conditional GAN (Eq. 8) on days of values in [0, 1], grouped by label, and returns its generator. The
 * generator maximises ln D, which has the same equilibrium and does not saturate. The discriminator sees both real and
 * generated days through noise, so that it cannot win by spotting exact zeros or by learning a small type's days by
 * heart.
 */
export async function trainGan(
  tensorflow: TensorFlow,
  daysByLabel: readonly number[][][],
  settings: { seed: number; trainingSteps?: number },
  hooks: TrainingHooks = {},
): Promise<Network> {
  const random = new Random(settings.seed);
  const labels = daysByLabel.length;
  const hours = daysByLabel[0][0].length;
  const width = hours + labels;
  const blurs = daysByLabel.map((days) => clamp(BLUR.scale / Math.sqrt(days.length), BLUR.least, BLUR.most));
  const learner = (sizes: number[]) => new Learner(tensorflow, { sizes, activation: "relu" }, ADAM, random, GAIN);
  const generator = learner([NOISE + labels, ...GENERATOR, hours]);
  const discriminator = learner([width, ...DISCRIMINATOR, 1]);

  const step = () => {
    const batch = range(BATCH).map(() => random.below(labels));
    const generated = generator.forward(Float32Array.from(batch.flatMap((label) => noise(label, labels, random))));
    const shown = new Float32Array(2 * BATCH * width);
    batch.forEach((label, row) => {
      const real = daysByLabel[label][random.below(daysByLabel[label].length)];
      const [fakeRow, realRow] = [row * width, (BATCH + row) * width];
      for (let hour = 0; hour < hours; hour++) {
        shown[fakeRow + hour] =
          REACH * Math.tanh(generated.output[row * hours + hour]) + blurs[label] * random.normal();
        shown[realRow + hour] = 2 * real[hour] - 1 + blurs[label] * random.normal();
      }
      shown[fakeRow + hours + label] = shown[realRow + hours + label] = LABEL;
    });
    // The cross-entropy's gradient with respect to a logit is D − target.
    const judged = discriminator.forward(shown);
    judged.learn(
      judged.output.map((logit, row) => (sigmoid(logit) - (row < BATCH ? 0 : 1)) / BATCH),
      RATES.discriminator,
    );
    const fakes = discriminator.forward(shown.subarray(0, BATCH * width));
    const slopes = fakes.inputGradient(fakes.output.map((logit) => (sigmoid(logit) - 1) / BATCH));
    const gradient = generated.output.map(
      (value, place) => slopes[Math.floor(place / hours) * width + (place % hours)] * (1 - Math.tanh(value) ** 2),
    );
    generated.learn(gradient, RATES.generator);
  };

  const steps = settings.trainingSteps ?? STEPS;
  await runTraining(tensorflow, { learners: [generator, discriminator], random, steps, step }, hooks);
  return generator.network();
}

/** Days of one label, with values in [0, 1] (Eq. 9). */
export function generateDays(generator: Network, label: number, count: number, random: Random): number[][] {
  const generate = evaluator(generator);
  return range(count).map(() =>
    Array.from(generate(noise(label, generator.sizes[0] - NOISE, random)), (value) =>
      clamp((REACH * Math.tanh(value) + 1) / 2, 0, 1),
    ),
  );
}

/** How generated days compare with real ones. Each figure is a mean over the hours. */
export interface GanCheck {
  /** The Wasserstein distance between the two distributions. */
  distance: number;
  /** Generated over real standard deviation. */
  spread: number;
  fault?: "collapsed" | "diverged";
}

/** A sound GAN is about as far from n real days as they are from their own source, which is near σ/√n. */
export function checkGan(generated: readonly number[][], real: readonly number[][]): GanCheck {
  if (!generated.every((day) => day.every(Number.isFinite))) return { distance: 1, spread: 0, fault: "diverged" };
  const [made, seen] = [generated, real].map(valuesByHour);
  const levels = range(100).map((place) => (place + 0.5) / 100);
  const gaps = seen.flatMap((values, hour) =>
    levels.map((p) => Math.abs(quantile(values, p) - quantile(made[hour], p))),
  );
  const [madeDeviation, seenDeviation] = [made, seen].map((hours) => mean(hours.map((v) => moments(v).deviation)));
  const check = { distance: mean(gaps), spread: madeDeviation / Math.max(seenDeviation, 1e-3) };
  if (check.spread < 0.6) return { ...check, fault: "collapsed" };
  return check.distance > 0.04 + (2 * seenDeviation) / Math.sqrt(real.length) ? { ...check, fault: "diverged" } : check;
}

/** For each hour, the days' values, rising. */
export function valuesByHour(days: readonly number[][]): Float64Array[] {
  return days[0].map((_, hour) => sortedFinite(days.map((day) => day[hour])));
}

function noise(label: number, labels: number, random: Random): number[] {
  return range(NOISE + labels).map((place) =>
    place < NOISE ? random.normal() : LABEL * Number(place - NOISE === label),
  );
}
