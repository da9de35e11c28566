import type { Change } from "../case/changes.ts";
import { tidy, total } from "../numbers.ts";
import type { CostParts } from "../simulate/ledger.ts";
import type { Backtest, BacktestDay, Saving, Way, WaySummary } from "./result.ts";
import { netCost, savingOf } from "./summary.ts";

/** The content of compare.json. */
export interface Comparison extends Pick<Backtest, "name" | "currency" | "from" | "to"> {
  formatVersion: 1;
  days: number;
  /** The case as it stands comes first. */
  variants: Variant[];
}

/** One variant's days under Leeway. */
export interface Variant
  extends Pick<WaySummary, "cost" | "emissionsKg" | "physicalEmissionsKg" | "displacedKg" | "unservedKwh"> {
  name: string;
  runId: string;
  /** How its case differs from the first. */
  changes?: Change[];
  parts: CostParts;
  /** The same variant's cost under the simple rule, and that rule's name. */
  rulesCost: number;
  yardstick?: string;
  /** Per kg, in the first tier. */
  carbonPrice: number;
  /** The carbon price's amount, where it only steers. It is no part of `cost`. */
  steering: number;
  /** By how much the first variant cost more, compared day by day, with what each leaves priced in. */
  saving: Saving;
  /** By how much the first variant emitted more, less what exports displace. Null without a grid factor. */
  avoidedKg: number | null;
  /** What that cost before any carbon price. Null where nothing was avoided. */
  costPerTonne: number | null;
  warnings: string[];
}

export interface Compared extends Pick<Variant, "name" | "changes"> {
  /** Of the same days as the others, with the ways `leeway` and `rules`. */
  backtest: Backtest;
  carbonPrice: number;
  /** Whether its carbon price is a change that only steers. It then pays the first variant's, if that is paid. */
  isTrial: boolean;
}

/** Less is noise, against which any cost would be enormous. */
const LEAST_AVOIDED = { kg: 1, share: 1e-3 };

export function compareBacktests(named: readonly Compared[]): Comparison {
  const [{ backtest: base, carbonPrice: basePrice }] = named;
  const { name: caseName, currency, from, to, days } = base;
  const first = base.summary.leeway as WaySummary;
  const paidPrice = first.parts.carbon === 0 ? 0 : basePrice;
  const variants = named.map(({ name, changes, backtest, carbonPrice, isTrial }): Variant => {
    const { leeway, rules } = backtest.summary as Record<Way, WaySummary>;
    const { emissionsKg, physicalEmissionsKg, displacedKg, unservedKwh } = leeway;
    // What the first variant's carbon price would have come to, from its own bill and the difference in emissions.
    const rebilled = (way: Way): number[] =>
      backtest.days.map((day, at) => {
        const moreKg = (day.emissionsKg[way] ?? 0) - (days[at].emissionsKg[way] ?? 0);
        return isTrial ? carbonOf(days[at], way) + paidPrice * moreKg - carbonOf(day, way) : 0;
      });
    const change = rebilled("leeway");
    const saved = backtest.days.map((day, at) => netCost(days[at], "leeway") - netCost(day, "leeway") - change[at]);
    const onPeak = backtest.days.map((day, at) => (days[at].periodPeak.leeway ?? 0) - (day.periodPeak.leeway ?? 0));
    const parts = { ...leeway.parts, carbon: tidy(leeway.parts.carbon + total(change)) };
    const [baseKg, ownKg] = [first, leeway].map(netKg);
    const avoidedKg = baseKg === null || ownKg === null ? null : tidy(baseKg - ownKg);
    const isAvoided =
      avoidedKg !== null && avoidedKg >= Math.max(LEAST_AVOIDED.kg, LEAST_AVOIDED.share * Math.abs(baseKg ?? 0));
    const extraCost = -total(saved) - (parts.carbon - first.parts.carbon);
    return {
      ...{ name, changes, runId: backtest.runId, cost: leeway.cost + total(change), parts, unservedKwh },
      ...{ emissionsKg, physicalEmissionsKg, displacedKg, carbonPrice, avoidedKg },
      steering: tidy(leeway.steering - total(change)),
      costPerTonne: isAvoided ? tidy((1000 * extraCost) / avoidedKg) : null,
      rulesCost: rules.cost + total(rebilled("rules")),
      yardstick: backtest.yardstick?.name,
      saving: savingOf(saved, onPeak),
      warnings: backtest.warnings,
    };
  });
  return { formatVersion: 1, name: caseName, currency, from, to, days: days.length, variants };
}

/** What was emitted, less what exports displaced. */
export function netKg({
  physicalEmissionsKg,
  displacedKg,
}: Pick<WaySummary, "physicalEmissionsKg" | "displacedKg">): number | null {
  return physicalEmissionsKg === null || displacedKg === null ? null : physicalEmissionsKg - displacedKg;
}

function carbonOf({ parts }: BacktestDay, way: Way): number {
  return parts[way]?.carbon ?? 0;
}
