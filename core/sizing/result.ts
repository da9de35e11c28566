import type { Way } from "../backtest/result.ts";
import type { Range } from "../backtest/sureness.ts";
import type { CostParts } from "../simulate/ledger.ts";
import { nameRoughly } from "../yardstick/words.ts";

/** Sun and wind have no `capacityKwh`, which is 0 for them. */
export interface Size {
  capacityKwh: number;
  maxKw: number;
}

export const NONE: Size = { capacityKwh: 0, maxKw: 0 };

/** What a device costs, and how its savings are valued. */
export interface Finance {
  pricePerKwh: number;
  pricePerKw: number;
  years: number;
  /** The discount rate, such as 0.05. */
  rate: number;
}

/** The device to size, as its case has it. */
export interface Sized extends Size {
  microgrid: string;
  device: string;
  isStore: boolean;
  /** The longest period of the case's demand charges. */
  peakPeriod: "day" | "month" | "year";
}

export interface Candidate extends Size {
  /** Its backtest's cost, over the days that were tried. */
  bill: number;
  parts: CostParts;
  /** Against no such device, over those days, with the value of what stores have gained. */
  saving: number;
  savingPerYear: number;
  /** The part of that on a month's or a year's peak. */
  peakPerYear: number;
  capitalCost: number;
  /** Null where nothing is saved. */
  paybackYears: number | null;
  netPresentValue: number;
  /** With the saving two standard errors either way. */
  ranges: { savingPerYear: Range; paybackYears: Range<number | null>; netPresentValue: Range };
}

/** For a figure and its range: rounded at the first digit of its standard error, and to a whole number at most. */
export function earnedIn({ low, high }: Range): (amount: number) => string {
  return (amount) => nameRoughly(amount, Math.max(0.5, (high - low) / 8));
}

/** The most valuable, whether or not it pays. Its digits serve for all, so that rounding keeps their order. */
export function topOf(candidates: readonly Candidate[]): Candidate {
  return candidates.reduce((most, one) => (one.netPresentValue > most.netPresentValue ? one : most));
}

/** The content of size.json. */
export interface Sizing extends Finance {
  formatVersion: 1;
  runId: string;
  name: string;
  currency: string;
  microgrid: string;
  device: string;
  way: Way;
  from: string;
  to: string;
  days: number;
  /** Whether the yearly figures are scaled up from part of a year. */
  isScaled: boolean;
  /** The answer in a sentence. */
  verdict: string;
  /** The candidate with the highest net present value; null where none has one above 0. */
  best: Candidate | null;
  /** The site without the device. */
  none: Pick<Candidate, "bill" | "parts">;
  candidates: Candidate[];
  method: string[];
  warnings: string[];
}

export function nameSize({ capacityKwh, maxKw }: Size): string {
  const [kwh, kw] = [capacityKwh, maxKw].map((one) => one.toLocaleString("en-GB", { maximumSignificantDigits: 5 }));
  return capacityKwh > 0 ? `${kwh} kWh, ${kw} kW` : maxKw > 0 ? `${kw} kW` : "none";
}
