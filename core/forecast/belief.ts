import { mean, range, total } from "../numbers.ts";
import type { Outlook, WeightedPath } from "../series/outlook.ts";
import { type Bounds, type Knots, logit, sigmoid, valueAt } from "./maths/levels.ts";
import type { Interval } from "./maths/wasserstein.ts";

/** The five cells that represent a bell-shaped distribution with the least squared error, in hundredths. */
const CELLS = [11, 24, 30, 24, 11];
/** The scores of each cell's hundredths. */
const CELL_SCORES = CELLS.map((size, cell) =>
  range(size).map((slice) => logit((total(CELLS.slice(0, cell)) + slice + 0.5) / 100)),
);

/** A step's distribution. */
export interface StepBelief {
  /** Which of a path's scores it takes. Steps shorter than the history's share one. */
  place: number;
  knots: Knots;
  /** The probability that the plant is out. */
  outage: number;
  /** Where the method has an interval of its own. */
  interval?: Interval;
}

interface Reading {
  /** What a value of 1 stands for. */
  unitKw: number;
  /** The share of its median that the plant gives while it is out, as under snow. */
  outageShare: number;
  bounds: Bounds;
  confidence: number;
  budgetHours: number;
}

/** The distribution of each step of a horizon, read in kW. */
export class Belief {
  private readonly steps: StepBelief[];
  private readonly reading: Reading;

  constructor(steps: StepBelief[], reading: Reading) {
    this.steps = steps;
    this.reading = reading;
  }

  quantileKw(level: number): number[] {
    const score = logit(level);
    return this.steps.map((step) => this.kwAt(step, score));
  }

  /** The kW that go with a standard score for each place. */
  path(scores: ArrayLike<number>): number[] {
    const kw = new Array<number>(this.steps.length);
    for (let at = 0; at < kw.length; at++) kw[at] = this.kwAt(this.steps[at], scores[this.steps[at].place]);
    return kw;
  }

  band(): Outlook {
    const { confidence, unitKw, budgetHours } = this.reading;
    const edgeKw = (edge: keyof Interval, side: number) =>
      this.quantileKw(0.5 + (side * confidence) / 2).map((kw, step) => {
        const { interval } = this.steps[step];
        return interval ? interval[edge] * unitKw : kw;
      });
    return { forecast: edgeKw("forecast", 0), lower: edgeKw("lower", -1), upper: edgeKw("upper", 1), budgetHours };
  }

  /** The mean within each cell, so that the levels keep the distribution's mean and most of its spread. */
  distribution(): WeightedPath[] {
    return CELL_SCORES.map((scores) => {
      const kw = this.steps.map((step) => {
        const values = scores.map((score) => this.kwAt(step, score));
        return Math.min(Math.max(mean(values), values[0]), values[values.length - 1]);
      });
      return { probability: scores.length / 100, kw };
    });
  }

  private kwAt({ knots, outage }: StepBelief, score: number): number {
    const { unitKw, outageShare, bounds } = this.reading;
    if (outage === 0) return unitKw * valueAt(knots, score, bounds);
    const level = (sigmoid(score) - outage) / (1 - outage);
    const whileOut = outageShare * valueAt(knots, 0, bounds);
    return unitKw * (level > 0 ? Math.max(valueAt(knots, logit(level), bounds), whileOut) : whileOut);
  }
}
