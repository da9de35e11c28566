import type { Alone } from "../control/guide.ts";
import { guide, isSteered } from "../control/guide.ts";
import type { Knowledge } from "../decide/knowledge.ts";
import { InfeasibleError } from "../errors.ts";
import { appraise } from "../plan/appraise.ts";
import { localPlans } from "../plan/plan.ts";
import { hostsOf, standingAlone } from "../shares/circles.ts";
import { plantOf } from "../site/plant.ts";
import type { Problem, Site } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { dispatchInProcess } from "./in-process.ts";

/**
 * Plans each linked site by itself, where the dispatch's own plan for that would not do: it keeps the group's choices
 * for stores that respond or are replanned, and gives a member no meter. One that cannot stand alone is left out.
 */
export function planAlone(solver: Solver, problem: Problem, knowledge: Knowledge): Alone[] | undefined {
  const hosts = hostsOf(problem);
  const sites = sitesOf(problem);
  const isAtHand = problem.tieLines.every(({ from, to }) =>
    [from, to].every((id) => sites.some(({ microgrid }) => microgrid.id === id)),
  );
  const isMember = ({ microgrid: { id } }: Site): boolean => (hosts.get(id) ?? id) !== id;
  const linked = sites.filter(({ lines }) => lines.length > 0);
  if (!isAtHand || !linked.some((site) => isMember(site) || isSteered(plantOf(site)))) return undefined;
  const [apart, later] = [standingAlone(problem), knowledge.later?.days.map(standingAlone)];
  return sites.flatMap(({ microgrid: { id }, lines }, site) => {
    if (lines.length === 0) return [];
    const only = (group: Problem): Problem => ({ ...group, microgrids: [group.microgrids[site]] });
    const own: Knowledge = {
      ...knowledge,
      learnt: knowledge.learnt.filter((series) => series.id === id),
      later: knowledge.later && {
        ...knowledge.later,
        days: (later ?? []).map(only),
        pastPrices: knowledge.later.pastPrices.slice(site, site + 1),
      },
    };
    try {
      const guided = guide(solver, only(apart), own);
      const dispatched = dispatchInProcess(solver, guided.problem, { coordination: "none", algorithm: "fast" });
      const [{ expectedCost, endState }] = localPlans(appraise(dispatched, guided.prospect));
      return { id, cost: expectedCost, endState };
    } catch (error) {
      if (error instanceof InfeasibleError) return [];
      throw error;
    }
  });
}
