import { biddingOf } from "../auction/bid.ts";
import { type SiteBids, withCleared } from "../auction/bids.ts";
import { chooseBids } from "../auction/choose.ts";
import { ruleBids } from "../auction/rule.ts";
import type { Guiding } from "../control/guide.ts";
import { guide } from "../control/guide.ts";
import { dispatchInProcess } from "../coordination/index.ts";
import { type Knowledge, type Learnt, openEnded, withForecasts } from "../decide/knowledge.ts";
import type { SiteScenario } from "../decide/scenarios.ts";
import { learnBeyond } from "../decide/values/beyond.ts";
import { InfeasibleError } from "../errors.ts";
import type { PriceForecast } from "../forecast/prices/forecast.ts";
import { total } from "../numbers.ts";
import { appraise, withPolicy } from "../plan/appraise.ts";
import { localPlans, type Plan } from "../plan/plan.ts";
import { policyOf } from "../plan/policy.ts";
import type { Cash } from "../simulate/cash.ts";
import { cashOf, sumOfBills } from "../simulate/cash.ts";
import type { Period } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import { plantOf } from "../site/plant.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import { underRules, withFreeEnds } from "../yardstick/run.ts";
import { tuneYardstick } from "../yardstick/tune.ts";
import type { Yardstick } from "../yardstick/words.ts";
import type { Foreseen } from "./foresight.ts";
import { foresee } from "./foresight.ts";
import { atActualPrices, cameOn, type PastDay } from "./past.ts";
import { followPlan } from "./replanned.ts";
import { ARTICLE_WAYS, WAY_LABELS, type Way } from "./result.ts";
import { firstStates, startedFrom, stateBefore, stateTomorrow } from "./states.ts";
import { caseFor, certain, laterFor, withPlanningBelow } from "./ways.ts";

/** A backtest reads each day's likely range from fewer scenarios than a plan does. It holds as often, and varies more. */
const APPRAISED = { scenarios: 30, priceDays: 4 };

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
interface Run extends Partial<Pick<WayOutcome, "yardstick" | "foreseen" | "wasRelaxed" | "failedReplans">> {
  firms: Numbers[];
  ran: Numbers[];
  /** The day as it was foreseen when the next was planned. */
  expected?: Numbers[];
  plan?: Plan;
  bids?: SiteBids[];
}

interface Seen {
  problem: Problem;
  knowledge: Knowledge;
}

/** A day as a way meets it: forecast, with the states in which it begins, and what then came. */
interface Met extends Seen {
  start: Start;
  came: SiteScenario[];
  /** As it looked when its trades were chosen, if that was before its prices were out. */
  early?: Seen & { prices?: PriceForecast };
}

/** One way's day: planned on the day before, simulated step by step, and billed on what happened. */
export function simulateDay(solver: Solver, asked: DayToSimulate): SimulatedDay {
  const { way, seed } = asked;
  const day = laterFor(way, asked.day);
  const begunSeconds = solver.now();
  const own: Knowledge = { learnt: asked.learnt, knownMs: day.plannedMs, later: day.later?.before, seed };
  const knowledge = ARTICLE_WAYS.includes(way) ? { ...own, learnt: asked.articleLearnt ?? own.learnt } : own;
  const came = cameOn(day, withForecasts(day.problem, own, 0));
  const seen = (given: Problem, known: Knowledge): Seen => ({
    problem: withForecasts(openEnded(caseFor(way, given)), known),
    knowledge: known,
  });
  const { problem } = seen(day.problem, knowledge);
  const { unpriced } = day;
  const early = unpriced && {
    ...seen(unpriced.problem, { ...knowledge, knownMs: unpriced.knownMs, later: unpriced.later }),
    prices: unpriced.prices,
  };
  const first = asked.start ? [] : firstStates(solver, day, asked.learnt, seed);
  const start = asked.start ?? { real: first, expected: first };
  const run = runOf(solver, { ...asked, day }, { problem, start, knowledge, came, early });
  const { firms, ran, plan, yardstick, foreseen, wasRelaxed = false, failedReplans = 0 } = run;

  const plants = sitesOf(atActualPrices(day, startedFrom(problem, start.real))).map(plantOf);
  const [real, expected] = [ran, run.expected ?? ran].map((columns) =>
    plants.map((plant, site) => stateTomorrow(plant, firms[site], columns[site])),
  );
  const sites = plants.map((plant, site) => ({
    ...cashOf(plant, firms[site], ran[site]),
    ...{ id: plant.microgrid.id, began: stateBefore(plant), ended: { devices: real[site].devices } },
  }));
  const outcome = {
    ...sumOfBills(sites),
    ...{ sites, yardstick, foreseen, wasRelaxed, failedReplans },
    promised: plan?.worstCaseCost,
    likelyCost: plan?.likelyCost,
    coveredSteps: plan ? coveredSteps(plan, day) : 0,
    solveSeconds: solver.now() - begunSeconds,
  };
  const lastKw = came.map((site) =>
    Object.fromEntries(Object.entries(site).map(([id, kw]) => [id, kw[kw.length - 1]])),
  );
  return { outcome, ran, bids: run.bids, next: { real, expected, yardstick, lastKw } };
}

