import type { Cover } from "../decide/model/cover.ts";
import { formulateSite, type SiteModel } from "../decide/model/formulation.ts";
import { filled } from "../numbers.ts";
import type { Rule } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { MovingBasis } from "../solver/basis.ts";
import { type Linear, sum } from "../solver/linear.ts";
import { LinkingRows } from "../solver/linking-rows.ts";
import { Scope } from "../solver/model.ts";
import { Program, type Solution, type Solver } from "../solver/program.ts";
import type { Terms } from "./messages.ts";

/** The penalty's first breakpoint as a share of the site's size, and the ratio of each to the one before. */
const FIRST_BREAK = 1e-3;
const BREAK_RATIO = 2.5;

/**
 * One owner's warm model, in which its net import is priced and drawn towards the agreed one. HiGHS solves no
 * mixed-integer quadratic models, so the penalty is piecewise linear, with chords that lengthen geometrically.
 */
export class Negotiator {
  readonly program: Program;
  readonly site: SiteModel;
  private readonly plant: Plant;
  /** The rows that pick the dearest carbon tier. Only a table's stay the same from round to round. */
  private readonly tiers: LinkingRows;
  private readonly importKw: Linear[];
  private readonly agreementRows: number[];
  /** The columns whose costs are set each round: for each step its import, then its chords above and below. */
  private readonly priced: number[] = [];
  private baseCosts: Float64Array;
  /** The slope of d²/2 on each chord. */
  private readonly slopes: number[] = [];

  constructor(solver: Solver, plant: Plant, cover: Cover) {
    const scope = new Scope<Rule>().within(plant.microgrid.id);
    const limitKw = plant.importLimitKw;
    const widths: number[] = [];
    const reachKw = Math.min(limitKw, plant.sizeKw);
    for (let from = 0, to = FIRST_BREAK * reachKw; from < 2 * reachKw; from = to, to *= BREAK_RATIO) {
      widths.push(to < 2 * reachKw ? to - from : Infinity);
      this.slopes.push((from + to) / 2);
    }
    this.importKw = [];
    this.agreementRows = plant.steps.map((step) => {
      const importKw = scope.variable("import", step, -limitKw, limitKw);
      const [above, below] = ["above", "below"].map((side) =>
        sum(widths.map((width) => scope.variable(side, step, 0, Math.min(width, 2 * limitKw)))),
      );
      this.importKw.push(importKw);
      this.priced.push(...importKw.columns, ...above.columns, ...below.columns);
      return scope.require("tieLine", step, importKw.minus(above).plus(below).equals(0));
    });
    this.plant = plant;
    this.site = formulateSite(scope, plant, this.importKw, cover);
    scope.model.objective = this.site.objective;
    this.baseCosts = scope.model.costs();
    this.program = new Program(solver, scope.model);
    this.tiers = new LinkingRows(
      this.program,
      ({ name, path }) => cover === "table" && (name === "worstCase" || (name === "bill" && path.at(-1) === "carbon")),
    );
  }

  /** The weight that a solution gives to each carbon tier. */
  tiersAt(solution: Solution): number[] {
    return this.tiers.dualsAt(solution);
  }

  /** Holds the carbon tiers at these weights, or with none lets the dearest count. Set the terms afterwards. */
  holdTiers(weights?: readonly number[]): void {
    const objective = this.tiers.hold(weights);
    if (objective) this.baseCosts = this.program.model.costs(objective);
  }

  setTerms({ importKw, price, rho }: Terms): void {
    const { steps, stepHours } = this.plant;
    const costs = steps.flatMap((step) => {
      const chords = this.slopes.map((slope) => slope * rho[step] * stepHours);
      return [this.baseCosts[this.importKw[step].columns[0]] + price[step] * stepHours, ...chords, ...chords];
    });
    this.program.setCosts(this.priced, costs);
    this.program.setRows(this.agreementRows, importKw, importKw);
    this.program.setBounds(...this.importBounds());
  }

  /** A price and no penalty. */
  setPrice(price: number[]): void {
    const none = filled(price.length, 0);
    this.setTerms({ importKw: none, price, rho: none });
  }

  /** Exactly this import, at the exchange price alone. */
  setImport(importKw: number[]): void {
    const none = filled(importKw.length, 0);
    this.setTerms({ importKw, price: none, rho: none });
    this.program.setBounds(this.importBounds()[0], importKw, importKw);
  }

  /** Starts another model of this site, with lines of the bills in place of the tiers, from where this one stands. */
  lendBasis(other: Program): void {
    const basis = new MovingBasis(/,(line|tier)\d+/g);
    basis.lay(this.program.model).keep(this.program.basis());
    const { start } = basis.lay(other.model);
    if (start) other.startFrom(start);
  }

  importAt({ values }: Solution): number[] {
    return this.importKw.map((importKw) => importKw.valueAt(values));
  }

  private importBounds(): [number[], number[], number[]] {
    const { steps, importLimitKw } = this.plant;
    const columns = this.importKw.map((importKw) => importKw.columns[0]);
    return [columns, filled(steps.length, -importLimitKw), filled(steps.length, importLimitKw)];
  }
}
