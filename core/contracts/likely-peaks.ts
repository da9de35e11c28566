/** How a site's stores are best shared among its demand charges. */

import { range, total } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { DemandCharge } from "./demand.ts";

/** A search ends at this share of the highest load. */
const PRECISION = 1 / 512;
/** Up to so many charges are moved in every combination. More are moved one by one. */
const MOST_COMBINED = 4;

/** Whether a charge has a step in the horizon's first period. */
export function countsFirst({ weights, periodEnds }: DemandCharge): boolean {
  return weights.slice(0, (periodEnds[0] ?? Infinity) + 1).some(Boolean);
}

/**
 * The cheapest peaks that the stores can hold through the first period on each of some net loads; undefined for a
 * charge with no step in it. Their cost is convex in the distances between them, once all are lowered as far as they go.
 */
export function likelyPeaksKw(
  plant: Plant,
  charges: readonly DemandCharge[],
  pathsKw: readonly number[][],
): (number | undefined)[] {
  const live = charges.filter(countsFirst);
  const counting = plant.steps.map((step) =>
    live.flatMap(({ weights, periodEnds }, at) => (weights[step] > 0 && !(step > periodEnds[0]) ? at : [])),
  );
  const idleKw = live.map(() => 0);
  for (const path of pathsKw)
    for (const [step, own] of counting.entries()) for (const at of own) idleKw[at] = Math.max(idleKw[at], path[step]);
  const stores = plant.devices.flatMap(({ content, flows }) => (content && flows[0].of === ELECTRIC ? content : []));
  const sumOf = (of: (store: (typeof stores)[number]) => number): number => total(stores.map(of));
  const roomKwh = sumOf((one) => (one.capacityKwh - one.minKwh) * one.dischargeEfficiency);
  const [outKw, inKw] = [sumOf((one) => one.maxDischargeKw), sumOf((one) => one.maxChargeKw)];
  const kept = sumOf((one) => one.chargeEfficiency * one.dischargeEfficiency) / stores.length;

  function holds(peaksKw: readonly number[]): boolean {
    const capsKw = counting.map((own) => own.reduce((least, at) => Math.min(least, peaksKw[at]), Infinity));
    return pathsKw.every((path) => {
      for (let step = 0, kwh = roomKwh; step < capsKw.length; step++) {
        const overKw = path[step] - capsKw[step];
        kwh = Math.min(roomKwh, kwh - (overKw > 0 ? overKw : Math.max(overKw, -inKw) * kept) * plant.stepHours);
        if (overKw > outKw || kwh < 0) return false;
      }
      return true;
    });
  }
  const leastKw = PRECISION * Math.max(1e-3, ...idleKw);
  function lowered(peaksKw: readonly number[], reachKw: number) {
    const by = (kw: number): number[] => peaksKw.map((own) => Math.max(0, own + kw));
    let [low, high] = [-reachKw, reachKw];
    while (high - low > leastKw / 8)
      [low, high] = holds(by((low + high) / 2)) ? [low, (low + high) / 2] : [(low + high) / 2, high];
    return { peaksKw: by(high), cost: total(by(high).map((kw, at) => kw * live[at].price)) };
  }

  let best = { peaksKw: idleKw, cost: 0 };
  if (stores.length > 0) {
    const sets = live.length > MOST_COMBINED ? live.map((_, at) => 2 ** at) : range(2 ** live.length).slice(1, -1);
    const moves = sets.flatMap((set) => (live.length > MOST_COMBINED ? [1, -1] : [1]).map((sign) => ({ set, sign })));
    best = lowered(idleKw, outKw);
    for (let kw = Math.min(outKw, Math.max(...idleKw)) / 2; kw > leastKw; ) {
      const before = best;
      for (const { set, sign } of moves) {
        const moved = best.peaksKw.map((own, at) => own + (Math.floor(set / 2 ** at) % 2) * sign * kw);
        const found = lowered(moved, kw);
        if (found.cost < best.cost * (1 - 1e-6)) best = found;
      }
      if (best === before) kw /= 2;
    }
  }
  return charges.map((one) => best.peaksKw[live.indexOf(one)]);
}
