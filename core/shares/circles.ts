/** Who is linked to whom. */

import type { Microgrid, Problem, TieLine } from "../site/problem.ts";
import { linesByOwner } from "../site/problem.ts";

/** The ids in groups that lines connect. */
export function circlesOf(ids: readonly string[], lines: readonly TieLine[]): string[][] {
  const firsts = reachedFrom(
    ids.map((id) => [id]),
    lines,
  );
  const circles = new Map(ids.map((id): [string | undefined, string[]] => [firsts.get(id), []]));
  for (const id of ids) circles.get(firsts.get(id))?.push(id);
  return [...circles.values()];
}

/** For each microgrid that has a grid or is linked to one: the nearest that has. */
export function hostsOf({ microgrids, tieLines }: Pick<Problem, "microgrids" | "tieLines">): Map<string, string> {
  const metered = microgrids.filter(({ grid }) => [...grid.maxBuyKw, ...grid.maxSellKw].some(Boolean));
  return reachedFrom([metered.map(({ id }) => id)], tieLines);
}

/** With no lines. A microgrid without a grid gets a meter of its own, on its host's tariff. */
export function standingAlone(problem: Problem): Problem {
  const hosts = hostsOf(problem);
  const microgrids = problem.microgrids.map((microgrid) => {
    const host = problem.microgrids.find(({ id }) => id === hosts.get(microgrid.id)) ?? microgrid;
    return host === microgrid ? microgrid : onTariffOf(host, microgrid);
  });
  return { ...problem, microgrids, tieLines: [] };
}

/** A new meter has had no peak. */
export function onTariffOf(
  { grid, terms, prices: { dayAhead, realTime } = {} }: Microgrid,
  microgrid: Microgrid,
): Microgrid {
  const peakCharges = grid.peakCharges?.map(({ ratchet, likelyKw: _likelyKw, ...charge }) => ({
    ...charge,
    soFarKw: 0,
    ratchet: ratchet && { ...ratchet, earlierKw: undefined },
  }));
  const prices = { ...microgrid.prices, ...(dayAhead && { dayAhead }), ...(realTime && { realTime }) };
  return { ...microgrid, grid: { ...grid, peakCharges }, terms, prices };
}

/** From where each id is reached first. A wave spreads from all of its starts at once, before the next begins. */
function reachedFrom(waves: readonly string[][], lines: readonly TieLine[]): Map<string, string> {
  const linesAt = linesByOwner(lines.filter(({ maxKw }) => maxKw > 0));
  const reached = new Map<string, string>();
  for (const starts of waves) {
    const queue = new Map(starts.filter((id) => !reached.has(id)).map((id) => [id, id]));
    for (const [id, start] of queue) {
      reached.set(id, start);
      for (const end of (linesAt.get(id) ?? []).flatMap(({ from, to }) => [from, to]))
        if (!queue.has(end)) queue.set(end, start);
    }
  }
  return reached;
}
