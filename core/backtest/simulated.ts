import type { SiteBids } from "../auction/bids.ts";
import type { Knowledge, Learnt } from "../decide/knowledge.ts";
import type { SiteScenario } from "../decide/scenarios.ts";
import type { PriceForecast } from "../forecast/prices/forecast.ts";
import type { Plan } from "../plan/plan.ts";
import type { Cash } from "../simulate/cash.ts";
import type { Period } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import type { Yardstick } from "../yardstick/words.ts";
import type { Foreseen } from "./foresight.ts";
import type { PastDay } from "./past.ts";
import type { Way } from "./result.ts";

/** What one way came to on one day, for the whole group. */
export interface WayOutcome extends Cash {
  /** Each microgrid's own, with the states in which it began and ended the day. */
  sites: (Cash & Record<"began" | "ended", SiteState> & { id: string })[];
  /** Absent for a way that makes no plan. */
  promised?: number;
  likelyCost?: Plan["likelyCost"];
  yardstick?: Yardstick;
  foreseen?: Pick<Foreseen, "isRelaxed" | "spare">;
  coveredSteps: number;
  solveSeconds: number;
  /** Whether the way's rules had no feasible plan until it could count on less wind than the forecast. */
  wasRelaxed: boolean;
  /** Replans that found no schedule, so that the day-ahead plan went on. */
  failedReplans: number;
}

/** How each microgrid begins a day, and how it was expected to when that day was planned. */
export interface Start extends Record<"real" | "expected", SiteState[]> {
  yardstick?: Yardstick;
  lastKw?: Record<string, number>[];
}

export interface DayToSimulate {
  way: Way;
  day: PastDay;
  learnt: readonly Learnt[];
  /** For the ways that learn wind as the article does. */
  articleLearnt?: readonly Learnt[];
  settings: SolveSettings;
  seed: number;
  /** Absent on the first day, which starts as the case says. */
  start?: Start;
  /** Where the yardstick is to be tuned anew: the days before. */
  earlier?: Period[];
  /** For `perfect`. Default: the day is the whole period. */
  foreseen?: Foreseen;
}

export interface SimulatedDay {
  outcome: WayOutcome;
  /** Each microgrid's columns. */
  ran: Numbers[];
  /** In an auction, for the ways that plan. */
  bids?: SiteBids[];
  next: Start;
}

/** How a way ran each microgrid. */
export interface Run extends Partial<Pick<WayOutcome, "yardstick" | "foreseen" | "wasRelaxed" | "failedReplans">> {
  firms: Numbers[];
  ran: Numbers[];
  /** The day as it was foreseen when the next was planned. */
  expected?: Numbers[];
  plan?: Plan;
  bids?: SiteBids[];
}

export interface Seen {
  problem: Problem;
  knowledge: Knowledge;
}

/** A day as a way meets it: forecast, with the states in which it begins, and what then came. */
export interface Met extends Seen {
  start: Start;
  came: SiteScenario[];
  /** As it looked when its trades were chosen, if that was before its prices were out. */
  early?: Seen & { prices?: PriceForecast };
}
