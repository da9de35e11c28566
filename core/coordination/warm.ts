import type { Cover } from "../dispatch/cover.ts";
import { plantOf } from "../dispatch/plant.ts";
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

/** Each solver's warm models, by the site's content. They are only a cache: any round can rebuild them. */
const caches = new WeakMap<Solver, Map<string, Warm>>();

export function warmNegotiator(solver: Solver, site: Site, cover: Cover): Negotiator {
  const cache = caches.get(solver) ?? new Map<string, Warm>();
  caches.set(solver, cache);
  const key = JSON.stringify(site);
  const coverKey = JSON.stringify(cover);
  for (const [known, warm] of cache) {
    if (known === key ? warm.cover !== coverKey : solver.now() - warm.usedAt > IDLE_SECONDS) drop(cache, known);
  }
  const negotiator = cache.get(key)?.negotiator ?? new Negotiator(solver, plantOf(site), cover);
  cache.set(key, { negotiator, cover: coverKey, usedAt: solver.now() });
  return negotiator;
}

export function releaseNegotiator(solver: Solver, site: Site): void {
  const cache = caches.get(solver);
  if (cache) drop(cache, JSON.stringify(site));
}

function drop(cache: Map<string, Warm>, key: string): void {
  cache.get(key)?.negotiator.program.dispose();
  cache.delete(key);
}
