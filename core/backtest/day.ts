import { withCleared } from "../auction/bids.ts";
import { ruleBids } from "../auction/rule.ts";
import { type Knowledge, openEnded, withForecasts } from "../decide/knowledge.ts";
import { InfeasibleError } from "../errors.ts";
import { total } from "../numbers.ts";
import { localPlans, type Plan } from "../plan/plan.ts";
import { cashOf, sumOfBills } from "../simulate/cash.ts";
import { plantOf } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { underRules, withFreeEnds } from "../yardstick/run.ts";
import { tuneYardstick } from "../yardstick/tune.ts";
import { foresee } from "./foresight.ts";
import { atActualPrices, cameOn, type PastDay } from "./past.ts";
import { underPlan } from "./planned.ts";
import { ARTICLE_WAYS } from "./result.ts";
import type { DayToSimulate, Met, Run, Seen, SimulatedDay } from "./simulated.ts";
import { firstStates, startedFrom, stateBefore, stateTomorrow } from "./states.ts";
import { caseFor, laterFor } from "./ways.ts";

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
