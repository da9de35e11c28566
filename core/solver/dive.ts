import type { Row } from "./model.ts";
import type { Program, Solution } from "./program.ts";
import { type Choices, chooseBySteps } from "./steps.ts";

interface Node {
  held: Choices;
  solution: Solution;
}

const TOLERANCE = 1e-6;
/** The most branchings in one block, once it has a whole answer. */
const BRANCHINGS = 8;
/** With fewer doubtful steps than this, the whole model solves them sooner than small ones can be built. */
const MANY_STEPS = 5;
const SWEEPS = 3;
/** A tree that outgrows either of these is left to HiGHS, whose cuts take as long as some dozens of warm solves. */
const TREE = { open: 6, branchings: 20 };

/**
 * Whole binaries from a relaxed solution, or null where the dive meets a dead end. Steps depend on each other only
 * weakly, so many are first chosen at once, each in a small model of its own. What is left is taken one microgrid's
 * step at a time, by a search over that block's binaries that leaves later ones relaxed.
 * Binaries in `kept` were held for `relaxed`, and stay so. It gives up at the deadline.
 */
export function dive(program: Program, relaxed: Solution, kept: Choices, deadline: number): number[] | null {
  const diver = new Diver(program);
  const visited = new Set<string>();
  let node: Node | null = { held: program.binaries.map((_, index) => kept[index] ?? null), solution: relaxed };
  node = diver.sweep(node);
  while (node && program.solver.now() < deadline) {
    const rounded = diver.round(node.solution);
    const next = diver.mostDoubtful(node.solution, rounded, () => true);
    if (next < 0) return rounded as number[];
    const block = diver.blocks[next];
    const inBlock = (index: number): boolean => diver.blocks[index] === block;
    if (!visited.has(block)) {
      visited.add(block);
      node = diver.search(node, inBlock);
      continue;
    }
    // What was left free here has come undecided, so the block is searched afresh and then held in full.
    const freed = diver.solve(node.held.map((value, index) => (inBlock(index) ? null : value)));
    const found: Node | null = freed && diver.search(freed, inBlock);
    const whole = found ? diver.round(found.solution) : [];
    node = found && { ...found, held: found.held.map((value, index) => (inBlock(index) ? whole[index] : value)) };
  }
  return null;
}

/**
 * Best-first branch and bound on the warm program, for the usual case of a few doubtful binaries. Gives a bound, and
 * whole binaries where it finds the optimum before a bound that `isEnough`.
 */
export function explore(
  program: Program,
  relaxed: Solution,
  isEnough: (bound: number) => boolean,
): { pattern: number[] | null; bound: number } {
  const diver = new Diver(program);
  const nodes: Node[] = [{ held: program.binaries.map(() => null), solution: relaxed }];
  for (let branchings = 0; ; branchings++) {
    const open = nodes.filter(({ solution }) => !isEnough(solution.objective)).length;
    const node = nodes.sort((a, b) => b.solution.objective - a.solution.objective).pop();
    const bound = node?.solution.objective ?? relaxed.objective;
    if (!node || open === 0 || open > TREE.open || branchings === TREE.branchings) return { pattern: null, bound };
    const rounded = diver.round(node.solution);
    const next = diver.mostDoubtful(node.solution, rounded, () => true);
    if (next < 0) return { pattern: rounded as number[], bound };
    nodes.push(...[0, 1].flatMap((side) => diver.solve(node.held.with(next, side)) ?? []));
  }
}

class Diver {
  readonly blocks: string[];
  private readonly program: Program;
  /** Whether the model is one microgrid's, and no binary stands in another step's rows, as for starts. */
  private readonly isSeparable: boolean;
  private readonly rowsOf = new Map<number, Row[]>();

  constructor(program: Program) {
    const { binaries, model } = program;
    this.program = program;
    this.blocks = binaries.map((column) => {
      const { path, step } = model.columns[column];
      return `${step} ${path[0]}`;
    });
    for (const column of binaries) this.rowsOf.set(column, []);
    for (const row of model.rows) for (const column of row.columns) this.rowsOf.get(column)?.push(row);
    this.isSeparable = binaries.every((column) => {
      const { path, step } = model.columns[column];
      return (
        path[0] === model.columns[binaries[0]].path[0] && this.rowsOf.get(column)?.every((row) => row.step === step)
      );
    });
  }

  solve(held: Choices): Node | null {
    this.program.hold(held);
    const solution = this.program.relax();
    return solution && { held, solution };
  }

  /** Decides all doubtful steps at once while there are many, unless that leaves no solution. */
  sweep(root: Node): Node {
    const { binaries, model } = this.program;
    const stepOf = (index: number): number => model.columns[binaries[index]].step ?? -1;
    let node = root;
    for (let sweep = 0; sweep < SWEEPS && this.isSeparable; sweep++) {
      const doubtful = this.round(node.solution).flatMap((value, index) => (value === null ? [stepOf(index)] : []));
      if (new Set(doubtful).size < MANY_STEPS) break;
      const next = this.solve(chooseBySteps(this.program, node.solution, node.held, new Set(doubtful)));
      if (!next) break;
      node = next;
    }
    return node;
  }

  /** Depth-first branch and bound over some of the binaries. */
  search(root: Node, chosen: (index: number) => boolean): Node | null {
    let best: Node | null = null;
    const open = [root];
    for (let node = open.pop(), branchings = 0; node && !(best && branchings > BRANCHINGS); node = open.pop()) {
      if (best && node.solution.objective >= best.solution.objective - TOLERANCE) continue;
      const next = this.mostDoubtful(node.solution, this.round(node.solution), chosen);
      if (next < 0) {
        best = node;
        continue;
      }
      const nearer = Math.round(node.solution.values[this.program.binaries[next]]);
      const { held } = node;
      const sides = [1 - nearer, nearer].flatMap((side) => this.solve(held.with(next, side)) ?? []);
      open.push(...sides.sort((a, b) => b.solution.objective - a.solution.objective));
      branchings++;
    }
    return best;
  }

  /** The undecided binary that is furthest from whole, or −1. */
  mostDoubtful({ values }: Solution, rounded: Choices, chosen: (index: number) => boolean): number {
    let most = -1;
    let doubt = 0;
    this.program.binaries.forEach((column, index) => {
      const own = Math.min(values[column], 1 - values[column]);
      if (rounded[index] === null && own > doubt && chosen(index)) [most, doubt] = [index, own];
    });
    return most;
  }

  /** Rounds each binary that can be made whole without moving any other variable. */
  round(solution: Solution): Choices {
    const values = solution.values.slice();
    return this.program.binaries.map((column) => {
      const relaxed = values[column];
      const nearer = relaxed > 0.5 ? 1 : 0;
      if (Math.abs(relaxed - nearer) < 1e-9) return nearer;
      for (const side of [nearer, 1 - nearer]) {
        values[column] = side;
        if (this.rowsOf.get(column)?.every((row) => holds(row, values))) return side;
      }
      values[column] = relaxed;
      return Math.abs(relaxed - nearer) <= 2 * TOLERANCE ? nearer : null;
    });
  }
}

function holds(row: Row, values: Float64Array): boolean {
  let activity = 0;
  for (let term = 0; term < row.columns.length; term++) activity += row.factors[term] * values[row.columns[term]];
  return activity >= row.lower - TOLERANCE && activity <= row.upper + TOLERANCE;
}
