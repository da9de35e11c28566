/** A demand charge: a price on the highest mean purchase of any metering interval in a period. */

import { filled, mean, range, total } from "../numbers.ts";
import { wallTimes } from "../series/horizon.ts";
import { addMonths, datesOf, wallEdges } from "../series/periods.ts";
import type { Plant } from "../site/plant.ts";
import type { Dated, PeakCharge, Registers } from "../site/problem.ts";
import { isLonePeak, type SiteState, takesPeakKw } from "../site/state.ts";
import { netLoadKw, TIER_DEMAND } from "../site/usage.ts";
import type { Bill, Readings } from "./bill.ts";
import { intervalsOf, periodOf, periodsOf, runsOf } from "./bill.ts";
import type { Contract, Line } from "./contract.ts";

export interface DemandCharge extends Contract {
  terms: PeakCharge;
  /** Per kW, as it is planned with: that of the tier in which the period is likely to end. */
  price: number;
  /** By how much each kW bought in a step raises its interval's mean: 0 in a step that does not count. */
  weights: number[];
  /** The steps after which a new period begins. */
  periodEnds: number[];
  /** The purchase that costs nothing more, as the horizon begins or in the state before a later step. */
  freeKw(state?: SiteState, step?: number): number;
  /** What one step changes of a state, as far as that step alone says what its interval will read. */
  after(state: SiteState, step: number, purchaseKw: number): SiteState;
  /** The peak that a period is billed on. Undefined until one of its steps has counted. */
  billedKw(readings: readonly Readings[], date: string): number | undefined;
}

/** A charge's peaks by period or, under `meanOf`, by day; and those that its ratchet remembers, by month. */
type Peaks = Record<"own" | "remembered", Dated>;

