import type { Cover } from "../decide/model/cover.ts";
import { plantOf } from "../site/plant.ts";
import type { Site } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { Negotiator } from "./negotiator.ts";

/** A model that no round has used for this long belongs to a run that has ended elsewhere. */
const IDLE_SECONDS = 300;
/** Of rows and columns in all. Each takes up to 2 kB of the 2 GB that WebAssembly allows a solver. */
const MOST_KEPT = 600_000;

interface Warm {
  negotiator: Negotiator;
  cover: string;
  usedAt: number;
}

/** Each solver's warm models, by the very object of their site. They are only a cache: any round can rebuild them. */
const caches = new WeakMap<Solver, Map<Site, Warm>>();

export function warmNegotiator(solver: Solver, site: Site, cover: Cover, mostKept = MOST_KEPT): Negotiator {
  const cache = caches.get(solver) ?? new Map<Site, Warm>();
  caches.set(solver, cache);
  const coverKey = JSON.stringify(cover);
  if (cache.get(site)?.cover !== coverKey) {
    releaseNegotiator(solver, site);
    makeRoom(solver, cache, mostKept);
  }
  const negotiator = cache.get(site)?.negotiator ?? new Negotiator(solver, plantOf(site), cover);
  cache.set(site, { negotiator, cover: coverKey, usedAt: solver.now() });
  return negotiator;
}

export function releaseNegotiator(solver: Solver, site: Site): void {
  caches.get(solver)?.get(site)?.negotiator.program.dispose();
  caches.get(solver)?.delete(site);
}

/** Each round takes the sites in turn, so of a full cache the newest model is the last to be needed again. */
function makeRoom(solver: Solver, cache: Map<Site, Warm>, mostKept: number): void {
  let kept = 0;
  for (const [site, { negotiator, usedAt }] of cache) {
    const { rows, columns } = negotiator.program.model;
    const size = rows.length + columns.length;
    if (solver.now() - usedAt > IDLE_SECONDS || kept + size > mostKept) releaseNegotiator(solver, site);
    else kept += size;
  }
}
