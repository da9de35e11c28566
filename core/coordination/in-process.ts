import { assemblePlan } from "../plan/assemble.ts";
import type { MicrogridPlan, Plan } from "../plan/plan.ts";
import { type Problem, type SolveSettings, siteOf } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { solveCentral } from "./central.ts";
import { advance } from "./coordinator.ts";
import type { Outcome } from "./messages.ts";
import { networkOf } from "./network.ts";
import { answer, finishOwner, type OwnerMemory } from "./owner.ts";
import { pendingRequests } from "./requests.ts";
import { outcome, startCoordination } from "./state.ts";
import { releaseNegotiator } from "./warm.ts";

/** A verified plan for a problem, with every owner solved in turn on this thread. */
export function dispatchInProcess(
  solver: Solver,
  problem: Problem,
  settings: SolveSettings,
  runId = "in-process",
): Plan {
  const start = solver.now();
  const solved = (settings.coordination === "central" ? solveCentral : negotiate)(solver, problem, settings);
  return assemblePlan({
    runId,
    name: problem.name,
    market: problem.market,
    ...solved,
    solveSeconds: solver.now() - start,
  });
}

function negotiate(
  solver: Solver,
  problem: Problem,
  settings: SolveSettings,
): { outcome: Outcome; microgrids: MicrogridPlan[] } {
  const start = solver.now();
  const ids = problem.microgrids.map(({ id }) => id);
  const sites = problem.microgrids.map((microgrid) => siteOf(problem, microgrid));
  const memories: OwnerMemory[] = [];
  try {
    let state = startCoordination(networkOf(problem.market, ids, problem.tieLines), settings);
    for (let requests = pendingRequests(state); requests.length > 0; requests = pendingRequests(state)) {
      const replies = requests.map((request) => {
        const owner = ids.indexOf(request.owner);
        const { reply, memory } = answer(solver, sites[owner], request, memories[owner] ?? null);
        memories[owner] = memory;
        return reply;
      });
      state = advance(state, replies, solver.now() - start);
    }
    const ended = outcome(state);
    return {
      outcome: ended,
      microgrids: sites.map((site, owner) => finishOwner(solver, site, memories[owner], ended)),
    };
  } finally {
    for (const site of sites) releaseNegotiator(solver, site);
  }
}
