import { metered, type Readings } from "../contracts/bill.ts";
import { chargesOf } from "../contracts/index.ts";
import { tidy } from "../numbers.ts";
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

/** Each charge that counts on a plan's day, with the steps in which it does. */
export function peaksWithSteps(plant: Plant, { peak, peaks }: MicrogridPlan): (PlannedPeak & { steps: number[] })[] {
  return (peaks ?? (peak ? [peak] : [])).map((own) => {
    const charge = chargesOf(plant).find(({ terms }) => terms.name === (own.name ?? terms.name));
    return { ...own, steps: plant.steps.filter((step) => charge?.weights[step]) };
  });
}
