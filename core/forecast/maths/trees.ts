import { clamp, mean } from "../../numbers.ts";
import type { Random } from "../../random.ts";
import { decodeFloats, encodeFloats } from "./network.ts";

const DEPTH = 5;
const LEAVES = 2 ** DEPTH;
const RATE = 0.25;
/** Errors are cut off here (Huber's loss), so the trees aim between the median and the mean. */
const ERROR_LIMIT = 0.1;
/** A split tries this share of the inputs, but never so few that it is a blind draw, on at most so many examples. */
const TRIED_SHARE = 0.25;
const LEAST_TRIED = 4;
const MOST_SAMPLED = 800;
const LEAST_LEAF = 20;
/** Node n of a tree has its input at 2n and its threshold at 2n + 1. The root is 1, and the children are 2n and 2n + 1. */
const SPLITS_SIZE = 2 * LEAVES;
const TREE_SIZE = SPLITS_SIZE + LEAVES;

/** Boosted regression trees of one depth, as JSON. */
export interface Trees {
  base: number;
  /** Each tree's splits, then its leaves: 32-bit floats in base 64. */
  nodes: string;
}

export interface Example {
  input: ArrayLike<number>;
  power: number;
}

/** Gradient boosting of trees whose splits are the best of a few drawn at random, which overfit less than exact ones. */
export function boostTrees(examples: readonly Example[], count: number, random: Random): Trees {
  const base = mean(examples.map(({ power }) => power));
  const columns = Array.from(examples[0].input, (_, at) => Float32Array.from(examples, ({ input }) => input[at]));
  const errors = Float64Array.from(examples, ({ power }) => power - base);
  const slopes = new Float64Array(errors.length);
  const nodes = new Float32Array(count * TREE_SIZE);
  const grow = (first: number, node: number, rows: Int32Array): void => {
    if (node >= LEAVES) {
      let sum = 0;
      for (let at = 0; at < rows.length; at++) sum += slopes[rows[at]];
      const value = (RATE * sum) / (rows.length + LEAST_LEAF);
      for (let at = 0; at < rows.length; at++) errors[rows[at]] -= value;
      nodes[first + LEAVES + node] = value;
      return;
    }
    const { input, threshold } = bestSplit(columns, slopes, sampleOf(rows, random), random);
    nodes.set([input, threshold], first + 2 * node);
    const below = partition(rows, columns[input], threshold);
    grow(first, 2 * node, rows.subarray(0, below));
    grow(first, 2 * node + 1, rows.subarray(below));
  };
  const everyRow = Int32Array.from(examples.keys());
  for (let tree = 0; tree < count; tree++) {
    for (let row = 0; row < errors.length; row++) slopes[row] = clamp(errors[row], -ERROR_LIMIT, ERROR_LIMIT);
    grow(tree * TREE_SIZE, 1, everyRow.slice());
  }
  return { base, nodes: encodeFloats(nodes) };
}

export function treesEvaluator(trees: Trees): (input: ArrayLike<number>) => number {
  const nodes = decodeFloats(trees.nodes);
  return (input) => {
    let value = trees.base;
    for (let first = 0; first < nodes.length; first += TREE_SIZE) value += leafOf(nodes, first, input);
    return value;
  };
}

function leafOf(nodes: Float32Array, first: number, input: ArrayLike<number>): number {
  let node = 1;
  while (node < LEAVES) node = 2 * node + Number(input[nodes[first + 2 * node]] > nodes[first + 2 * node + 1]);
  return nodes[first + LEAVES + node];
}

/** Evenly spaced rows from a random start: at most every other one, since adjacent hours are much alike. */
function sampleOf(rows: Int32Array, random: Random): Int32Array {
  const stride = Math.max(rows.length / MOST_SAMPLED, 2);
  const start = random.between(0, stride);
  const sample = new Int32Array(Math.floor(rows.length / stride));
  for (let at = 0; at < sample.length; at++) sample[at] = rows[Math.floor(start + at * stride)];
  return sample;
}

/** Where no split leaves enough examples on both sides, all go to the first child. */
function bestSplit(columns: Float32Array[], slopes: Float64Array, rows: Int32Array, random: Random) {
  let best = { input: 0, threshold: Infinity, gain: 0 };
  if (rows.length < 2 * LEAST_LEAF) return best;
  let sum = 0;
  for (let at = 0; at < rows.length; at++) sum += slopes[rows[at]];
  for (let trial = 0; trial < Math.max(TRIED_SHARE * columns.length, LEAST_TRIED); trial++) {
    const input = random.below(columns.length);
    const column = columns[input];
    const threshold = column[rows[random.below(rows.length)]];
    let above = 0;
    let aboveSum = 0;
    for (let at = 0; at < rows.length; at++) {
      const isAbove = Number(column[rows[at]] > threshold);
      above += isAbove;
      aboveSum += isAbove * slopes[rows[at]];
    }
    const below = rows.length - above;
    const gain = aboveSum ** 2 / above + (sum - aboveSum) ** 2 / below;
    if (Math.min(above, below) >= LEAST_LEAF && gain > best.gain) best = { input, threshold, gain };
  }
  return best;
}

/** Moves the rows at or below the threshold to the front, and counts them. */
function partition(rows: Int32Array, column: Float32Array, threshold: number): number {
  let below = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    rows[at] = rows[below];
    rows[below] = row;
    below += Number(column[row] <= threshold);
  }
  return below;
}
