import { range, total } from "../../numbers.ts";

/** Fully connected layers with a linear output. */
export interface Shape {
  /** The width of the input, of each hidden layer and of the output. */
  sizes: number[];
  /** Between layers: max(x, 0), or the smooth x · sigmoid(x). */
  activation: "relu" | "silu";
}

/** A trained network, as JSON. */
export interface Network extends Shape {
  /** Each layer's input × output matrix, then its biases: 32-bit floats in base 64. */
  parameters: string;
}

export interface Layer {
  inputs: number;
  outputs: number;
  weights: Float32Array;
  biases: Float32Array;
}

export function parameterCount(sizes: readonly number[]): number {
  return total(sizes.slice(1).map((outputs, layer) => (sizes[layer] + 1) * outputs));
}

/** Views of each layer's part of the parameters. */
export function layersOf(sizes: readonly number[], parameters: Float32Array): Layer[] {
  return range(sizes.length - 1).map((layer) => {
    const [inputs, outputs] = sizes.slice(layer);
    const first = parameterCount(sizes.slice(0, layer + 1));
    const split = first + inputs * outputs;
    const [weights, biases] = [parameters.subarray(first, split), parameters.subarray(split, split + outputs)];
    return { inputs, outputs, weights, biases };
  });
}

/** A trained network as a plain function, so that forecasting needs no TensorFlow and is the same on any backend. Each call overwrites the last one's result. */
export function evaluator(network: Network): (input: ArrayLike<number>) => Float64Array {
  // Four outputs are summed at a time, which is twice as quick, so the arrays have room for three more.
  const padded = (values: Float32Array) => {
    const room = new Float64Array(values.length + 3);
    room.set(values);
    return room;
  };
  const layers = layersOf(network.sizes, decodeFloats(network.parameters)).map((layer) => ({
    ...layer,
    weights: padded(layer.weights),
    biases: padded(layer.biases),
    sums: padded(layer.biases),
  }));
  const isRelu = network.activation === "relu";
  const first = new Float64Array(network.sizes[0]);
  const result = layers[layers.length - 1].sums.subarray(0, -3);
  return (input) => {
    first.set(input);
    let values = first;
    for (const { inputs, outputs, weights, biases, sums } of layers) {
      for (let from = 0; values !== first && from < inputs; from++) {
        values[from] = isRelu ? Math.max(values[from], 0) : values[from] / (1 + Math.exp(-values[from]));
      }
      for (let to = 0; to < outputs; to += 4) {
        let a = biases[to];
        let b = biases[to + 1];
        let c = biases[to + 2];
        let d = biases[to + 3];
        for (let from = 0, at = to; from < inputs; from++, at += outputs) {
          const value = values[from];
          a += value * weights[at];
          b += value * weights[at + 1];
          c += value * weights[at + 2];
          d += value * weights[at + 3];
        }
        sums[to] = a;
        sums[to + 1] = b;
        sums[to + 2] = c;
        sums[to + 3] = d;
      }
      values = sums;
    }
    return result;
  };
}

export function encodeFloats(values: Float32Array): string {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString("base64");
}

export function decodeFloats(text: string): Float32Array {
  return new Float32Array(new Uint8Array(Buffer.from(text, "base64")).buffer);
}
