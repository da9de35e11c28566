/** Which lines and which store an area's fallback moves. It is chosen once, with the plan, and published. */

import type { Area } from "../decide/areas.ts";
import { areasOf } from "../decide/areas.ts";
import { total } from "../numbers.ts";
import { innerLines } from "../policies/area.ts";
import type { OptimisedPolicy } from "../policies/optimised.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { TieLine } from "../site/problem.ts";
import { MOST_AXES } from "../site/uncertainty.ts";
import { Fallback } from "./fallback.ts";
import { axesOf, poolsOf } from "./set.ts";
import { NOTHING_SPENT } from "./spent.ts";

/** Sites between which lines respond in a fallback, and the store that does. */
export interface PartTerms {
  microgrids: string[];
  store?: { microgrid: string; device: string };
}

/** Its sites and lines are named by their places in the area. */
export interface Part extends Area {
  terms: PartTerms;
  fallback: Fallback;
}

/** One of a policy's areas. `tables` hold the levels of every site's response table. */
export interface Guarded {
  policy: OptimisedPolicy;
  index: number;
  tables: readonly Numbers[][];
}

/** Of a part's stores, so many of the strongest are tried. */
const TRIED_STORES = 3;

/** Undefined where its set would have too many corners. */
export function partOf({ policy, index, tables }: Guarded, terms: PartTerms): Part | undefined {
  const area = policy.areas[index];
  const ids = area.sites.map((site) => policy.plants[site].microgrid.id);
  const places = terms.microgrids.map((id) => ids.indexOf(id));
  const lines = area.lines.flatMap(({ from, to }, line) =>
    places.includes(from) && places.includes(to) ? { line, from: places.indexOf(from), to: places.indexOf(to) } : [],
  );
  const part = { sites: places, lines };
  const sites = places.map((place) => policy.sites[area.sites[place]]);
  const inner = innerLines(
    part,
    area.lines.map(({ line }) => policy.lines[line]),
  );
  const axes = axesOf(sites, inner);
  if (axes.length > MOST_AXES) return undefined;
  const pools = poolsOf(
    sites.map(({ plant }) => plant),
    axes,
  );
  const site = terms.microgrids.indexOf(terms.store?.microgrid ?? "");
  const device = sites[site]?.plant.devices.findIndex(({ id }) => id === terms.store?.device);
  const limits = sites[site]?.plant.devices[device].content;
  const own = places.map((place) => tables[area.sites[place]]);
  return { ...part, terms, fallback: new Fallback(sites, own, inner, pools, limits && { site, device, limits }) };
}

/** Those with the lowest bound as the day begins: with all lines, with those that a site without a grid needs, or with none. */
export function chooseParts(guarded: Guarded): Part[] {
  const { policy, index } = guarded;
  const { sites, lines } = policy.areas[index];
  const plants = sites.map((site) => policy.plants[site]);
  const ids = plants.map(({ microgrid }) => microgrid.id);
  const flows = lines.map(({ line }) => policy.lines[line]);
  const isNeeded = ({ from, to }: TieLine): boolean => [from, to].some((id) => !plants[ids.indexOf(id)].hasGrid);
  const splits = [() => true, isNeeded, () => false].map((joins) => areasOf(ids, flows, joins));
  const options = splits
    .filter((split, at) => split.length !== splits[at - 1]?.length)
    .map((split) =>
      split.map((own) =>
        bestPart(
          guarded,
          own.sites.map((site) => sites[site]),
        ),
      ),
    );
  const boundOf = (option: (typeof options)[number]): number => total(option.map(({ bound }) => bound));
  return options.reduce((one, other) => (boundOf(other) < boundOf(one) ? other : one)).map(({ part }) => part as Part);
}

/** With no store to move there is always a bound. A store that starts far outside its limits gives none. */
function bestPart(guarded: Guarded, sites: readonly number[]): { part?: Part; bound: number } {
  const plants = sites.map((site) => guarded.policy.plants[site]);
  const microgrids = plants.map(({ microgrid }) => microgrid.id);
  const stores = plants
    .flatMap(({ microgrid, devices }) =>
      devices.flatMap(({ id, content }) =>
        content?.responds && content.capacityKwh > content.minKwh && content.maxChargeKw + content.maxDischargeKw > 0
          ? { store: { microgrid: microgrid.id, device: id }, kw: content.maxDischargeKw }
          : [],
      ),
    )
    .sort((one, other) => other.kw - one.kw);
  const tried = (store?: PartTerms["store"]) => {
    const part = partOf(guarded, { microgrids, ...(store && { store }) });
    return {
      part,
      bound: part?.fallback.bound({ step: 0, states: [], spent: sites.map(() => NOTHING_SPENT) }) ?? Infinity,
    };
  };
  const [best] = stores
    .slice(0, TRIED_STORES)
    .map(({ store }) => tried(store))
    .sort((one, other) => one.bound - other.bound || 0);
  return best?.bound < Infinity ? best : tried();
}
