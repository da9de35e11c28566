import { type BillLine, METERS } from "../../contracts/bill.ts";
import { total } from "../../numbers.ts";
import type { Plant } from "../../site/plant.ts";
import { type Effort, type Solver, withProgram } from "../../solver/program.ts";
import { isWithin, minimise } from "../../solver/search.ts";
import type { Blocks } from "../model/cover.ts";
import type { FirstStage } from "../model/day-ahead.ts";
import { formulateGroup, type Group } from "../model/formulation.ts";
import { fix, objectiveOf } from "./assess.ts";
import { type Candidate, type Round, readCandidate, type Solved } from "./candidate.ts";
import { acceptedGap } from "./effort.ts";
import type { WorstCase } from "./worst-case.ts";

/** The bounds and blocks of column-and-constraint generation (Appendix A). */
export class Generation {
  readonly blocks: Blocks[];
  best: Candidate | null = null;
  private lowerBound = -Infinity;
  private readonly rounds: Round[] = [];
  private readonly solver: Solver;
  private readonly group: Group;
  private readonly effort: Effort;

  constructor(solver: Solver, group: Group, effort: Effort, blocks: Blocks[]) {
    this.solver = solver;
    this.group = group;
    this.effort = effort;
    this.blocks = blocks;
  }

  get closed(): boolean {
    const gap = acceptedGap(this.effort, this.group.plants);
    return this.best !== null && this.best.objective < Infinity && isWithin(this.best.objective, this.lowerBound, gap);
  }

  get over(): boolean {
    return this.closed || this.solver.now() >= this.effort.deadline;
  }

  /** The master's own gap must leave room for the distance between its cost and the true one. */
  get masterEffort(): Effort {
    return { ...this.effort, gap: this.effort.gap * 0.8 };
  }

  /** Solves the master problem (Eq. A1), which raises the lower bound. Null if it is infeasible, or a plan is due. */
  master(start?: readonly number[]): Candidate | null {
    const formulated = formulateGroup(this.group, this.blocks);
    const effort = this.masterEffort;
    const found = withProgram(this.solver, formulated.model, (program) =>
      !this.best || program.warmUpBy(effort.deadline) ? minimise(program, effort, start) : null,
    );
    if (!found) return null;
    this.raise(found.bound);
    return readCandidate(formulated, found.best);
  }

  /** Finds each worst case of a proposal (Eq. A2), offers it at that cost and adds the blocks. True if any is new. */
  examine(proposal: Candidate, findWorst: (plant: Plant, ahead: FirstStage) => WorstCase): boolean {
    const examined = this.group.plants.map((plant, index) => {
      const { schedule } = proposal.commitments[index];
      const ahead = fix(plant, schedule);
      const worst = findWorst(plant, ahead);
      const added = addBlock(this.blocks[index], worst);
      return { added, objective: objectiveOf(this.solver, plant, ahead, worst.bound) };
    });
    this.offer({ ...proposal, objective: total(examined.map(({ objective }) => objective)) });
    return examined.some(({ added }) => added);
  }

  offer(candidate: Candidate): void {
    if (!this.best || candidate.objective <= this.best.objective + 1e-7) this.best = candidate;
  }

  raise(lowerBound: number): void {
    this.lowerBound = Math.max(this.lowerBound, lowerBound);
  }

  record(phase: string): void {
    const upperBound = this.best?.objective ?? Infinity;
    this.rounds.push({
      phase,
      lowerBound: this.lowerBound,
      upperBound: upperBound < Infinity ? upperBound : undefined,
    });
  }

  result(): Solved | null {
    const status = this.closed ? "converged" : this.over ? "timeLimit" : "roundLimit";
    return this.best && { best: this.best, lowerBound: this.lowerBound, status, rounds: this.rounds };
  }
}

/** True if the line is new. */
export function addLine({ lines }: Blocks, line: BillLine): boolean {
  const isSame = ({ rates }: BillLine): boolean =>
    METERS.every((meter) =>
      rates[meter].every((rate, step) => Math.abs(rate - line.rates[meter][step]) <= 1e-7 * rate),
    );
  return !lines.some(isSame) && lines.push(line) > 0;
}

/** Adds the block that holds a worst case. True if it is new. */
function addBlock(blocks: Blocks, { line, path }: WorstCase): boolean {
  if (line) return addLine(blocks, line);
  return !blocks.paths.some((known) => known.join() === path.join()) && blocks.paths.push(path) > 0;
}
