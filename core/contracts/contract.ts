import { total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { SiteState } from "../site/state.ts";
import type { Bill, Readings } from "./bill.ts";

/** A price per kWh that rises by `rise` above each `atKw`. */
export interface PriceCurve {
  price: number;
  kinks: { atKw: number; rise: number }[];
}

/** What a step's price depends on besides the contract itself. */
export interface Position {
  /** The day-ahead schedule, from which departures are billed. Empty where none was made. */
  firm: Numbers;
  /** What one kg more of emissions is taken to cost. */
  kgPrice: number;
}

/** A line of an invoice. */
export interface Line {
  name: string;
  quantity?: number;
  unit?: string;
  amount: number;
  /** Whether it only accrues, and is invoiced when its year ends. */
  isYearly?: true;
}

/** Something that a site pays on what its meters read. Readings begin with the horizon, and may end before it does. */
export interface Contract {
  /** Its part of the ledger. */
  part: "energy" | "peak" | "fixed" | "carbon";
  /** Its convex charges in the model. */
  bills: Bill[];
  /** What these readings add to the bill. */
  lines(readings: readonly Readings[], firm: Numbers): Line[];
  /** What it adds to the price of the net purchase within a step. */
  meterPrice?(step: number, position: Position): PriceCurve;
  /** What later steps must know of these readings. */
  carried?(readings: readonly Readings[]): SiteState;
}

export function dueUnder(contract: Contract, readings: readonly Readings[], firm: Numbers): number {
  return total(contract.lines(readings, firm).map(({ amount }) => amount));
}
