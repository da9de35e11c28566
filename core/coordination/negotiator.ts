import type { Cover } from "../decide/model/cover.ts";
import { formulateSite, type SiteModel } from "../decide/model/formulation.ts";
import { filled, range } from "../numbers.ts";
import type { Rule } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { type Linear, sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import { Program, type Solution, type Solver } from "../solver/program.ts";
import type { Proposal, Terms } from "./messages.ts";
import { typicalPrice } from "./network.ts";

/**
 * The penalty's chords on either side, and the ratio of each breakpoint to the one before. The last is as steep
 * as some 8,000 typical prices: an owner with more than that to gain, as under a peak charge, would run to its line's limit.
 */
const CHORDS = 16;
const BREAK_RATIO = 3.5;
/**
 * The first breakpoint lies where the penalty's slope is this share of a typical price, whatever ρ and the site's size.
 * While closing it lies at a share of that size instead, so that a growing ρ makes the owner accept exactly.
 */
const FIRST_BREAK = { price: 1e-4, closingKw: 1e-3 };

/** In first breakpoints: each chord's width, and the slope of d²/2 at its geometric middle. */
const WIDTHS = range(CHORDS).map((at) =>
  at === CHORDS - 1 ? Infinity : BREAK_RATIO ** at - (at && BREAK_RATIO ** (at - 1)),
);
const SLOPES = range(CHORDS).map((at) => BREAK_RATIO ** (at - 0.5));

/**
 * One owner's warm model, in which its net import is priced and drawn towards the agreed one. HiGHS solves no
 * mixed-integer quadratic models, so the penalty is piecewise linear, with chords that lengthen geometrically.
 */
export class Negotiator {
  readonly program: Program;
  readonly site: SiteModel;
  private readonly plant: Plant;
  private readonly importKw: Linear[] = [];
  private readonly agreementRows: number[];
  /** The columns that are set each round: for each step its import, then its chords above and below. */
  private readonly termed: number[] = [];
  private readonly baseCosts: Float64Array;

  constructor(solver: Solver, plant: Plant, cover: Cover) {
    const scope = new Scope<Rule>().within(plant.microgrid.id);
    this.agreementRows = plant.steps.map((step) => {
      const importKw = scope.variable("import", step, -plant.importLimitKw, plant.importLimitKw);
      const [above, below] = ["above", "below"].map((side) => sum(WIDTHS.map(() => scope.variable(side, step))));
      this.importKw.push(importKw);
      this.termed.push(...importKw.columns, ...above.columns, ...below.columns);
      return scope.require("tieLine", step, importKw.minus(above).plus(below).equals(0));
    });
    this.plant = plant;
    this.site = formulateSite(scope, plant, this.importKw, cover);
    scope.model.objective = this.site.objective;
    this.baseCosts = scope.model.costs();
    this.program = new Program(solver, scope.model);
  }

  setTerms({ importKw, price, rho }: Terms, isClosing = false): void {
    const { steps, stepHours, importLimitKw, sizeKw, market } = this.plant;
    const firstPrice = FIRST_BREAK.price * typicalPrice(market);
    const [costs, lower, upper]: number[][] = [[], [], []];
    for (const step of steps) {
      const firstKw = isClosing ? FIRST_BREAK.closingKw * Math.min(importLimitKw, sizeKw) : firstPrice / rho[step];
      costs.push(this.baseCosts[this.importKw[step].columns[0]] + price[step] * stepHours);
      lower.push(-importLimitKw);
      upper.push(importLimitKw);
      for (let chord = 0; chord < 2 * CHORDS; chord++) {
        costs.push(Math.min(SLOPES[chord % CHORDS] * firstKw, importLimitKw) * rho[step] * stepHours);
        lower.push(0);
        upper.push(Math.min(WIDTHS[chord % CHORDS] * firstKw, 2 * importLimitKw));
      }
    }
    this.program.setCosts(this.termed, costs);
    this.program.setBounds(this.termed, lower, upper);
    this.program.setRows(this.agreementRows, importKw, importKw);
  }

  /** Exactly this import, at the exchange price alone. */
  setImport(importKw: number[]): void {
    const columns = this.importKw.map((kw) => kw.columns[0]);
    this.setTerms({ importKw, price: filled(columns.length, 0), rho: filled(columns.length, 0) });
    this.program.setBounds(columns, importKw, importKw);
  }

  /** What a solution on these terms proposes. The chords only come near the penalty, so the duals give the price. */
  proposalAt({ values, duals }: Solution, { price }: Terms): Proposal {
    return {
      importKw: this.importKw.map((importKw) => importKw.valueAt(values)),
      price: this.agreementRows.map((row, step) => price[step] - duals[row] / this.plant.stepHours),
    };
  }
}
