import type { ArtifactRef } from "../../core/artifact.ts";
import type { ByWay, Way } from "../../core/backtest/result.ts";
import type { SolveSettings } from "../../core/site/problem.ts";
import type { Span } from "../../core/study/days.ts";
import type { SiteWind } from "./wind.ts";

/** Days that one training serves. */
export interface Period extends Span {
  count: number;
}

export interface PeriodInputs extends Span {
  inputs: ArtifactRef;
  own: SiteWind[];
  article: SiteWind[];
}

export interface WayDay {
  way: Way;
  /** What `prepareDays` gave, and the day's place in it. */
  prepared: ArtifactRef;
  index: number;
  settings: SolveSettings;
  /** The same way's day before. */
  before?: ArtifactRef;
  /** How much of the whole backtest lies before this day. */
  share: number;
}

export interface BacktestEnd {
  runId: string;
  settings: SolveSettings;
  retrainDays?: number;
  prepared: ArtifactRef[];
  last: Partial<ByWay<ArtifactRef>>;
}

export interface BacktestDays extends Span {
  inputs: ArtifactRef;
  retrainDays?: number;
}

export interface BacktestActivities {
  checkBacktest(days: BacktestDays): Promise<Period[]>;
  prepareDays(period: PeriodInputs): Promise<ArtifactRef>;
  liveDay(day: WayDay): Promise<ArtifactRef>;
  finishBacktest(end: BacktestEnd): Promise<ArtifactRef>;
}
