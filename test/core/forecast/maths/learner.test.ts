import { expect, test } from "vitest";
import { Learner } from "../../../../core/forecast/maths/learner.ts";
import { decodeFloats, encodeFloats, evaluator, type Shape } from "../../../../core/forecast/maths/network.ts";
import { total } from "../../../../core/numbers.ts";
import { Random } from "../../../../core/random.ts";
import { loadTensorFlow } from "../../../../infra/tensorflow/index.ts";

const tensorflow = await loadTensorFlow();
const sizes = [3, 5, 4, 2];
const input = new Float32Array([0.5, -1, 2, -0.3, 0.8, -1.5]);
const slopes = new Float32Array([1, -2, 0.5, 3]);

/** Σ slope · output over both rows, without TensorFlow. */
function loss(shape: Shape, parameters: Float32Array, rows: Float32Array): number {
  const evaluate = evaluator({ ...shape, parameters: encodeFloats(parameters) });
  return total([...evaluate(rows.slice(0, 3)), ...evaluate(rows.slice(3))].map((value, at) => value * slopes[at]));
}

function differences(values: Float32Array, of: (values: Float32Array) => number) {
  const nudged = (at: number, by: number) => of(values.with(at, values[at] + by));
  return Array.from(values, (_, at) => expect.closeTo((nudged(at, 1e-3) - nudged(at, -1e-3)) / 2e-3, 2));
}

test.each(["relu", "silu"] as const)(
  `%s: both gradients equal finite differences on ${tensorflow.backend}`,
  (activation) => {
    const shape = { sizes, activation };
    const learner = new Learner(tensorflow, shape, { momentum: 0, weightDecay: 0, averaging: 0 }, new Random(4), 2.5);
    const parameters = decodeFloats(learner.save().arrays[0]);
    tensorflow.tf.tidy(() => {
      const pass = learner.forward(input);
      expect(total(pass.output.map((value, at) => value * slopes[at]))).toBeCloseTo(loss(shape, parameters, input), 4);
      expect([...pass.inputGradient(slopes)]).toEqual(differences(input, (rows) => loss(shape, parameters, rows)));
      pass.learn(slopes, 0);
    });
    // Without momentum, Adam's first moment is the gradient.
    const gradient = [...decodeFloats(learner.save().arrays[1])];
    expect(gradient.filter((slope) => Math.abs(slope) > 0.1).length).toBeGreaterThan(10);
    expect(gradient).toEqual(differences(parameters, (values) => loss(shape, values, input)));
  },
);
