/** A backtest's day under a way that plans: its bids, its plan, and the steps that follow it. */

import { biddingOf } from "../auction/bid.ts";
import { withCleared } from "../auction/bids.ts";
import { chooseBids } from "../auction/choose.ts";
import type { Guiding } from "../control/guide.ts";
import { guide } from "../control/guide.ts";
import { dispatchInProcess } from "../coordination/index.ts";
import type { Knowledge } from "../decide/knowledge.ts";
import { learnBeyond } from "../decide/values/beyond.ts";
import { InfeasibleError } from "../errors.ts";
import { appraise, withPolicy } from "../plan/appraise.ts";
import type { Plan } from "../plan/plan.ts";
import { policyOf } from "../plan/policy.ts";
import type { Problem } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { followPlan } from "./replanned.ts";
import { WAY_LABELS } from "./result.ts";
import type { DayToSimulate, Met, Run } from "./simulated.ts";
import { startedFrom } from "./states.ts";
import { certain, withPlanningBelow } from "./ways.ts";

/** A backtest reads each day's likely range from fewer scenarios than a plan does. It holds as often, and varies more. */
const APPRAISED = { scenarios: 30, priceDays: 4 };

export function underPlan(solver: Solver, asked: DayToSimulate, { problem, start, knowledge, came, early }: Met): Run {
  const [isSure, isAlone] = [asked.way === "forecastOnly", asked.settings.coordination === "none"];
  const beyond = learnBeyond(problem, knowledge);
  const expected = startedFrom(problem, start.expected);
  const ahead = early && { ...early, problem: startedFrom(early.problem, start.expected) };
  const bids = ahead?.prices && chooseBids(solver, biddingOf({ ...ahead, prices: ahead.prices, isAlone, isSure }));
  const planned =
    ahead && !bids
      ? planDay(solver, asked, ahead.problem, ahead.knowledge, { isSure })
      : planDay(solver, asked, bids ? withCleared(expected, bids) : expected, knowledge, { isSure, beyond });
  const policy = policyOf(planned.plan);
  const simulated = followPlan(solver, {
    day: asked.day,
    problem: startedFrom(problem, start.real),
    plan: planned.plan,
    came,
    knowledge,
    start: start.real,
    isReplanned: problem.market.intraday !== undefined,
    isSure,
    beyond,
    isAlone,
  });
  return { ...planned, ...simulated, bids, firms: policy.sites.map(({ firm }) => firm) };
}

function planDay(
  solver: Solver,
  asked: DayToSimulate,
  problem: Problem,
  knowledge: Knowledge,
  guiding: Guiding,
): { plan: Plan; wasRelaxed: boolean } {
  const { way, settings } = asked;
  const planOf = (seen: Problem): Plan => {
    const guided = guide(solver, seen, knowledge, {
      ...guiding,
      isAlone: settings.coordination === "none",
      isAppraised: way === "leeway",
      priceDays: APPRAISED.priceDays,
    });
    const plan = dispatchInProcess(solver, guided.problem, settings);
    const scenarios = Math.min(guided.prospect.scenarios, APPRAISED.scenarios);
    return (way === "leeway" ? appraise : withPolicy)(plan, { ...guided.prospect, scenarios });
  };
  const known = way === "forecastOnly" ? certain(problem) : problem;
  const relaxed = { ...known, microgrids: known.microgrids.map((microgrid) => withPlanningBelow(microgrid, true)) };
  // The article must place all forecast wind, which a windy day may not allow. That alone should not end a backtest.
  const attempts = way === "leeway" ? [known] : [known, relaxed];
  for (const attempt of attempts) {
    try {
      return { plan: planOf(attempt), wasRelaxed: attempt === relaxed };
    } catch (error) {
      if (!(error instanceof InfeasibleError)) throw error;
      if (attempt === attempts.at(-1))
        throw new InfeasibleError(`${problem.market.horizon.day}, planned as "${WAY_LABELS[way]}": ${error.message}`);
    }
  }
  throw new Error("No plan was attempted.");
}
