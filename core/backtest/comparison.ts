import { total } from "../numbers.ts";
import type { CostParts } from "../simulate/ledger.ts";
import type { Backtest, WaySummary } from "./result.ts";
import { standardError } from "./summary.ts";

/** The content of compare.json. */
export interface Comparison extends Pick<Backtest, "name" | "currency" | "from" | "to"> {
  formatVersion: 1;
  days: number;
  /** The case as it stands comes first. */
  variants: Variant[];
}

/** One variant's days under Leeway. */
export interface Variant extends Pick<WaySummary, "cost" | "emissionsKg" | "unservedKwh"> {
  name: string;
  runId: string;
  parts: CostParts;
  /** The same variant's cost under the simple rule. */
  rulesCost: number;
  /** By how much the first variant cost more, compared day by day. */
  saving: NonNullable<WaySummary["saving"]>;
  warnings: string[];
}

/** Each backtest is of the same days, and has the ways `leeway` and `rules`. */
export function compareBacktests(named: readonly { name: string; backtest: Backtest }[]): Comparison {
  const { name: caseName, currency, from, to, days } = named[0].backtest;
  const variants = named.map(({ name, backtest }): Variant => {
    const { cost, parts, emissionsKg, unservedKwh } = backtest.summary.leeway as WaySummary;
    const saved = backtest.days.map((day, index) => (days[index].cost.leeway ?? 0) - (day.cost.leeway ?? 0));
    const error = standardError(saved);
    return {
      ...{ name, runId: backtest.runId, cost, parts, emissionsKg, unservedKwh },
      rulesCost: (backtest.summary.rules as WaySummary).cost,
      saving: { total: total(saved), standardError: error === null ? null : error * saved.length },
      warnings: backtest.warnings,
    };
  });
  return { formatVersion: 1, name: caseName, currency, from, to, days: days.length, variants };
}
