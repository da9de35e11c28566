/** Where a step's curve has its points, and how its volumes become a bid that the exchange takes. */

import { quantile, sortedFinite } from "../forecast/maths/statistics.ts";
import { clamp, range, tidy } from "../numbers.ts";
import type { BidTerms } from "../site/problem.ts";
import type { Point } from "./bids.ts";
import type { Strike } from "./strikes.ts";

/** The shares of the likely days that lie below a point. */
const LEVELS = [0.5, 0.1, 0.9, 0.3, 0.7];

/** The nearest price that may be bid. */
export function onTick(price: number, { minPrice, maxPrice, tickPrice }: BidTerms): number {
  const ticks = (amount: number): number => tidy(amount / tickPrice);
  return tidy(clamp(Math.round(ticks(price)), Math.ceil(ticks(minPrice)), Math.floor(ticks(maxPrice))) * tickPrice);
}

/** The strikes on ticks. A curve takes two points for each of its own, so where it may have too few they are shared. */
export function fitted(strikes: readonly Strike[], auction: BidTerms): Strike[] {
  const [least, most] = [-Infinity, Infinity].map((end) => onTick(end, auction));
  const byStep = new Map<number, number[]>();
  return strikes.map((strike) => {
    const ticked = onTick(strike.price, auction);
    if (ticked <= least + 1.5 * auction.tickPrice) return { ...strike, price: -Infinity };
    if (ticked >= most) return { ...strike, price: Infinity };
    if (strike.steps.length > 1) return { ...strike, price: ticked };
    const [step] = strike.steps;
    const taken = byStep.get(step) ?? [];
    if (2 * taken.length + 4 <= auction.maxPoints) byStep.set(step, [...taken, ticked]);
    const [nearest = strike.sign * -Infinity] = (byStep.get(step) ?? []).toSorted(
      (one, other) => Math.abs(one - ticked) - Math.abs(other - ticked),
    );
    return { ...strike, price: nearest };
  });
}

/** The rising prices at which a volume is chosen: beside each strike, over the likely prices, and at the extreme ones. */
export function pricesToBid(strikes: number[], likely: number[], extreme: number[], auction: BidTerms): number[] {
  const wanted = [
    ...strikes.filter(Number.isFinite).flatMap((price) => [price - auction.tickPrice, price]),
    ...LEVELS.map((level) => quantile(sortedFinite(likely), level)),
    ...extreme,
  ];
  const distinct = [...new Set(wanted.map((price) => onTick(price, auction)))];
  return distinct.slice(0, Math.max(1, auction.maxPoints - 2)).sort((one, other) => one - other);
}

/** The curve from one price limit to the other, without the points that change nothing. */
export function finished(points: readonly Point[], auction: BidTerms): Point[] {
  const [least, most] = [-Infinity, Infinity].map((end) => onTick(end, auction));
  const whole = [
    { price: least, kw: points[0].kw },
    ...points.filter(({ price }) => price > least && price < most),
    { price: most, kw: points[points.length - 1].kw },
  ];
  // The solver's tolerance may fall on either side of half a lot.
  for (const at of range(whole.length).slice(1)) whole[at].kw = Math.min(whole[at].kw, whole[at - 1].kw);
  return whole.filter(({ kw }, at) => kw !== whole[at - 1]?.kw || kw !== whole[at + 1]?.kw);
}
