import { assemblePlan } from "../plan/assemble.ts";
import type { Plan } from "../plan/plan.ts";
import { type Problem, type SolveSettings, sitesOf } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { solveCentral } from "./central.ts";
import { advance } from "./coordinator.ts";
import type { Coordinated, Request } from "./messages.ts";
import { type Agreed, negotiateAtOnce } from "./negotiate.ts";
import { networkOf } from "./network.ts";
import { answer, finishOwner, type OwnerMemory } from "./owner.ts";
import { startCoordination } from "./state.ts";
import { releaseNegotiator } from "./warm.ts";

/** A verified plan for a problem, with every owner solved in turn on this thread. */
export function dispatchInProcess(
  solver: Solver,
  problem: Problem,
  settings: SolveSettings,
  runId = "in-process",
): Plan {
  const start = solver.now();
  const solved = (settings.coordination === "central" || problem.decided ? solveCentral : solveInTurn)(
    solver,
    problem,
    settings,
  );
  return assemblePlan({
    runId,
    name: problem.name,
    market: problem.market,
    ...solved,
    solveSeconds: solver.now() - start,
  });
}

function solveInTurn(solver: Solver, problem: Problem, settings: SolveSettings): Agreed {
  const start = solver.now();
  const ids = problem.microgrids.map(({ id }) => id);
  const sites = sitesOf(problem);
  const places = new Map(ids.map((id, place) => [id, place]));
  const memories: OwnerMemory[] = [];
  const replyTo = (request: Request) => {
    const owner = places.get(request.owner) as number;
    const { reply, memory } = answer(solver, sites[owner], request, memories[owner] ?? null);
    memories[owner] = memory;
    return reply;
  };
  const plansFor = (outcome: Coordinated) =>
    sites.map((site, owner) => finishOwner(solver, site, memories[owner], outcome));
  try {
    const { agreed } = negotiateAtOnce(startCoordination(networkOf(problem.market, ids, problem.tieLines), settings), {
      answer: (requests) => ({ said: requests.map(replyTo), absent: [] }),
      advance: (state, replies) => advance(state, replies, solver.now() - start),
      finish: (outcome) => ({ said: plansFor(outcome), absent: [] }),
    });
    // It never pauses.
    return agreed as Agreed;
  } finally {
    for (const site of sites) releaseNegotiator(solver, site);
  }
}
