import { solveLinear } from "./statistics.ts";

export interface Fit {
  /** Default: 1 for each row. */
  weights?: ArrayLike<number>;
  /** For each input, the squared inputs' sum of an imagined sample in which it has no effect. */
  ridge: readonly number[];
  /** An error beyond this counts by its size and not its square. */
  corner: number;
  /** The first round is least squares. Each further one weighs the rows by their errors in the last. */
  rounds: number;
}

/** The slopes of a ridge regression on Huber's loss. They change smoothly with the data. */
export function fitRobustly(rows: readonly ArrayLike<number>[], targets: ArrayLike<number>, fit: Fit): number[] {
  const { weights, ridge, corner, rounds } = fit;
  const width = ridge.length;
  let slopes: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const normal = ridge.map(() => new Float64Array(width + 1));
    for (let place = 0; place < rows.length; place++) {
      const row = rows[place];
      const miss = round > 0 ? Math.abs(targets[place] - dot(slopes, row)) : 0;
      const weight = (weights?.[place] ?? 1) * (miss > corner ? corner / miss : 1);
      for (let input = 0; input < width; input++) {
        const weighted = weight * row[input];
        if (weighted === 0) continue;
        const sums = normal[input];
        for (let other = input; other < width; other++) sums[other] += weighted * row[other];
        sums[width] += weighted * targets[place];
      }
    }
    normal.forEach((sums, input) => {
      sums[input] += ridge[input];
      for (let other = 0; other < input; other++) sums[other] = normal[other][input];
    });
    slopes = solveLinear(normal);
  }
  return slopes;
}

export function dot(these: ArrayLike<number>, those: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < these.length; at++) sum += these[at] * those[at];
  return sum;
}
