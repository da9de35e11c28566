import type * as Tf from "@tensorflow/tfjs-core";
import type { Random } from "../../random.ts";
import {
  decodeFloats,
  encodeFloats,
  type Layer,
  layersOf,
  type Network,
  parameterCount,
  type Shape,
} from "./network.ts";

/** TensorFlow.js with a backend that is ready. */
export interface TensorFlow {
  tf: typeof Tf;
  backend: string;
}

export interface AdamSettings {
  /** β₁. */
  momentum: number;
  /** Decoupled from the gradient, per unit of learning rate. */
  weightDecay: number;
  /** The weight of the past in the running mean of the parameters, which is the network that is kept. */
  averaging: number;
}

export interface LearnerState {
  updates: number;
  /** The parameters, Adam's two moments and the running mean, encoded. */
  arrays: string[];
}

/** One batch's way through a network. */
export interface Pass {
  output: Float32Array;
  /** Takes an Adam step, given the loss's gradient with respect to the output. */
  learn(outputGradient: Float32Array, rate: number): void;
  /** The loss's gradient with respect to the input. */
  inputGradient(outputGradient: Float32Array): Float32Array;
}

const SECOND_MOMENTUM = 0.99;

/**
 * A network in training. TensorFlow does the matrix work. The backward pass is spelt out because the library's own
 * gradient passes transpose flags, which take the WASM backend off its fast product; and Adam's state lives in plain
 * arrays, which a checkpoint can hold to the bit.
 */
export class Learner {
  private readonly tf: typeof Tf;
  private readonly shape: Shape;
  private readonly adam: AdamSettings;
  private readonly arrays: Float32Array[];
  private readonly layers: Layer[];
  private updates = 0;

  constructor({ tf }: TensorFlow, shape: Shape, adam: AdamSettings, random: Random, gain = 1) {
    this.tf = tf;
    this.shape = shape;
    this.adam = adam;
    this.arrays = Array.from({ length: 4 }, () => new Float32Array(parameterCount(shape.sizes)));
    this.layers = layersOf(shape.sizes, this.arrays[0]);
    for (const { weights, inputs } of this.layers) {
      weights.set(weights.map(() => random.between(-gain, gain) / Math.sqrt(inputs)));
    }
  }

  /** Runs a batch, one row after another. Call it within `tf.tidy`. */
  forward(batch: Float32Array): Pass {
    const { tf } = this;
    const { sizes, activation } = this.shape;
    const weights = this.layers.map((layer) => tf.tensor2d(layer.weights, [layer.inputs, layer.outputs]));
    const rows = batch.length / sizes[0];
    const activations: Tf.Tensor[] = [tf.tensor2d(batch, [rows, sizes[0]])];
    /** The derivative of each hidden layer's activation. */
    const slopes: Tf.Tensor[] = [];
    this.layers.forEach(({ biases }, layer) => {
      const sums = tf.fused.matMul({ a: activations[layer], b: weights[layer], bias: tf.tensor1d(biases) });
      if (layer === this.layers.length - 1) {
        activations.push(sums);
        return;
      }
      const gate = activation === "relu" ? tf.step(sums) : tf.sigmoid(sums);
      const value = tf.mul(sums, gate);
      activations.push(value);
      slopes.push(activation === "relu" ? gate : tf.add(gate, tf.sub(value, tf.mul(value, gate))));
    });
    const output = activations[this.layers.length];
    /** The gradient at each layer's output, before its activation. */
    const backward = (outputGradient: Float32Array): Tf.Tensor[] => {
      const deltas = [tf.tensor(outputGradient, output.shape)];
      for (let layer = this.layers.length - 1; layer > 0; layer--) {
        deltas.unshift(tf.mul(tf.matMul(deltas[0], tf.transpose(weights[layer])), slopes[layer - 1]));
      }
      return deltas;
    };
    return {
      output: output.dataSync<"float32">(),
      inputGradient: (gradient) => tf.matMul(backward(gradient)[0], tf.transpose(weights[0])).dataSync<"float32">(),
      learn: (outputGradient, rate) => {
        const gradient = new Float32Array(this.arrays[0].length);
        const parts = layersOf(sizes, gradient);
        const ones = tf.ones([1, rows]);
        backward(outputGradient).forEach((delta, layer) => {
          parts[layer].weights.set(tf.matMul(tf.transpose(activations[layer]), delta).dataSync());
          parts[layer].biases.set(tf.matMul(ones, delta).dataSync());
        });
        this.update(gradient, rate);
      },
    };
  }

  network(): Network {
    return { ...this.shape, parameters: encodeFloats(this.arrays[3]) };
  }

  save(): LearnerState {
    return { updates: this.updates, arrays: this.arrays.map(encodeFloats) };
  }

  restore({ updates, arrays }: LearnerState): void {
    this.updates = updates;
    for (const [place, text] of arrays.entries()) this.arrays[place].set(decodeFloats(text));
  }

  private update(gradient: Float32Array, rate: number): void {
    const [parameters, first, second, average] = this.arrays;
    const { momentum, weightDecay, averaging } = this.adam;
    const updates = ++this.updates;
    const stride = (rate * Math.sqrt(1 - SECOND_MOMENTUM ** updates)) / (1 - momentum ** updates);
    const kept = 1 - rate * weightDecay;
    const fresh = Math.max(1 - averaging, 1 / updates);
    for (let place = 0; place < gradient.length; place++) {
      const slope = gradient[place];
      first[place] = momentum * first[place] + (1 - momentum) * slope;
      second[place] = SECOND_MOMENTUM * second[place] + (1 - SECOND_MOMENTUM) * slope * slope;
      parameters[place] = kept * parameters[place] - (stride * first[place]) / (Math.sqrt(second[place]) + 1e-8);
      average[place] += fresh * (parameters[place] - average[place]);
    }
  }
}
