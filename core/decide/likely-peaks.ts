import { chargesOf } from "../contracts/index.ts";
import { likelyPeaksKw } from "../contracts/likely-peaks.ts";
import { range, tidy } from "../numbers.ts";
import { plantOf } from "../site/plant.ts";
import type { Microgrid, Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import { netLoadKw } from "../site/usage.ts";
import type { Knowledge, LaterDays } from "./knowledge.ts";
import { withPastDays } from "./past-days.ts";
import { joinProblems } from "./window.ts";

/** So many runs of the coming week stand for a month. */
const WEEKS = 4;

const known = new WeakMap<LaterDays, Map<string, (number | undefined)[]>>();

/** The problem with the peak that each demand charge is likely to come to, where a site has several or tiers. */
export function withLikelyPeaks(problem: Problem, knowledge: Knowledge): Problem {
  const { later } = knowledge;
  if (!later || !problem.microgrids.some(needsLevels)) return problem;
  const bySite = known.get(later) ?? likelyBySite(knowledge, later);
  known.set(later, bySite);
  const microgrids = problem.microgrids.map((microgrid) => {
    const likelyKw = bySite.get(microgrid.id);
    const peakCharges = likelyKw && microgrid.grid.peakCharges?.map((own, at) => ({ ...own, likelyKw: likelyKw[at] }));
    return peakCharges ? { ...microgrid, grid: { ...microgrid.grid, peakCharges } } : microgrid;
  });
  return { ...problem, microgrids };
}

function needsLevels({ grid: { peakCharges = [] } }: Microgrid): boolean {
  return peakCharges.length > 1 || peakCharges.some(({ tiers }) => tiers);
}

function likelyBySite(knowledge: Knowledge, later: LaterDays): Map<string, (number | undefined)[]> {
  const week = withPastDays(joinProblems(later.days[0], later.days.slice(1, 7)), knowledge, later, WEEKS);
  const entries = sitesOf(week)
    .filter(({ microgrid }) => needsLevels(microgrid))
    .map((site): [string, (number | undefined)[]] => {
      const [plant, pathsKw] = [plantOf(site), range(WEEKS).map((path) => netLoadKw(site.microgrid, path))];
      return [site.microgrid.id, likelyPeaksKw(plant, chargesOf(plant), pathsKw).map((kw) => kw && tidy(kw))];
    });
  return new Map(entries);
}
