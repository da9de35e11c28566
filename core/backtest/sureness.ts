import { nameRoughly } from "../yardstick/words.ts";
import type { Saving } from "./result.ts";

/** With fewer days, a standard error is itself too rough to build a range on. */
export const LEAST_DAYS = 7;

export interface Range<Value = number> {
  low: Value;
  high: Value;
}

/** All of a saving but what is on a month's or a year's peak. */
export function recurringOf({ total, peak = 0 }: Saving): number {
  return total - peak;
}

/** Of the part that recurs: two standard errors either way, which holds the truth about 19 times in 20. */
export function rangeOf(saving: Saving | undefined, days: number): Range | undefined {
  if (!saving || saving.standardError === null || days < LEAST_DAYS) return undefined;
  return { low: recurringOf(saving) - 2 * saving.standardError, high: recurringOf(saving) + 2 * saving.standardError };
}

/** For a saving's recurring part and its range: rounded at the first digit of its standard error. */
export function earnedBy({ standardError }: Saving, money: (amount: number) => string): (amount: number) => string {
  return standardError && standardError >= 0.1 ? (amount) => nameRoughly(amount, standardError / 2) : money;
}

/** The first one's digits serve for all, so that rounding keeps their order. */
export function nameRecurring(savings: readonly (Saving | undefined)[], money: (amount: number) => string) {
  const first = savings.find((saving) => saving !== undefined);
  return savings.map((saving) => saving && first && earnedBy(first, money)(recurringOf(saving)));
}

/** Two digits, since one interval sets a peak. */
export function namePeak(amount: number): string {
  return nameRoughly(amount, Math.abs(amount) / 20);
}

/** With words in place of signs: "35 to 73 EUR dearer", or "from 5 EUR dearer to 20 EUR saved". */
export function nameRange(
  { low, high }: Range,
  money: (amount: number) => string,
  unit: string,
  worse: string,
): string {
  if (low < 0 && high > 0) return `from ${money(-low)} ${unit} ${worse} to ${money(high)} ${unit} saved`;
  const ends = new Set((low < 0 ? [-high, -low] : [low, high]).map((end) => money(end)));
  return `${[...ends].join(" to ")} ${unit} ${low < 0 ? worse : "saved"}`;
}
