/** The tiers of one period: each with its whole price, and where it begins. */

import { refusal, type UrdbTier } from "./record.ts";

export interface PricedTier extends UrdbTier {
  price: number;
  from: number;
  /** That of `from`, and the tier that gives it. */
  fromUnit?: string;
  fromField: string;
  /** Where `from` is in kWh within a block of kWh per kW: that block's ends. */
  block?: { leastPerKw?: number; mostPerKw?: number };
}

/** Some records write a tier without end so. */
const ENDLESS = 1e30;

/**
 * Steps in kWh may divide a block in kWh per kW, as in Georgia Power's tariffs and as NREL's SAM reads them: the block's
 * own entry then only opens it, and each step ends at its `max` or with the block. Steps before any block lie in the first.
 */
export function pricedTiers(file: string, field: string, given: readonly UrdbTier[], warnings: string[]): PricedTier[] {
  if (given.length === 0) throw refusal(file, field, "has no rate, but the schedule uses it.");
  const tiers = given.map((tier, at) => ({
    ...tier,
    at,
    unit: tier.unit ?? given[0].unit,
    max: tier.max !== undefined && tier.max < ENDLESS ? tier.max : undefined,
    price: Number(((tier.rate ?? 0) + (tier.adj ?? 0)).toPrecision(14)),
  }));
  type Tier = (typeof tiers)[number];
  const blocks = tiers.filter(({ unit }) => unit === "kwh/kw");
  const isStep = (tier?: Tier): boolean => blocks.length > 0 && tier !== undefined && (tier.unit ?? "kwh") === "kwh";
  const opensBlock = (tier: Tier): boolean =>
    blocks.includes(tier) && isStep(tiers[tier.at + 1]) && tiers[tier.at + 1].max !== undefined;
  for (const { at } of tiers.filter((tier) => opensBlock(tier) && tier.price !== 0))
    warnings.push(`${file}  ${field}[${at}].rate: is not billed. The tiers in kWh that follow price this block.`);
  for (const { at } of tiers.filter((tier) => !opensBlock(tier) && (tier.rate ?? tier.adj) === undefined))
    warnings.push(`${file}  ${field}[${at}].rate: is missing, so this tier is billed at 0.`);

  function endOf(tier: Tier): Pick<PricedTier, "from" | "fromUnit" | "fromField" | "block"> {
    const block = isStep(tier) ? (blocks.findLast(({ at }) => at < tier.at) ?? blocks[0]) : undefined;
    const { at, max, unit } = tier.max === undefined && block ? block : tier;
    const before = blocks.includes(tiers[at]) ? blocks[blocks.indexOf(tiers[at]) - 1] : tiers[at - 1];
    if (max === undefined || (before?.unit === unit && max < (before?.max ?? 0)))
      throw refusal(file, `${field}[${at}].max`, "must be given, and above that of the tier before.");
    if (!block && unit !== (blocks[0] ?? tiers[0]).unit)
      throw refusal(file, `${field}[${at}].unit`, "cannot be ordered among the others. Write them under tariff.tiers.");
    const ends = block &&
      at === tier.at && { leastPerKw: blocks[blocks.indexOf(block) - 1]?.max, mostPerKw: block.max };
    return { from: max, fromUnit: unit, fromField: `${field}[${at}]`, ...(ends && { block: ends }) };
  }
  return tiers
    .filter((tier) => !opensBlock(tier))
    .map((tier, at, all) => ({ ...tier, ...(at > 0 ? endOf(all[at - 1]) : { from: 0, fromField: field }) }));
}
