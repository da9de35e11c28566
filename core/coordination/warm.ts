import type { Cover } from "../dispatch/cover.ts";
import { plantOf } from "../site/plant.ts";
import type { Site } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { Negotiator } from "./negotiator.ts";

/** A model that no round has used for this long belongs to a run that has ended elsewhere. */
const IDLE_SECONDS = 300;

interface Warm {
  negotiator: Negotiator;
  cover: string;
  usedAt: number;
}

/** Each solver's warm models, by the very object of their site. They are only a cache: any round can rebuild them. */
const caches = new WeakMap<Solver, Map<Site, Warm>>();

export function warmNegotiator(solver: Solver, site: Site, cover: Cover): Negotiator {
  const cache = caches.get(solver) ?? new Map<Site, Warm>();
  caches.set(solver, cache);
  const coverKey = JSON.stringify(cover);
  if (cache.get(site)?.cover !== coverKey) {
    releaseNegotiator(solver, site);
    for (const [other, { usedAt }] of cache) if (solver.now() - usedAt > IDLE_SECONDS) releaseNegotiator(solver, other);
  }
  const negotiator = cache.get(site)?.negotiator ?? new Negotiator(solver, plantOf(site), cover);
  cache.set(site, { negotiator, cover: coverKey, usedAt: solver.now() });
  return negotiator;
}

export function releaseNegotiator(solver: Solver, site: Site): void {
  caches.get(solver)?.get(site)?.negotiator.program.dispose();
  caches.get(solver)?.delete(site);
}
