/** A demand charge: a price on the highest mean purchase of any metering interval in a period. */

import { filled, mean, range } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import { wallTimes } from "../series/horizon.ts";
import { MINUTE_MS } from "../series/zone.ts";
import type { Plant } from "../site/plant.ts";
import type { PeakCharge } from "../site/problem.ts";
import type { Bill, Readings } from "./bill.ts";
import { dueOn, metered, periodOf, periodsOf, runsOf } from "./bill.ts";
import type { Contract } from "./contract.ts";

export interface DemandContract extends Contract, Pick<PeakCharge, "price" | "period" | "soFarKw" | "statedKw"> {
  /** By how much each kW bought in a step raises its interval's mean: 0 in a step that does not count. */
  weights: number[];
  /** The steps after which a new period begins. */
  periodEnds: number[];
}

export function demandContract({ market: { horizon }, microgrid }: Plant): DemandContract | undefined {
  const { peakCharge } = microgrid.grid;
  if (!peakCharge) return undefined;
  const { price, period, soFarKw, statedKw, averageMinutes = horizon.stepMinutes, when } = peakCharge;
  const walls = wallTimes(horizon);
  const startsMs = horizon.times?.map(Date.parse) ?? walls;
  // By the clock's place in the interval, so that the hour which autumn repeats is metered twice.
  const intervalStart = (step: number): number => startsMs[step] - (walls[step] % (averageMinutes * MINUTE_MS));
  const periods = periodsOf(horizon, period);
  const bills = periods.flatMap((own, index): Bill[] => {
    const windows = runsOf(own, intervalStart)
      .filter((steps) => steps.some((step) => when?.[step] ?? 1))
      .map((steps) => ({ steps, weight: 1 / steps.length }));
    const tiers = (index === periods.length - 1 && peakCharge.endTiers) || [
      { price: 0, offset: 0 },
      { price, offset: index === 0 ? -price * soFarKw : 0 },
    ];
    return windows.length > 0 ? [{ name: "peak", meter: "purchaseKw", windows, tiers }] : [];
  });
  const weights = filled(horizon.steps, 0);
  for (const { steps, weight } of bills.flatMap(({ windows }) => windows))
    for (const step of steps) weights[step] = weight;
  const intervals = horizon.stepMinutes / averageMinutes;
  const asMetered = (readings: readonly Readings[]) =>
    intervals > 1 ? readings.map((step) => atHighest(step, intervals)) : readings;
  return {
    ...{ price, period, soFarKw, statedKw, weights, bills },
    part: "peak",
    periodEnds: [
      ...periods.slice(0, -1).map((own) => own[own.length - 1]),
      ...(endsPeriod(horizon, period) ? [horizon.steps - 1] : []),
    ],
    due: (readings) => dueOn(bills, asMetered(readings)),
    carried: (readings) => ({ peakKw: Math.max(soFarKw, ...bills.map((bill) => metered(bill, asMetered(readings)))) }),
  };
}

/** A step that holds several of the meter's intervals counts as the highest of them, where they were measured. */
function atHighest(step: Readings, intervals: number): Readings {
  const { partsKw = [] } = step;
  const means = runsOf(range(partsKw.length), (part) => Math.floor((part * intervals) / partsKw.length))
    .map((parts) => mean(parts.flatMap((part) => partsKw[part] ?? [])))
    .filter(Number.isFinite);
  return means.length > 0 ? { ...step, purchaseKw: Math.max(...means) } : step;
}

function endsPeriod(horizon: Horizon, period: PeakCharge["period"]): boolean {
  const lastMs = wallTimes(horizon)[horizon.steps - 1];
  const [last, next] = [0, horizon.stepMinutes].map((minutes) => new Date(lastMs + minutes * MINUTE_MS).toISOString());
  return periodOf(last, period) !== periodOf(next, period);
}
