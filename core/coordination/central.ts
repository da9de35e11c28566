import { formulateTable, type Group, groupOf } from "../decide/model/formulation.ts";
import { type Candidate, readCandidate } from "../decide/robust/candidate.ts";
import { effortOf, quick } from "../decide/robust/effort.ts";
import { solveFast, solveTable } from "../decide/robust/fast.ts";
import { explainInfeasible } from "../decide/robust/infeasible.ts";
import { solveTextbook } from "../decide/robust/textbook.ts";
import { filled, range, total } from "../numbers.ts";
import { withCostAlone } from "../plan/cost-alone.ts";
import { planMicrogrid } from "../plan/microgrid-plan.ts";
import type { MicrogridPlan } from "../plan/plan.ts";
import type { Rule } from "../site/devices/rules.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import { sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import { type Effort, type Solver, withProgram } from "../solver/program.ts";
import { minimise } from "../solver/search.ts";
import type { Coordinated } from "./messages.ts";
import { linksOf, shortestFlows, typicalPrice } from "./network.ts";

/** What a kWh pays on each line, in typical prices, while ties are broken. */
const TOLL = 1e-4;

/** Solves the whole group as one model, which needs everyone's data in one place. */
export function solveCentral(
  solver: Solver,
  problem: Problem,
  settings: SolveSettings,
): { outcome: Coordinated; microgrids: MicrogridPlan[] } {
  if (problem.decided) return proveDecided(solver, problem, problem.decided, settings);
  const effort = effortOf(solver, settings);
  const group = groupOf(problem);
  const { plants } = group;
  const alone = plants.map((plant) =>
    plant.lines.length > 0 ? solveTable(solver, { plants: [plant], lines: [] }, quick(effort, plant)) : null,
  );
  const solved = (settings.algorithm === "fast" ? solveFast : solveTextbook)(solver, group, effort);
  if (!solved) throw explainInfeasible(solver, group);

  const apart = alone.flatMap((candidate) => candidate ?? []);
  const isLate = solver.now() >= effort.deadline;
  let best: Pick<Candidate, "commitments" | "flowsKw"> = solved.best;
  // A search that was cut short may not have beaten standing alone.
  if (apart.length === plants.length && total(apart.map(({ objective }) => objective)) <= solved.best.objective) {
    const flowsKw = problem.tieLines.map(() => filled(problem.market.horizon.steps, 0));
    best = { commitments: apart.flatMap(({ commitments }) => commitments), flowsKw };
  } else if (!isLate && best.flowsKw.flat().some(Boolean)) best = withLeastFlow(solver, group, effort, solved.best);
  const ids = plants.map(({ microgrid }) => microgrid.id);
  const links = linksOf(ids, problem.tieLines);
  const byStep = range(problem.market.horizon.steps).map((step) =>
    shortestFlows(
      ids.length,
      links,
      best.flowsKw.map((kw) => kw[step]),
    ),
  );
  const { coordination, algorithm, gap } = settings;
  return {
    microgrids: plants.map((plant, index) =>
      withCostAlone(solver, plant, planMicrogrid(solver, plant, best.commitments[index]), alone[index]?.commitments[0]),
    ),
    outcome: {
      tieLines: problem.tieLines.map((line, index) => ({ ...line, kw: byStep.map((flows) => flows[index]) })),
      candidate: 0,
      lowerBound: solved.lowerBound,
      withdrawn: [],
      search: { coordination, algorithm, status: solved.status, rounds: solved.rounds },
      askedGap: gap ?? null,
      secondsLeft: null,
    },
  };
}

/** A schedule that the controller has decided needs no search. Its response tables and its verification remain. */
function proveDecided(
  solver: Solver,
  problem: Problem,
  decided: NonNullable<Problem["decided"]>,
  settings: SolveSettings,
) {
  const { plants } = groupOf(problem);
  const microgrids = plants.map((plant, site) =>
    planMicrogrid(solver, plant, { schedule: decided.schedules[site] }, true),
  );
  const lowerBound = total(microgrids.map(({ objective }) => objective));
  const outcome: Coordinated = {
    tieLines: problem.tieLines.map((line, index) => ({ ...line, kw: decided.flowsKw[index] })),
    candidate: 0,
    lowerBound,
    withdrawn: [],
    search: { coordination: settings.coordination, algorithm: settings.algorithm, status: "converged", rounds: [] },
    askedGap: null,
    secondsLeft: null,
  };
  return { microgrids, outcome };
}

/** Among the plans that cost what this one does, the one whose lines carry least. */
function withLeastFlow(solver: Solver, group: Group, effort: Effort, found: Candidate): Candidate {
  const table = formulateTable(group);
  const { model } = table;
  const [{ market, stepHours }] = group.plants;
  const scope = new Scope<Rule>(model);
  const carriedKw = table.flowsKw.flatMap((line) =>
    line.map((kw, step) => scope.largest("tieLine", [kw, kw.times(-1)], step).value),
  );
  const cost = model.objective;
  model.objective = cost.plus(sum(carriedKw).times(TOLL * typicalPrice(market) * stepHours));
  const dive = { ...effort, gap: 0, nodes: 0 };
  const least = withProgram(solver, model, (program) => minimise(program, dive, found.pattern))?.best;
  return least ? readCandidate(table, { ...least, objective: cost.valueAt(least.values) }) : found;
}
