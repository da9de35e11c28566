import { filled } from "../numbers.ts";
import { Linear } from "./linear.ts";
import type { Program, Solution } from "./program.ts";

/**
 * Some rows "at least", which can be swapped for their duals in the objective (Lagrangean relaxation). A row that links
 * all steps makes each pivot several times as slow while it binds, and its dual is often known nearly.
 */
export class LinkingRows {
  private readonly program: Program;
  private readonly rows: number[];
  private readonly lower: number[];
  private held?: readonly number[];

  constructor(program: Program, isLinking: (row: Program["model"]["rows"][number]) => boolean) {
    this.program = program;
    this.rows = program.model.rows.flatMap((row, index) => (isLinking(row) ? index : []));
    this.lower = this.rows.map((row) => program.model.rows[row].lower);
  }

  dualsAt({ duals }: Solution): number[] {
    return this.rows.map((row) => duals[row]);
  }

  /** Swaps the rows for these duals, or with none brings them back. Gives the new objective, if it changed. */
  hold(duals?: readonly number[]): Linear | undefined {
    if (this.rows.length === 0 || this.held?.join() === duals?.join()) return undefined;
    this.held = duals;
    const { model } = this.program;
    const priced = (duals ?? []).map((dual, place) => {
      const { columns, factors } = model.rows[this.rows[place]];
      return new Linear(-this.lower[place], columns, factors).times(-dual);
    });
    const objective = model.objective.plus(...priced);
    const none = filled(this.rows.length, Infinity);
    this.program.setRows(this.rows, duals ? none.map((bound) => -bound) : this.lower, none);
    this.program.setObjective(objective);
    return objective;
  }
}
