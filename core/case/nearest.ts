import { range } from "../numbers.ts";

/** The known name that `name` most likely stands for, if any is close. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const typed = plain(name.slice(0, 100));
  const close = known
    .map((candidate) => ({ candidate, text: plain(candidate), edits: editDistance(typed, plain(candidate)) }))
    .filter(({ text, edits }) => edits <= Math.max(text.length, typed.length) * 0.4 || overlap(text, typed));
  return close.sort((one, other) => one.edits - other.edits)[0]?.candidate;
}

function plain(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, "");
}

/** One name is the other with a unit or a word left off, as `ramp` is of `rampKwPerHour`. */
function overlap(one: string, other: string): boolean {
  return Math.min(one.length, other.length) >= 3 && (one.includes(other) || other.includes(one));
}

/** The fewest insertions, deletions, changes and swaps of neighbours that turn one text into the other. */
function editDistance(one: string, other: string): number {
  const edits = range(one.length + 1).map((row) => range(other.length + 1).map((column) => row + column));
  for (let row = 1; row <= one.length; row++) {
    for (let column = 1; column <= other.length; column++) {
      const change = edits[row - 1][column - 1] + (one[row - 1] === other[column - 1] ? 0 : 1);
      const swapped = row > 1 && column > 1 && one[row - 1] === other[column - 2] && one[row - 2] === other[column - 1];
      const swap = swapped ? edits[row - 2][column - 2] + 1 : change;
      edits[row][column] = Math.min(change, swap, edits[row - 1][column] + 1, edits[row][column - 1] + 1);
    }
  }
  return edits[one.length][other.length];
}
