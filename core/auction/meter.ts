/** What stands behind one grid connection, and so what its bids can deliver. */

import { areasOf } from "../decide/areas.ts";
import { clamp, tidy, total } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { canRun } from "../site/devices/switching.ts";
import type { Mover, Plant } from "../site/plant.ts";
import { type BidTerms, loadSeries, type TieLine } from "../site/problem.ts";
import type { Block } from "./bids.ts";
import { drawKw, isMet, type Strike } from "./strikes.ts";

export type Range = [leastKw: number, mostKw: number];

/** A microgrid that has a grid, with those that have none and are joined to it. */
export interface Meter {
  site: number;
  sites: number[];
  /** What its lines to other meters can carry. */
  linesKw: number;
}

export function metersOf(plants: readonly Plant[], lines: readonly TieLine[]): Meter[] {
  const ids = plants.map(({ microgrid }) => microgrid.id);
  return areasOf(ids, lines, () => true).flatMap((area) => {
    const connected = area.sites.filter((site) => plants[site].hasGrid);
    return connected.map((site, at) => {
      const sites = area.sites.filter((other) => other === site || (at === 0 && !plants[other].hasGrid));
      const isOwn = (id: string): boolean => sites.includes(ids.indexOf(id));
      const outer = lines.filter(({ from, to }) => isOwn(from) !== isOwn(to));
      return { site, sites, linesKw: total(outer.map(({ maxKw }) => maxKw)) };
    });
  });
}

/** A strike over several steps is a block, unless no price changes it. */
export function isBlock({ steps, price }: Strike): boolean {
  return steps.length > 1 && Number.isFinite(price);
}

/**
 * The net purchases that a curve can deliver in a step, with the units on whose strikes a price meets. Those that are
 * bid in blocks are left out.
 */
export function reachKw(plants: readonly Plant[], meter: Meter, strikes: Strike[], step: number, price: number): Range {
  const ranges = meter.sites.flatMap((site): Range[] => {
    const { devices, loads, microgrid } = plants[site];
    const loadKw = loads.get(ELECTRIC) ?? [];
    const { lower = loadKw, upper = loadKw } = microgrid.outlooks[loadSeries(ELECTRIC)] ?? {};
    const running = devices.filter(({ id }) => {
      const strike = strikes.find((one) => one.site === site && one.id === id && one.steps.includes(step));
      return !strike || (!isBlock(strike) && isMet(strike, price));
    });
    return [[lower[step], upper[step]], ...running.map((device) => rangeOf(device, step))];
  });
  return [-1, 1].map((sign, end) => total(ranges.map((range) => range[end])) + sign * meter.linesKw) as Range;
}

function rangeOf(device: SiteDevice, step: number): Range {
  const { flows, movement, switching, content, supply, availableKw, isLoad } = device;
  if (!flows.some(({ of }) => of === ELECTRIC)) return [0, 0];
  if (content) return [-content.maxDischargeKw, content.maxChargeKw];
  if (availableKw) return [-(supply?.outlook.upper ?? availableKw)[step], 0];
  if (isLoad || !movement) return [0, Infinity];
  if (switching && !canRun(switching, step)) return [0, 0];
  const ends = [movement.minKw, movement.maxKw[step]].map((kw) => drawKw(device, step, kw));
  return [Math.min(...ends), Math.max(...ends)];
}

/** The nearest volume in whole lots within a range, or next to it where it holds none. */
export function inLots(kw: number, [least, most]: Range, { lotKw }: BidTerms): number {
  const lots = (amount: number): number => tidy(amount / lotKw);
  return tidy(clamp(Math.round(lots(kw)), Math.ceil(lots(least)), Math.floor(lots(most))) * lotKw);
}

/**
 * A meter's blocks, and the range that they leave its curves within the connection's limits. Each follows its unit's
 * ramp. The keenest come first, and one for which the connection has no room is left out.
 */
export function blocksOf(plants: readonly Plant[], meter: Meter, strikes: Strike[], auction: BidTerms) {
  const { steps, microgrid } = plants[meter.site];
  const room = steps.map((step): Range => [-microgrid.grid.maxSellKw[step], microgrid.grid.maxBuyKw[step]]);
  const blocks: Block[] = [];
  const own = strikes.filter((strike) => isBlock(strike) && meter.sites.includes(strike.site));
  for (const { site, id, sign, steps, price, outputKw } of own.sort((a, b) => b.sign * b.price - a.sign * a.price)) {
    const unit = plants[site].movers.find((mover) => mover.id === id) as Mover;
    const { minKw, maxKw, startKw, rampKw } = unit.movement;
    const kw = steps.map((step, at) => {
      const rampedKw = startKw + (Math.min(at, steps.length - 1 - at) * rampKw || 0);
      const [leastKw, fullKw] = [minKw, Math.min(maxKw[step], rampedKw)].map((end) => sign * drawKw(unit, step, end));
      const end = Number(sign > 0);
      const offsetKw = reachKw(plants, meter, strikes, step, sign * Infinity)[1 - end];
      const mostKw = Math.min(fullKw, sign * (room[step][end] - offsetKw));
      const sizeKw = inLots(sign * drawKw(unit, step, outputKw), [leastKw, mostKw], auction);
      return sizeKw > 0 && sizeKw >= leastKw - 1e-6 ? sign * sizeKw : 0;
    });
    if (kw.includes(0)) continue;
    for (const [at, step] of steps.entries()) room[step][Number(sign > 0)] -= kw[at];
    const name = [...(site === meter.site ? [] : [plants[site].microgrid.id]), id, steps[0] + 1].join("-");
    blocks.push({ name, price, from: steps[0], kw });
  }
  return { blocks: blocks.sort((one, other) => one.from - other.from), room };
}

/** The load behind a meter less its wind and sun, as forecast. */
export function netLoadKw(plants: readonly Plant[], { sites }: Meter, step: number): number {
  const suppliedKw = ({ devices }: Plant): number =>
    total(devices.map(({ availableKw, flows }) => (flows[0].of === ELECTRIC ? (availableKw?.[step] ?? 0) : 0)));
  return total(sites.map((site) => (plants[site].loads.get(ELECTRIC)?.[step] ?? 0) - suppliedKw(plants[site])));
}
