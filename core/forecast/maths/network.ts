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

/** A trained network as a plain function, so that forecasting needs no TensorFlow and is the same on any backend. */
export function evaluator(network: Network): (input: ArrayLike<number>) => Float64Array {
  const layers = layersOf(network.sizes, decodeFloats(network.parameters));
  const activate = (x: number) => (network.activation === "relu" ? Math.max(x, 0) : x / (1 + Math.exp(-x)));
  return (input) => {
    let values = new Float64Array(input);
    for (const layer of layers) {
      const { inputs, outputs, weights } = layer;
      const next = new Float64Array(layer.biases);
      for (let from = 0; from < inputs; from++) {
        const value = layer === layers[0] ? values[from] : activate(values[from]);
        if (value === 0) continue;
        for (let to = 0, place = from * outputs; to < outputs; to++) next[to] += value * weights[place++];
      }
      values = next;
    }
    return values;
  };
}

export function encodeFloats(values: Float32Array): string {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString("base64");
}

export function decodeFloats(text: string): Float32Array {
  return new Float32Array(new Uint8Array(Buffer.from(text, "base64")).buffer);
}
