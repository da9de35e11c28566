import type { ArtifactRef } from "../../core/artifact.ts";
import type { ByWay, Way } from "../../core/backtest/result.ts";
import type { SolveSettings } from "../../core/site/problem.ts";
import type { Span } from "../../core/study/days.ts";
import type { TrainedSeries } from "./forecast.ts";

/** Days that one training serves. */
export interface Period extends Span {
  count: number;
  /** The instant at which its last day ends. */
  until: string;
}

export interface PeriodInputs extends Span {
  inputs: ArtifactRef;
  own: TrainedSeries[];
  /** The wind as the article learns it; empty unless a way needs that. */
  article: TrainedSeries[];
  /** Whether the yardstick is among the ways. */
  hasRules: boolean;
}

export interface WayDay {
  way: Way;
  /** What `prepareDays` gave, and the day's place in it. */
  prepared: ArtifactRef;
  index: number;
  settings: SolveSettings;
  seed: number;
  /** The same way's day before. */
  before?: ArtifactRef;
  /** What `foresee` gave. */
  foreseen?: ArtifactRef;
  /** How much of the whole backtest lies before this day. */
  share: number;
  label?: string;
}

export interface BacktestEnd {
  runId: string;
  ways: readonly Way[];
  settings: SolveSettings;
  retrainDays?: number;
  prepared: ArtifactRef[];
  last: ByWay<ArtifactRef>;
}

export interface BacktestDays extends Span {
  inputs: ArtifactRef;
  retrainDays?: number;
  ways?: readonly Way[];
}

export interface BacktestActivities {
  checkBacktest(days: BacktestDays): Promise<Period[]>;
  /** The ways that tell something about the case. */
  chooseWays(days: BacktestDays): Promise<Way[]>;
  /** Each day under perfect foresight over the whole period. `prepared` holds the first. */
  foresee(days: BacktestDays & { settings: SolveSettings; seed: number; prepared: ArtifactRef }): Promise<ArtifactRef>;
  prepareDays(period: PeriodInputs): Promise<ArtifactRef>;
  simulateDay(day: WayDay): Promise<ArtifactRef>;
  finishBacktest(end: BacktestEnd): Promise<ArtifactRef>;
}
