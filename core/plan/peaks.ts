import { metered, type Readings } from "../contracts/bill.ts";
import { chargesOf } from "../contracts/index.ts";
import { tidy } from "../numbers.ts";
import type { SitePolicy } from "../policies/offers.ts";
import type { Plant } from "../site/plant.ts";
import type { MicrogridPlan, PlannedPeak } from "./plan.ts";

/** What a plan says of its demand charges, from its readings at the forecast and on the dearest path. */
export function peaksOf(
  plant: Plant,
  usual: readonly Readings[],
  worst: readonly Readings[],
): Pick<MicrogridPlan, "peak" | "peaks"> {
  const charges = chargesOf(plant);
  const peaks = charges.flatMap(({ terms: { name, period, statedKw }, price, freeKw, bills }): PlannedPeak[] => {
    const [plannedKw, worstCaseKw] = [usual, worst].map((path) =>
      tidy(Math.max(0, ...bills.map((bill) => metered(bill, path)))),
    );
    const own = {
      price,
      period,
      soFarKw: freeKw(),
      ...(statedKw !== undefined && { statedKw }),
      plannedKw,
      worstCaseKw,
    };
    return charges.length === 1 ? [own] : bills.length > 0 && price > 0 ? [{ name, ...own }] : [];
  });
  const [peak] = peaks.toSorted((one, other) => other.price - one.price);
  return { ...(peak && { peak }), ...(charges.length > 1 && { peaks }) };
}

/** A charge that counts on a plan's day, with the steps in which it does. */
export interface PurchaseLimit extends PlannedPeak {
  steps: number[];
  /** The one level to keep purchases within: the peak so far, the planned one, or what the period will reach anyway. */
  limitKw: number;
  /** Whether it is on the mean of several steps. */
  isMean: boolean;
}

export function purchaseLimits({ plant, peakKw, values }: SitePolicy, part: MicrogridPlan): PurchaseLimit[] {
  const paidKw = values.some(({ peakOf }) => peakOf === part.id) ? peakKw : undefined;
  return (part.peaks ?? (part.peak ? [part.peak] : [])).flatMap((own) => {
    const weights = chargesOf(plant).find(({ terms }) => terms.name === (own.name ?? terms.name))?.weights ?? [];
    const steps = plant.steps.filter((step) => weights[step]);
    const isMean = steps.some((step) => weights[step] < 1);
    const limitKw = Math.max(own.soFarKw, own.plannedKw, ...steps.map((step) => (isMean ? 0 : (paidKw?.[step] ?? 0))));
    return steps.length > 0 ? { ...own, steps, limitKw, isMean } : [];
  });
}
