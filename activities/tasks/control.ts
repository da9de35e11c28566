/** Looking ahead, appraising plans and living past days. These run on the solving threads. */

import { LRUCache } from "lru-cache";
import type { BeforeGate } from "../../core/auction/bid.ts";
import { chooseDay } from "../../core/auction/day-bids.ts";
import * as backtest from "../../core/backtest/day.ts";
import * as foresight from "../../core/backtest/foresight.ts";
import type { PastDay } from "../../core/backtest/past.ts";
import type { DayToSimulate } from "../../core/backtest/simulated.ts";
import { firstStates } from "../../core/backtest/states.ts";
import * as control from "../../core/control/guide.ts";
import { planAlone } from "../../core/coordination/alone.ts";
import { type Knowledge, type Learnt, withForecasts } from "../../core/decide/knowledge.ts";
import { Forecaster, type ForecastSource } from "../../core/forecast/index.ts";
import type { Problem } from "../../core/site/problem.ts";
import type { Solver } from "../../core/solver/program.ts";
import { askHost } from "../../infra/threads/ask-host.ts";

/** A learnt series. The host gives its `ForecastSource` when asked for `key`. */
export interface Served extends Omit<Learnt, "forecaster"> {
  key: string;
}

export interface GuideInput extends Omit<Knowledge, "learnt">, control.Guiding {
  problem: Problem;
  served: Served[];
}

export interface BidInput extends Omit<Knowledge, "learnt">, Omit<BeforeGate, "knowledge"> {
  served: Served[];
}

export interface SimulateInput extends Omit<DayToSimulate, "learnt" | "articleLearnt"> {
  served: Served[];
  articleServed: Served[];
}

/** A backtest asks the same forecasters day after day, and they keep what they have worked out. */
const forecasters = new LRUCache<string, Forecaster>({ max: 4096 });
/** Beyond those of the case at hand. A schedule's are new each day, so the old ones must not pile up. */
const SPARE_FORECASTERS = 32;

export async function guide(solver: Solver, { problem, served, knownMs, later, seed, ...guiding }: GuideInput) {
  const knowledge = { learnt: await learntOf(served), knownMs, later, seed };
  const isReplan = problem.microgrids.some(({ firm }) => firm);
  const guided = control.guide(solver, isReplan ? withForecasts(problem, knowledge) : problem, knowledge, guiding);
  const alone = isReplan || guiding.isAlone ? undefined : planAlone(solver, problem, knowledge);
  return { ...guided, prospect: { ...guided.prospect, alone } };
}

export async function chooseBids(solver: Solver, { served, knownMs, later, seed, ...known }: BidInput) {
  return chooseDay(solver, { ...known, knowledge: { learnt: await learntOf(served), knownMs, later, seed } });
}

export async function simulateDay(solver: Solver, { served, articleServed, ...day }: SimulateInput) {
  return backtest.simulateDay(solver, {
    ...day,
    learnt: await learntOf(served),
    articleLearnt: await learntOf(articleServed),
  });
}

export interface ForeseeInput {
  days: PastDay[];
  served: Served[];
  seed: number;
  isAlone: boolean;
}

export async function foresee(solver: Solver, { days, served, seed, isAlone }: ForeseeInput) {
  return foresight.foresee(solver, days, firstStates(solver, days[0], await learntOf(served), seed), isAlone);
}

async function learntOf(served: readonly Served[]): Promise<Learnt[]> {
  const learnt: Learnt[] = [];
  for (const { id, series, key } of served) {
    const forecaster = forecasters.get(key) ?? new Forecaster(await askHost<ForecastSource>(key));
    forecasters.set(key, forecaster);
    learnt.push({ id, series, forecaster });
  }
  while (forecasters.size > 2 * served.length + SPARE_FORECASTERS) forecasters.pop();
  return learnt;
}
