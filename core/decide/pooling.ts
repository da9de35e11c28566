import { mean, total } from "../numbers.ts";
import type { Outlook } from "../series/outlook.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import { plantOf } from "../site/plant.ts";
import { type Microgrid, type Problem, siteOf } from "../site/problem.ts";
import { areasOf } from "./areas.ts";
import { drawScenarios } from "./scenarios.ts";

/**
 * Lines that respond cancel part of each site's error, so each should hedge only for its share of what is left. This
 * narrows the scenarios of each site by the spread of the linked sites' summed error over the sum of their spreads.
 * The intervals, and so the worst case, stay as they are. `seen` is the same problem with many paths.
 */
export function pooled(problem: Problem, seen: Problem, count: number, seed: number): Problem {
  const lines = problem.tieLines.filter(({ responds, maxKw }) => responds && maxKw > 0);
  if (lines.length === 0) return problem;
  const plants = seen.microgrids.map((microgrid) => plantOf(siteOf(seen, microgrid)));
  const drawn = drawScenarios(plants, count, seed);
  const demandsKw = plants.map(({ steps, series }, site) => {
    const electric = series.filter(({ carrier }) => carrier === ELECTRIC);
    return steps.map((step) =>
      drawn.map((sites) =>
        total(electric.map(({ id, curtailment }) => sites[site][id][step] * (curtailment ? -1 : 1))),
      ),
    );
  });
  const ids = problem.microgrids.map(({ id }) => id);
  const shares = new Map<string, number[]>();
  for (const area of areasOf(ids, lines, () => true)) {
    const linked = area.sites.map((site) => ids[site]);
    const members = area.sites.map((site) => demandsKw[site]);
    const left = plants[0].steps.map((step) => {
      const apart = total(members.map((kw) => spread(kw[step])));
      return apart > 0 ? spread(drawn.map((_, path) => total(members.map((kw) => kw[step][path])))) / apart : 1;
    });
    for (const id of linked) {
      // Lines carry no more than they can: here, two spreads' worth of what they cancel.
      const roomKw = total(lines.map(({ from, to, maxKw }) => (from === id || to === id ? maxKw : 0)));
      shares.set(
        id,
        left.map((share, step) => Math.max(share, 1 - roomKw / (2 * spread(demandsKw[ids.indexOf(id)][step]) || 1))),
      );
    }
  }
  const microgrids = problem.microgrids.map((microgrid, site): Microgrid => {
    const electric = plants[site].series.filter(({ carrier }) => carrier === ELECTRIC);
    const narrow = electric.flatMap(({ id }) =>
      microgrid.outlooks[id] ? [[id, narrowed(microgrid.outlooks[id], shares.get(microgrid.id) ?? [])]] : [],
    );
    return { ...microgrid, outlooks: { ...microgrid.outlooks, ...Object.fromEntries(narrow) } };
  });
  return { ...problem, microgrids };
}

function narrowed(outlook: Outlook, shares: readonly number[]): Outlook {
  const { paths, distribution } = outlook;
  const scenarios = paths?.map((kw) => ({ probability: 1 / paths.length, kw })) ?? distribution;
  if (!scenarios) return outlook;
  const meanKw = shares.map((_, step) => total(scenarios.map(({ probability, kw }) => probability * kw[step])));
  const narrow = (kw: number[]): number[] =>
    kw.map((value, step) => meanKw[step] + shares[step] * (value - meanKw[step]));
  return paths
    ? { ...outlook, paths: paths.map(narrow) }
    : { ...outlook, distribution: scenarios.map((one) => ({ ...one, kw: narrow(one.kw) })) };
}

function spread(values: readonly number[]): number {
  const middle = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - middle) ** 2)));
}
