import { expect, test } from "vitest";
import { checkGan, generateDays, trainGan } from "../../../../core/forecast/maths/gan.ts";
import { fitLine, moments } from "../../../../core/forecast/maths/statistics.ts";
import { typeProfile } from "../../../../core/forecast/profile.ts";
import { clamp, mean, range } from "../../../../core/numbers.ts";
import { Random } from "../../../../core/random.ts";
import { loadTensorFlow } from "../../../../infra/tensorflow/index.ts";
import { drift } from "../site.ts";

const tensorflow = await loadTensorFlow();
const random = new Random(6);
/** Each label's mean by hour and its deviation. Neighbouring hours have a correlation of 0.9. */
const LAWS = [
  { mean: (hour: number) => 0.2 + hour / 120, deviation: 0.07 },
  { mean: (hour: number) => 0.7 - hour / 120, deviation: 0.14 },
];
const draw = (label: number, count: number) =>
  range(count).map(() =>
    drift(random, 24, 0.9).map((z, hour) => clamp(LAWS[label].mean(hour) + LAWS[label].deviation * z, 0, 1)),
  );
const real = [draw(0, 300), draw(1, 300)];

test(`the GAN learns a known conditional distribution on the ${tensorflow.backend} backend`, async () => {
  const tensors = tensorflow.tf.memory().numTensors;
  const generator = await trainGan(tensorflow, real, { seed: 1, trainingSteps: 700 });
  expect(tensorflow.tf.memory().numTensors).toBe(tensors);
  for (const [label, law] of LAWS.entries()) {
    const days = generateDays(generator, label, 500, random);
    const hours = range(24).map((hour) => days.map((day) => day[hour]));
    const correlation = (lag: number) => mean(hours.slice(lag).map((v, hour) => fitLine(hours[hour], v).correlation));
    expect(mean(hours.map((values, hour) => Math.abs(mean(values) - law.mean(hour))))).toBeLessThan(0.04);
    const spread = mean(hours.map((values) => moments(values).deviation)) / law.deviation;
    expect(Math.abs(Math.log(spread))).toBeLessThan(0.35);
    expect(correlation(1)).toBeGreaterThan(0.6);
    expect(correlation(1) - correlation(16)).toBeGreaterThan(0.2);
    expect(checkGan(days, real[label]).fault).toBeUndefined();
  }
});

test("a label with only 18 days keeps its spread", async () => {
  const source = new Random(7);
  const days = (count: number, middle: number) =>
    range(count).map(() => drift(source, 24, 0.7).map((z) => clamp(middle + 0.22 * z, 0, 1)));
  const byLabel = [days(80, 0.1), days(18, 0.6), days(80, 0.9)];
  const generator = await trainGan(tensorflow, byLabel, { seed: 1, trainingSteps: 500 });
  expect(checkGan(generateDays(generator, 1, 300, source), byLabel[1]).spread).toBeGreaterThan(0.85);
});

test("the check passes fresh days of the same law, and names a collapse or a divergence", () => {
  const faultOf = (days: number[][]) => checkGan(days, real[1]).fault;
  expect(faultOf(draw(1, 500))).toBeUndefined();
  expect(faultOf(new Array(500).fill(real[1][0]))).toBe("collapsed");
  expect(faultOf(draw(1, 500).map((day) => day.map((value) => value - 0.15)))).toBe("diverged");
  expect(faultOf([new Array(24).fill(Number.NaN)])).toBe("diverged");
});

test("a type whose GAN failed gets the intervals of its real days", () => {
  const { intervals } = typeProfile(new Array(500).fill(real[1][0]), real[1], 0.9);
  expect(intervals).toEqual(typeProfile(real[1], real[1], 0.9).intervals);
});
