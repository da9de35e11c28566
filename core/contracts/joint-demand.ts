/**
 * All of a site's demand charges as one, for the controller. It holds one level: the peak of the dearest charge. Each
 * other charge's peak is taken to keep its distance from that, so that raising the level costs the sum of the prices.
 */

import { filled, total } from "../numbers.ts";
import type { Plant } from "../site/plant.ts";
import type { PeakCharge } from "../site/problem.ts";
import { merged, type SiteState } from "../site/state.ts";
import { netLoadKw } from "../site/usage.ts";
import type { Tier } from "./bill.ts";
import type { DemandCharge } from "./demand.ts";
import { countsFirst, likelyPeaksKw } from "./likely-peaks.ts";

export interface Demand
  extends Pick<PeakCharge, "price" | "period" | "soFarKw">,
    Pick<DemandCharge, "weights" | "periodEnds" | "freeKw" | "after"> {
  /** How far above the level the meter may read in a step. In a later state, a peak that is paid for may allow more. */
  offsetKw(step: number, state?: SiteState): number;
  /** Each charge's share of what the level will have cost by the period's end. */
  endTiers(tiers: readonly Tier[]): (Tier[] | undefined)[];
}

const DAYS = { day: 1, month: 30, year: 365, whole: 30 };

export function jointDemand(plant: Plant, charges: readonly DemandCharge[]): Demand {
  const isForeseen = charges.some(({ terms }) => terms.likelyKw !== undefined);
  const counting = charges.filter((one) => (isForeseen ? one.terms.likelyKw !== undefined : countsFirst(one)));
  const live = counting.length > 0 ? counting : charges;
  const perDay = ({ price, terms }: DemandCharge): number => price / DAYS[terms.period];
  const lead = live.reduce((dearest, one) => (perDay(one) > perDay(dearest) ? one : dearest));
  const { period } = lead.terms;
  const shares = charges.map((one) => (live.includes(one) ? perDay(one) / total(live.map(perDay)) || 0 : 0));
  const weights = plant.steps.map((step) => Math.max(...charges.map((one) => one.weights[step])));
  const soFarsKw = charges.map(({ freeKw }) => freeKw());

  let likelyKw: (number | undefined)[] | undefined;
  function distanceKw(place: number, step: number): number {
    likelyKw ??= isForeseen
      ? charges.map(({ terms }) => terms.likelyKw)
      : likelyPeaksKw(plant, charges, [netLoadKw(plant.microgrid)]);
    const levelKw = (at: number): number =>
      Math.max(likelyKw?.[at] ?? 0, step > charges[at].periodEnds[0] ? 0 : soFarsKw[at]);
    return live.includes(charges[place]) ? levelKw(place) - levelKw(charges.indexOf(lead)) : 0;
  }
  const offsetsKw = filled(weights.length, Number.NaN);
  const leastIn = (step: number, of: (charge: DemandCharge, place: number) => number): number =>
    Math.min(...charges.map((one, place) => (one.weights[step] > 0 ? of(one, place) : Infinity)));

  return {
    ...{ period, weights },
    price: total(live.map(({ price, terms }) => price * (DAYS[period] / DAYS[terms.period]))),
    soFarKw: lead.freeKw(),
    periodEnds: lead.periodEnds,
    freeKw: lead.freeKw,
    after: (state, step, purchaseKw) => merged(charges.map(({ after }) => after(state, step, purchaseKw))),
    offsetKw(step, state) {
      if (charges.length === 1 || weights[step] === 0) return 0;
      if (Number.isNaN(offsetsKw[step])) offsetsKw[step] = leastIn(step, (_, place) => distanceKw(place, step));
      if (!state) return offsetsKw[step];
      const levelKw = lead.freeKw(state, step);
      return leastIn(step, ({ freeKw }, place) => Math.max(distanceKw(place, step), freeKw(state, step) - levelKw));
    },
    endTiers: (tiers) =>
      charges.map((_, place) => {
        if (shares[place] === 0) return undefined;
        const aboveKw = charges.length > 1 ? distanceKw(place, 0) : 0;
        const own = ({ price, offset }: Tier): Tier => ({
          price: shares[place] * price,
          offset: shares[place] * (offset - price * aboveKw),
        });
        return tiers.map(own);
      }),
  };
}
