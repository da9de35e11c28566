/** Values as a plan publishes them, and as a controller reads them back. */

import { floatsOf } from "../../floats.ts";
import type { Plant } from "../../site/plant.ts";
import type { CostToGo } from "./cost-to-go.ts";
import { blend, placeAmong, shareOf } from "./cost-to-go.ts";
import type { Valuation } from "./learn.ts";

/** What is still to pay after each step, by a store's fill, the peak so far and what the step has shown. */
export interface StoreValues {
  /** Absent where there is no store, and only room under the peak is valued. */
  store?: string;
  /** The signal is the net demand of these series: loads less supplies. */
  signal: { microgrid: string; series: string }[];
  /** The microgrid whose peak is meant, if any. */
  peakOf?: string;
  kwh: number[];
  peakKw: number[];
  /** `cost` is by signal, peak and fill, and is linear in between. Only its differences matter. */
  steps: { signalKw: number[]; cost: number[][][] }[];
}

/** Marginal values keep about this many digits. */
const DIGITS = 6;

export function publishValues(
  { after, subject, signal }: Valuation,
  plants: readonly Plant[],
  steps: number,
): StoreValues {
  const [kwh, peakKw] = [[...after[0].tables[0].kwh], [...after[0].tables[0].peakKw]];
  const scale = 10 ** (DIGITS + 1 - Math.floor(Math.log10(kwh[1] - kwh[0])));
  return {
    ...(subject.store && { store: subject.store.id }),
    signal: signal.map(({ site, series }) => ({ microgrid: plants[site].microgrid.id, series: series.id })),
    ...(subject.peakSite !== undefined && { peakOf: plants[subject.peakSite].microgrid.id }),
    kwh,
    peakKw,
    steps: after.slice(0, steps).map(({ signalKw, tables }) => ({
      signalKw,
      cost: tables.map(({ cost }) => {
        const base = cost[kwh.length - 1];
        return peakKw.map((_, level) =>
          kwh.map((_, at) => Math.round((cost[level * kwh.length + at] - base) * scale) / scale + 0),
        );
      }),
    })),
  };
}

/** The tables of a step are read for each measurement, and many times over in a simulation. */
const read = new WeakMap<StoreValues["steps"][number], CostToGo[]>();

/** One step's table at a signal. */
export function tableAt(values: StoreValues, step: number, signalKw: number, peakPrice: number): CostToGo {
  const own = values.steps[step];
  const { kwh, peakKw } = values;
  const tables =
    read.get(own) ??
    own.cost.map((rows) => tableOf({ kwh, peakKw, peakPrice, cost: rows[0].concat(...rows.slice(1)) }));
  read.set(own, tables);
  const place = placeAmong(own.signalKw, signalKw);
  return blend(
    tables,
    tables.map((_, signal) => shareOf(place, signal)),
  );
}

/** A table as plain JSON. */
export type PlainTable = Record<"kwh" | "peakKw" | "cost", number[]> & { peakPrice: number };

export function tableOf({ kwh, peakKw, peakPrice, cost }: PlainTable): CostToGo {
  return { kwh: floatsOf(kwh), peakKw: floatsOf(peakKw), peakPrice, cost: floatsOf(cost) };
}

export function plainTable({ kwh, peakKw, peakPrice, cost }: CostToGo): PlainTable {
  return { kwh: [...kwh], peakKw: [...peakKw], peakPrice, cost: [...cost] };
}
