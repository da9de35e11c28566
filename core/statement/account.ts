/** One way of running a site, billed day after day with what its contracts have counted so far. */
import type { Readings } from "../contracts/bill.ts";
import { carriedBy, demandOf } from "../contracts/index.ts";
import { overMidnight } from "../plan/carry-over.ts";
import { type Cash, cashOf } from "../simulate/cash.ts";
import { readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Microgrid, type Problem, siteOf } from "../site/problem.ts";
import { type SiteState, startFrom } from "../site/state.ts";

/** A site's columns over the first steps of a day. */
export interface Ran {
  ran: Numbers;
  firm: Numbers;
  partsKw: (Readings["partsKw"] | null)[];
}

export class Account {
  readonly bills: Cash[] = [];
  #carried?: { day: string | null; state: SiteState };
  #last?: Plant;

  /** The site as this account has it begin a day. On the first, that is as the logbook has it. */
  opening({ market: { horizon } }: Problem, microgrid: Microgrid): Microgrid {
    if (!this.#carried) return microgrid;
    return startFrom(microgrid, overMidnight(this.#carried.state, microgrid, this.#carried.day, horizon.day));
  }

  add(problem: Problem, microgrid: Microgrid, { ran, firm, partsKw }: Ran): void {
    const plant = plantOf(siteOf(problem, this.opening(problem, microgrid)));
    const readings = readingsOf(plant, firm, ran).map((own, step) => ({ ...own, partsKw: partsKw[step] ?? undefined }));
    this.bills.push(cashOf(plant, firm, ran, readings));
    this.#carried = { day: problem.market.horizon.day, state: carriedBy(plant, readings) };
    this.#last = plant;
  }

  /** Bills the last day for a peak that is known from elsewhere, if that is the higher, and says whether it is. */
  raisePeak(peakKw: number): boolean {
    const [bill, state] = [this.bills.at(-1), this.#carried?.state];
    const price = this.#last && demandOf(this.#last)?.price;
    if (!bill || !price || state?.peakKw === undefined || peakKw <= state.peakKw + 1e-6) return false;
    const due = price * (peakKw - state.peakKw);
    [bill.cost, bill.parts.peak, state.peakKw] = [bill.cost + due, bill.parts.peak + due, peakKw];
    return true;
  }
}
