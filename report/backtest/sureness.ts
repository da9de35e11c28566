import type { WaySummary } from "../../core/backtest/result.ts";

/** With fewer days, a standard error is itself too rough to build a range on. */
export const LEAST_DAYS = 7;

/** Of the part that recurs: two standard errors either way, which holds the truth about 19 times in 20. */
export function rangeOf(saving: WaySummary["saving"], days: number): { low: number; high: number } | undefined {
  if (!saving || saving.standardError === null || days < LEAST_DAYS) return undefined;
  const recurring = saving.total - (saving.peak ?? 0);
  return { low: recurring - 2 * saving.standardError, high: recurring + 2 * saving.standardError };
}