export function demandCharge(plant: Plant, terms: PeakCharge): DemandCharge {
  const { market, microgrid, tariff } = plant;
  const { horizon } = market;
  const { name, period, soFarKw, averageMinutes = horizon.stepMinutes, when, meanOf = 1, ratchet } = terms;
  const [walls, dates] = [wallTimes(horizon), datesOf(horizon)];
  const periods = periodsOf(horizon, period).map((steps) => ({
    key: periodOf(dates[steps[0]], period),
    last: steps[steps.length - 1],
    intervals: intervalsOf(horizon, steps, averageMinutes),
  }));
  const within = (flags: number[] | undefined, intervals = periods.flatMap((own) => own.intervals)): number[][] =>
    flags ? intervals.filter((steps) => steps.some((step) => flags[step])) : intervals;
  const [counted, remembered] = [within(when), ratchet ? within(ratchet.when ?? when) : []];
  const weights = filled(horizon.steps, 0);
  for (const steps of counted) for (const step of steps) weights[step] = 1 / steps.length;
  const keyOf = (step: number): string => (meanOf > 1 ? dates[step] : periodOf(dates[step], period));
  const names = { own: `peak ${name}`, remembered: `ratchet ${name}` };
  const [first] = periods;

  function peaksIn({ registers, peakKw }: SiteState): Peaks {
    const isReported = peakKw !== undefined && takesPeakKw(microgrid.grid, terms);
    const known = registers?.[names.own];
    const statedKw = isReported ? peakKw : known ? 0 : soFarKw;
    const own = { ...(known ?? microgrid.registers?.[names.own]) };
    // Under `meanOf`, a figure that is stated stands for each of the days.
    for (const day of range(statedKw > 0 ? meanOf : 0)) raise(own, first.key + (meanOf > 1 ? ` ${day}` : ""), statedKw);
    const earlier = { ...(registers?.[names.remembered] ?? microgrid.registers?.[names.remembered]) };
    if (ratchet && !ratchet.when) raise(earlier, first.key, statedKw);
    return { own, remembered: { ...earlier, ...ratchet?.earlierKw } };
  }
  const start = peaksIn({});

  function peaksAfter(readings: readonly Readings[]): Peaks {
    const parts = horizon.stepMinutes / averageMinutes;
    const peaks = { own: { ...start.own }, remembered: { ...start.remembered } };
    const meter = (dated: Dated, intervals: number[][], keyAt: (step: number) => string): void => {
      for (const steps of intervals) {
        if (steps[0] >= readings.length) return;
        const kw = total(steps.map((at) => (readings[at] ? highestKw(readings[at], parts) : 0))) / steps.length;
        raise(dated, keyAt(steps[0]), kw);
      }
    };
    meter(peaks.own, counted, keyOf);
    meter(peaks.remembered, remembered, (step) => periodOf(dates[step], "month"));
    return peaks;
  }

  const highestIn = ({ own }: Peaks, key: string): [string, number][] =>
    Object.entries(own)
      .filter(([date]) => date.startsWith(key))
      .sort((one, other) => other[1] - one[1])
      .slice(0, meanOf);
  const rememberedBy = (peaks: Peaks, key: string): [string, number][] => {
    const from = ratchet && key && addMonths(key, -ratchet.months);
    return from ? Object.entries(peaks.remembered).filter(([month]) => month >= from && month <= key) : [];
  };
  const floorKw = (peaks: Peaks, key: string): number =>
    Math.max(0, ...rememberedBy(peaks, key).map(([month, kw]) => (month < key ? kw * (ratchet?.share ?? 0) : 0)));
  function billedIn(peaks: Peaks, key: string): number | undefined {
    const highest = highestIn(peaks, key).map(([, kw]) => kw);
    return highest.length > 0 ? Math.max(mean(highest), floorKw(peaks, key)) : undefined;
  }
  function freeIn(peaks: Peaks, step: number): number {
    const key = periodOf(dates[step], period);
    return Math.max(floorKw(peaks, key), highestIn(peaks, key)[meanOf - 1]?.[1] ?? 0, peaks.own[keyOf(step)] ?? 0);
  }

  function stateOf(peaks: Peaks, step: number): SiteState {
    const key = periodOf(dates[step], period);
    const today = Object.entries(peaks.own).filter(([date]) => date === keyOf(step));
    const registers: Registers = {
      [names.own]: Object.fromEntries([...highestIn(peaks, key), ...today]),
      ...(ratchet && { [names.remembered]: Object.fromEntries(rememberedBy(peaks, key)) }),
    };
    if (!isLonePeak(microgrid.grid)) return { registers };
    return { peakKw: peaks.own[key] ?? 0, ...(ratchet && { registers }) };
  }

  const startKw = freeIn(start, 0);
  const likelyKw = terms.tiers && (terms.likelyKw ?? Math.max(...netLoadKw(microgrid).filter((_, at) => weights[at])));
  const tier = terms.tiers?.findLast(({ aboveKw }) => aboveKw < Math.max(startKw, likelyKw ?? 0));
  const price = name === TIER_DEMAND ? tariff.tierPricePerKw : (tier ?? terms).price;
  const bills = periods.flatMap(({ key, last, intervals }, index): Bill[] => {
    const windows = within(when, intervals).map((steps) => ({ steps, weight: 1 / steps.length }));
    // One day's peak is one of the days whose mean is billed. Over several days, all of those will rise.
    const others = highestIn(start, key).filter(([date]) => date !== dates[last]).length;
    const own = dates[0] === dates[horizon.steps - 1] ? price / Math.min(meanOf, others + 1) : price;
    const tiers = (index === periods.length - 1 && terms.endTiers) || [
      { price: 0, offset: 0 },
      { price: own, offset: -own * freeIn(start, intervals[0][0]) },
    ];
    return windows.length > 0 ? [{ name: "peak", meter: "purchaseKw", windows, tiers }] : [];
  });

  function lines(readings: readonly Readings[]): Line[] {
    const peaks = peaksAfter(readings);
    return periods.flatMap(({ key }) => {
      const [before = 0, after] = [start, peaks].map((own) => billedIn(own, key));
      if (after === undefined || name === TIER_DEMAND) return [];
      const label = `Demand, ${name}${after === floorKw(peaks, key) && after > 0 ? ", at its ratchet" : ""}`;
      return {
        name: label,
        quantity: after - before,
        unit: "kW",
        amount: costOf(terms, after) - costOf(terms, before),
      };
    });
  }

  /** A simulation asks in every step, and mostly the register says all. */
  function registeredKw({ registers, peakKw }: SiteState, step: number): number | undefined {
    const dated = peakKw === undefined ? registers?.[names.own] : undefined;
    return dated && (dated[keyOf(step)] ?? 0);
  }

  const isPlain = isLonePeak(microgrid.grid) && !ratchet;
  const endsPeriod = !periodOf(new Date(wallEdges(horizon)[horizon.steps]).toISOString(), period).startsWith(
    periodOf(new Date(walls[horizon.steps - 1]).toISOString(), period),
  );
  return {
    ...{ terms, price, weights, bills, lines },
    part: "peak",
    periodEnds: periods.slice(0, endsPeriod ? undefined : -1).map(({ last }) => last),
    carried: (readings) => stateOf(peaksAfter(readings), Math.max(0, readings.length - 1)),
    billedKw: (readings, date) => billedIn(peaksAfter(readings), periodOf(date, period)),
    freeKw(state = {}, step = 0) {
      if (isPlain) return state.peakKw ?? startKw;
      const ownKw = registeredKw(state, step);
      return ownKw === undefined || ratchet || meanOf > 1 ? freeIn(peaksIn(state), step) : ownKw;
    },
    after(state, step, purchaseKw) {
      if (isPlain && step < horizon.steps - 1 && periods.some(({ last }) => last === step)) return { peakKw: 0 };
      if (isPlain) return { peakKw: Math.max(state.peakKw ?? startKw, weights[step] === 1 ? purchaseKw : 0) };
      const ownKw = registeredKw(state, step);
      if (ownKw !== undefined && (weights[step] < 1 || purchaseKw <= ownKw)) return {};
      const peaks = peaksIn(state);
      if (weights[step] === 1) raise(peaks.own, keyOf(step), purchaseKw);
      return stateOf(peaks, step);
    },
  };
}

function raise(dated: Dated, key: string, kw: number): void {
  dated[key] = Math.max(dated[key] ?? 0, kw);
}

function costOf({ price, tiers = [] }: PeakCharge, kw: number): number {
  const rises = tiers.map(
    (tier, at) => (tier.price - (tiers[at - 1]?.price ?? price)) * Math.max(0, kw - tier.aboveKw),
  );
  return price * kw + total(rises);
}

/** A step that holds several of the meter's intervals counts as the highest of them, where they were measured. */
function highestKw({ purchaseKw, partsKw }: Readings, intervals: number): number {
  if (!partsKw || intervals <= 1) return purchaseKw;
  const means = runsOf(range(partsKw.length), (part) => Math.floor((part * intervals) / partsKw.length))
    .map((parts) => mean(parts.flatMap((part) => partsKw[part] ?? [])))
    .filter(Number.isFinite);
  return means.length > 0 ? Math.max(...means) : purchaseKw;
}
