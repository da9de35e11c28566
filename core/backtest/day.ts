import { stateAfter } from "../contracts/index.ts";
import type { Guiding } from "../control/guide.ts";
import { guide, withOwed } from "../control/guide.ts";
import { dispatchInProcess } from "../coordination/index.ts";
import { type Knowledge, type Learnt, openEnded, withForecasts } from "../decide/knowledge.ts";
import type { SiteScenario } from "../decide/scenarios.ts";
import type { Beyond } from "../decide/values/beyond.ts";
import { learnBeyond } from "../decide/values/beyond.ts";
import { InfeasibleError } from "../errors.ts";
import { total } from "../numbers.ts";
import { appraise, withPolicy } from "../plan/appraise.ts";
import { overMidnight } from "../plan/carry-over.ts";
import { localPlans, type Plan } from "../plan/plan.ts";
import { policyOf } from "../plan/policy.ts";
import { addDays } from "../series/horizon.ts";
import { type Billed, billOf, COST_PARTS, type CostParts, readingsOf } from "../simulate/ledger.ts";
import type { Period } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Problem, type SolveSettings, siteOf } from "../site/problem.ts";
import { type SiteState, startFrom } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import { underRules } from "../yardstick/run.ts";
import { tuneYardstick } from "../yardstick/tune.ts";
import type { Yardstick } from "../yardstick/words.ts";
import { type Foreseen, withForesight } from "./foresight.ts";
import { atActualPrices, cameOn, type PastDay } from "./past.ts";
import { simulateDay } from "./replanned.ts";
import { ARTICLE_WAYS, WAY_LABELS, type Way } from "./result.ts";
import { caseFor, certain, heldStill, settingsFor, withPlanningBelow } from "./ways.ts";

