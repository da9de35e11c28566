import { mean, range, total } from "../numbers.ts";
import type { Outlook, Scenario } from "../series/outlook.ts";
import { type Bounds, type Knots, logit, sigmoid, valueAt } from "./maths/levels.ts";
import type { Interval } from "./maths/wasserstein.ts";

/** The five cells that represent a bell-shaped distribution with the least squared error, in hundredths. */
const CELLS = [11, 24, 30, 24, 11];

/** A step's distribution: its score on the knots is `shift` + `spread` × a standard logistic variable. */
export interface StepBelief {
  /** Counted from that of the first step. */
  hour: number;
  knots: Knots;
  shift: number;
  spread: number;
  /** The probability that the plant is out. */
  outage: number;
  /** Where the method has an interval of its own. */
  interval?: Interval;
}

interface Reading {
  /** What a value of 1 stands for. */
  unitKw: number;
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

  /** The kW that go with a standard score for each hour. */
  path(scores: ArrayLike<number>): number[] {
    return this.steps.map((step) => this.kwAt(step, scores[step.hour]));
  }

  outlook(): Outlook {
    const { confidence, unitKw, budgetHours } = this.reading;
    const edgeKw = (edge: keyof Interval, side: number) =>
      this.quantileKw(0.5 + (side * confidence) / 2).map((kw, step) => {
        const { interval } = this.steps[step];
        return interval ? interval[edge] * unitKw : kw;
      });
    return {
      forecast: edgeKw("forecast", 0),
      lower: edgeKw("lower", -1),
      upper: edgeKw("upper", 1),
      budgetHours,
      distribution: this.cellMeans(),
    };
  }

  /** The mean within each cell, so that the levels keep the distribution's mean and most of its spread. */
  private cellMeans(): Scenario[] {
    return CELLS.map((size, cell) => {
      const scores = range(size).map((slice) => logit((total(CELLS.slice(0, cell)) + slice + 0.5) / 100));
      const kw = this.steps.map((step) => {
        const values = scores.map((score) => this.kwAt(step, score));
        return Math.min(Math.max(mean(values), values[0]), values[size - 1]);
      });
      return { probability: size / 100, kw };
    });
  }

  private kwAt({ knots, shift, spread, outage }: StepBelief, score: number): number {
    if (outage > 0 && sigmoid(score) <= outage) return 0;
    const running = outage > 0 ? logit((sigmoid(score) - outage) / (1 - outage)) : score;
    return this.reading.unitKw * valueAt(knots, shift + spread * running, this.reading.bounds);
  }
}
