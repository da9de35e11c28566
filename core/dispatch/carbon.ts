import { range, total } from "../numbers.ts";
import type { Carbon } from "../site/problem.ts";
import type { DispatchScope } from "../site/rules.ts";
import type { Linear } from "../solver/linear.ts";

/** A line that nowhere lies above the carbon bill: `price` · emissions + `offset`. */
export interface CarbonLine {
  price: number;
  offset: number;
}

/** The bill of Eq. 38 is convex, and so the largest of one line for each tier. */
export function carbonTiers(carbon: Carbon, allowanceKg: number): CarbonLine[] {
  const { price, stepKg, stepGrowth, steps } = carbon;
  return range(price > 0 && stepGrowth > 0 ? steps : 1).map((tier) => {
    const marginal = price * (1 + tier * stepGrowth);
    return { price: marginal, offset: -marginal * allowanceKg - (price * stepGrowth * stepKg * tier * (tier + 1)) / 2 };
  });
}

export function carbonBill(tiers: readonly CarbonLine[], emissionsKg: number): number {
  return Math.max(...tiers.map((tier) => tier.price * emissionsKg + tier.offset));
}

/** The tier that prices the last kilogram, counted from 1. */
export function tierReached(tiers: readonly CarbonLine[], emissionsKg: number): number {
  const bill = carbonBill(tiers, emissionsKg);
  return 1 + tiers.findIndex((tier) => tier.price * emissionsKg + tier.offset >= bill - 1e-7);
}

/** The weighted mean of some lines; the first where no weight is positive. */
export function blendLines(lines: readonly CarbonLine[], weights: readonly number[]): CarbonLine {
  const shares = weights.map((weight) => Math.max(0, weight));
  const whole = total(shares);
  if (!(whole > 0)) return lines[0];
  const blend = (part: keyof CarbonLine): number =>
    total(shares.map((share, index) => share * lines[index][part])) / whole;
  return { price: blend("price"), offset: blend("offset") };
}

/** The bill as an expression. */
export function billCarbon(scope: DispatchScope, tiers: readonly CarbonLine[], emissionsKg: Linear): Linear {
  const emitted = tiers.length > 1 ? scope.define("emissions", null, emissionsKg) : emissionsKg;
  const lines = tiers.map((tier) => emitted.times(tier.price).plus(tier.offset));
  return scope.largest("carbonBill", lines).value;
}