/** What one way came to on one day, for the whole group. */
export interface Outcome extends Billed {
  /** Absent for `rules`, which makes no plan. */
  promised?: number;
  likelyCost?: Plan["likelyCost"];
  yardstick?: Yardstick;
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

export interface DayToLive {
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
  /** For `perfect`, where something links the days. */
  foreseen?: Foreseen;
}

export interface LivedDay {
  outcome: Outcome;
  /** Each microgrid's columns. */
  ran: Numbers[];
  next: Start;
}

/** One way's day: planned on the day before, lived step by step, and billed on what happened. */
export function liveDay(solver: Solver, asked: DayToLive): LivedDay {
  const { way, day, seed, start } = asked;
  const begunSeconds = solver.now();
  const own: Knowledge = { learnt: asked.learnt, knownMs: day.plannedMs, later: day.later?.before, seed };
  const knowledge = ARTICLE_WAYS.includes(way) ? { ...own, learnt: asked.articleLearnt ?? own.learnt } : own;
  const came = cameOn(day, withForecasts(day.problem, own, 0));
  const given = withForecasts(openEnded(caseFor(way, day.problem)), knowledge);
  // Every way begins the first day owing the same.
  const problem = start ? given : withOwed(solver, given);
  const real = startedFrom(problem, start?.real);
  const billing = atActualPrices(day, real);
  const plants = billing.microgrids.map((microgrid) => plantOf(siteOf(billing, microgrid)));

  const isSure = way === "forecastOnly" || way === "perfect";
  const beyond: Beyond = way === "rules" || way === "perfect" ? new Map() : learnBeyond(problem, knowledge);
  const planned =
    way === "rules"
      ? undefined
      : planDay(solver, asked, way === "perfect" ? billing : startedFrom(problem, start?.expected), knowledge, came, {
          isSure,
          beyond,
        });
  const policy = planned && policyOf(planned.plan);
  const kept = asked.earlier ? undefined : start?.yardstick;
  const yardstick = policy ? undefined : (kept ?? tuneYardstick(asked.earlier ?? [], real, seed));
  const rules = yardstick && underRules(real, yardstick.rules);
  const firms = rules?.firms ?? plants.map((_, site) => policy?.sites[site].firm ?? {});
  const isReplanned = way !== "perfect" && problem.market.intraday !== undefined;
  const lived = policy
    ? simulateDay(solver, {
        day,
        problem: real,
        policy,
        came,
        knowledge,
        start: start?.real ?? [],
        isReplanned,
        isSure,
        beyond,
        isAlone: asked.settings.coordination === "none",
      })
    : { ran: rules?.run(came, start?.lastKw).ran ?? [], expected: undefined, failedReplans: 0 };

  const endOf = (plant: Plant, site: number, ran: Numbers): SiteState => {
    const today = plant.market.horizon.day;
    return overMidnight(
      stateAfter(plant, ran, readingsOf(plant, firms[site], ran)),
      plant.microgrid,
      today,
      today && addDays(today, 1),
    );
  };
  const [ended, expected] = [lived.ran, lived.expected ?? lived.ran].map((ran) =>
    plants.map((plant, site) => endOf(plant, site, ran[site])),
  );
  const billed = sumOfBills(plants.map((plant, site) => billOf(plant, firms[site], lived.ran[site])));
  const outcome = {
    ...billed,
    // Perfect foresight plans each day with the period's peak taken as paid, so its plan's figure lacks that.
    promised: planned && planned.plan.worstCaseCost + (asked.foreseen ? billed.parts.peak - paidPeak(planned.plan) : 0),
    likelyCost: planned?.plan.likelyCost,
    yardstick,
    coveredSteps: planned ? coveredSteps(planned.plan, day) : 0,
    solveSeconds: solver.now() - begunSeconds,
    wasRelaxed: planned?.wasRelaxed ?? false,
    failedReplans: lived.failedReplans,
  };
  return {
    outcome,
    ran: lived.ran,
    next: {
      real: ended,
      expected,
      yardstick,
      lastKw: came.map((site) => Object.fromEntries(Object.entries(site).map(([id, kw]) => [id, kw[kw.length - 1]]))),
    },
  };
}

function planDay(
  solver: Solver,
  asked: DayToLive,
  problem: Problem,
  knowledge: Knowledge,
  came: SiteScenario[],
  guiding: Guiding,
): { plan: Plan; wasRelaxed: boolean } {
  const { way, settings, foreseen } = asked;
  const planOf = (seen: Problem): Plan => {
    // Perfect foresight has been told how each day should end.
    const guided = guide(solver, seen, way === "perfect" ? { ...knowledge, learnt: [], later: undefined } : knowledge, {
      ...guiding,
      isAlone: settings.coordination === "none",
      isAppraised: way === "leeway",
    });
    const plan = dispatchInProcess(solver, guided.problem, settingsFor(way, settings));
    return (way === "leeway" ? appraise : withPolicy)(plan, guided.prospect);
  };
  const known =
    way === "perfect" ? heldStill(certain(problem, came)) : way === "forecastOnly" ? certain(problem) : problem;
  const relaxed = { ...known, microgrids: known.microgrids.map((microgrid) => withPlanningBelow(microgrid, true)) };
  // The article must place all forecast wind, which a windy day may not allow. That alone should not end a backtest.
  const attempts = [
    ...(foreseen ? [withForesight(known, foreseen)] : []),
    known,
    ...(way === "leeway" ? [] : [relaxed]),
  ];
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

function paidPeak(plan: Plan): number {
  return total(localPlans(plan).map(({ costs }) => costs.peak));
}

function startedFrom(problem: Problem, states?: readonly SiteState[]): Problem {
  return states
    ? { ...problem, microgrids: problem.microgrids.map((microgrid, site) => startFrom(microgrid, states[site])) }
    : problem;
}

function sumOfBills(bills: readonly Billed[]): Billed {
  const sumOf = (pick: (bill: Billed) => number): number => total(bills.map(pick));
  return {
    cost: sumOf(({ cost }) => cost),
    parts: Object.fromEntries(COST_PARTS.map((part) => [part, sumOf(({ parts }) => parts[part])])) as CostParts,
    emissionsKg: sumOf(({ emissionsKg }) => emissionsKg),
    curtailedKwh: sumOf(({ curtailedKwh }) => curtailedKwh),
    unservedKwh: sumOf(({ unservedKwh }) => unservedKwh),
  };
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