function runOf(solver: Solver, asked: DayToSimulate, met: Met): Run {
  const { way, day, settings } = asked;
  if (way === "perfect") {
    const { firms, ran, ...foreseen } =
      asked.foreseen ?? foresee(solver, [day], met.start.real, settings.coordination === "none")[0];
    return { firms, ran, foreseen };
  }
  if (way === "rules" || way === "actual") return underSimpleRules(asked, met);
  try {
    return underPlan(solver, asked, met);
  } catch (error) {
    // A site that cannot do without its neighbours sheds load.
    if (way === "alone" && error instanceof InfeasibleError) return underSimpleRules(asked, met);
    throw error;
  }
}

function underSimpleRules({ way, day, earlier, seed }: DayToSimulate, { problem, start, came, early }: Met): Run {
  const [real, ahead] = [problem, early?.problem ?? problem].map((one) => startedFrom(withFreeEnds(one), start.real));
  const kept = earlier ? undefined : start.yardstick;
  const yardstick = way === "rules" ? (kept ?? tuneYardstick(earlier ?? [], ahead, seed)) : undefined;
  const [rules, ranKw] = [yardstick?.rules ?? {}, way === "actual" ? day.ranKw : undefined];
  // Of a plant as it ran no bids are known, so it is taken to have traded ahead all that it could foresee.
  const traded = early && !ranKw ? underRules(ahead, rules).firms : undefined;
  const cleared = traded && early?.prices && withCleared(real, ruleBids(ahead, rules, early.prices));
  const microgrids = real.microgrids.map((microgrid, site) =>
    traded ? { ...microgrid, firm: { ...traded[site], ...cleared?.microgrids[site].firm } } : microgrid,
  );
  const { firms, run } = underRules({ ...real, microgrids }, rules, ranKw);
  return { firms, ran: run(came, start.lastKw).ran, yardstick };
}

function underPlan(solver: Solver, asked: DayToSimulate, { problem, start, knowledge, came, early }: Met): Run {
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

/** Plans round their figures, and a calm step lies exactly on an edge. */
const EDGE_KW = 1e-6;

function coveredSteps(plan: Plan, { measuredKw }: PastDay): number {
  const counts = localPlans(plan).flatMap(({ uncertain }, site) =>
    uncertain.series.map(({ id, role, lower, upper }) => {
      // An idle turbine's own draw counts as no output.
      const isInside = (kw: number, step: number): boolean =>
        (role === "supply" ? Math.max(0, kw) : kw) >= lower[step] - EDGE_KW && kw <= upper[step] + EDGE_KW;
      return (measuredKw[site][id] ?? []).filter((kw, step) => kw !== null && isInside(kw, step)).length;
    }),
  );
  return total(counts);
}
