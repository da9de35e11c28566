/** Readings that show the meter and not the series. Each is judged by earlier ones alone, as it would have been live. */

import { total } from "../../numbers.ts";
import type { SeriesHistory } from "../../series/record.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../series/zone.ts";
import { countBelow, quantile, sortedFinite } from "../maths/statistics.ts";
import type { Span } from "./faults.ts";

/** What is usual is told by the `latest` days. The `first` ones of a history judge each other. */
const CONTEXT_DAYS = { latest: 28, first: 7 };
/**
 * A spike lies so many `spans` outside the usual range. It is believed if it keeps a time of day, or while it lasts
 * beyond so many `hours`. One that is `wild`, as in a wrong unit, must last as long as a dead spell.
 */
const SPIKE = { spans: 4, hours: 24, mostRecurring: 20, wild: 100 };
/** The readings around a spike go with it while they are so many spans outside that range. */
const AROUND_SPIKE_SPANS = 0.25;
/** A stuck meter's last digit may still flicker, by this share of the reading. */
const FLICKER = 0.001;
/** A load that stays dead for this long has been switched off. */
export const DEAD_HOURS = 240;
/** For how long a reading must stand still: at a spike's height, on a load's meter that seldom repeats itself, at a load's idle level, and otherwise. */
const STUCK_HOURS = { spike: 3, lively: 12, idle: 120, other: 24 };

/** A run of readings, which is taken to be false from `sinceMs` on, unless it lasts until `clearedMs`. */
export interface MeterFault extends Span {
  kind: "spike" | "dead" | "stuck";
  /** The first of them. */
  value: number;
  sinceMs: number;
  clearedMs: number;
}

interface Reading {
  value: number;
  atMs: number;
}

interface Usual {
  low: number;
  high: number;
  /** The share of readings that equal the one before. */
  repeats: number;
}

/**
 * Only a load has spikes and dead spells: a plant is bounded by its capacity, and may well give nothing. Nothing up to
 * twice `peakKw`, which the load reaches in some season, is a spike, so heating may start again after a summer.
 */
export function findMeterFaults(history: SeriesHistory, peakKw = seasonalPeakKw(history)): MeterFault[] {
  const { startsMs, power, kind } = history;
  const stepMs = history.stepMinutes * MINUTE_MS;
  const days = daysOf(history);
  const faults: MeterFault[] = [];
  const farOut: Reading[] = [];
  const trusted = days.slice(0, CONTEXT_DAYS.first).map(({ usual }) => usual);
  let [odd, same]: (MeterFault | undefined)[] = [];
  let away: { fromMs: number; usual: Usual; spike?: MeterFault } | undefined;
  days.forEach(({ first, end, usual: own }, place) => {
    const usual = usualOver(trusted.slice(-CONTEXT_DAYS.latest));
    for (let step = first; step < end; step++) {
      const [value, fromMs] = [power[step], startsMs[step]];
      const untilMs = fromMs + stepMs;
      const staysDead = odd?.kind === "dead" && Math.abs(value) < 0.6 * usual.low;
      const found = kind === "load" ? oddityOf({ value, atMs: fromMs }, usual, peakKw, farOut) : undefined;
      const staysHigh =
        odd?.kind === "spike" &&
        spansOutside(value, usual) > AROUND_SPIKE_SPANS &&
        fromMs <= odd.fromMs + SPIKE.hours * HOUR_MS;
      const oddity = staysDead || staysHigh ? odd?.kind : found;
      if (oddity && odd?.kind !== oddity) {
        const isBrief = oddity === "spike" && spansOutside(value, usual) < SPIKE.wild;
        const clearedMs = fromMs + (isBrief ? SPIKE.hours : DEAD_HOURS) * HOUR_MS + stepMs;
        odd = { kind: oddity, value, fromMs, untilMs, sinceMs: untilMs, clearedMs };
        faults.push(odd);
      } else if (oddity && odd) odd.untilMs = untilMs;
      else odd = undefined;
      // A spell away from the usual range that reaches a spike's height is false as a whole, once it has passed.
      if (away && fromMs > away.fromMs + DEAD_HOURS * HOUR_MS) away = undefined;
      const spans = spansOutside(value, away?.usual ?? usual);
      if (spans > AROUND_SPIKE_SPANS) {
        away ??= { fromMs, usual };
        if (odd?.kind === "spike") away.spike ??= odd;
      } else if (away && spans <= AROUND_SPIKE_SPANS) {
        const passed = { fromMs: away.fromMs, untilMs: fromMs, sinceMs: untilMs, clearedMs: Infinity };
        if (away.spike) faults.push({ ...away.spike, ...passed });
        away = undefined;
      }
      if (!isRepeat(value, same?.value ?? power[step - 1], kind)) same = undefined;
      else if (same) same.untilMs = untilMs;
      else {
        const hours =
          oddity === "spike" ? STUCK_HOURS.spike : oddity ? Infinity : stuckHours(value, usual, kind === "load");
        const sinceMs = startsMs[step - 1] + hours * HOUR_MS;
        same = { kind: "stuck", value, fromMs: startsMs[step - 1], untilMs, sinceMs, clearedMs: Infinity };
      }
      if (same && untilMs >= same.sinceMs && untilMs - stepMs < Math.max(same.sinceMs, same.fromMs + 2 * stepMs))
        faults.push(same);
    }
    const isLost = [odd, same].some(
      (run) => run && isInForce(run, startsMs[end - 1] + stepMs) && run.fromMs <= startsMs[first],
    );
    if (!isLost && place >= CONTEXT_DAYS.first) trusted.push(own);
  });
  return faults;
}

/** Those that are known by an instant, as far as they have come. */
export function meterFaultsAt(faults: readonly MeterFault[], knownMs: number): MeterFault[] {
  return faults
    .filter(({ sinceMs }) => sinceMs <= knownMs)
    .map((fault) => ({ ...fault, untilMs: Math.min(fault.untilMs, knownMs) }));
}

export function isFalse({ untilMs, clearedMs }: MeterFault): boolean {
  return untilMs < clearedMs;
}

export function withoutMeterFaults(history: SeriesHistory): Float64Array {
  const power = new Float64Array(history.power);
  for (const { fromMs, untilMs } of findMeterFaults(history).filter(isFalse)) {
    power.fill(Number.NaN, countBelow(history.startsMs, fromMs), countBelow(history.startsMs, untilMs));
  }
  return power;
}

function isInForce({ sinceMs, clearedMs }: MeterFault, atMs: number): boolean {
  return sinceMs <= atMs && atMs < clearedMs;
}

/** Days in a wrong unit must not pass for a season, so it is at most twenty times what ten days have reached. */
function seasonalPeakKw(history: SeriesHistory): number {
  const highs = sortedFinite(daysOf(history).map(({ usual }) => usual.high));
  const reachedKw = quantile(highs, Math.max(0.5, 1 - DEAD_HOURS / 24 / highs.length));
  return Math.min(quantile(sortedFinite(history.power), 0.99), reachedKw > 0 ? 20 * reachedKw : Infinity);
}

function isRepeat(value: number, before: number, kind: SeriesHistory["kind"]): boolean {
  return Math.abs(value - before) <= (kind === "load" ? FLICKER * Math.abs(before) : 0);
}

function spansOutside(value: number, { low, high }: Usual): number {
  return Math.max(value - high, low - value) / Math.max(high - low, Math.abs(high) / 2);
}

/** Adds a reading that is far out to those that were. */
function oddityOf(reading: Reading, usual: Usual, peakKw: number, farOut: Reading[]) {
  const [{ value, atMs }, { low, high }] = [reading, usual];
  if (low > 0.02 * high && Math.abs(value) <= Math.max(0.05 * low, Math.min(0.3 * low, 0.01 * high))) return "dead";
  const spans = spansOutside(value, usual);
  if (!(spans > SPIKE.spans && spans < Infinity) || (value > 0 && value <= 2 * peakKw)) return undefined;
  const recurs = farOut.slice(-200).some((then) => {
    const days = Math.round((atMs - then.atMs) / DAY_MS);
    const isOnTime = Math.abs(atMs - then.atMs - days * DAY_MS) <= HOUR_MS / 2;
    return isOnTime && days > 0 && days <= CONTEXT_DAYS.latest && then.value / value > 0.5;
  });
  farOut.push(reading);
  return recurs && spans < SPIKE.mostRecurring ? undefined : "spike";
}

/** Infinity for a level at which the series may well stay: nothing, a plant's full power, or all that a load ever takes. */
function stuckHours(value: number, { low, high, repeats }: Usual, isLoad: boolean): number {
  if (!isLoad) return value > 0.01 && value < 0.9 * high ? STUCK_HOURS.other : Infinity;
  if (value === 0 || low === high) return Infinity;
  if (repeats < 0.1) return STUCK_HOURS.lively;
  if (repeats > 0.7) return value < 0.9 * high ? STUCK_HOURS.idle : Infinity;
  return value < low + 0.2 * (high - low) ? STUCK_HOURS.idle : STUCK_HOURS.other;
}

/** The range of all but the most extreme days. */
function usualOver(days: readonly Usual[]): Usual {
  const [low, high, repeats] = (["low", "high", "repeats"] as const).map((key) =>
    sortedFinite(days.map((day) => day[key])),
  );
  return { low: quantile(low, 0.2), high: quantile(high, 0.8), repeats: total(repeats) / days.length };
}

/** The UTC days that have readings, each from its `first` step to the one before `end`. */
function daysOf({ startsMs, power, kind }: SeriesHistory) {
  const days: { first: number; end: number; usual: Usual }[] = [];
  for (let first = 0, end = 0; first < power.length; first = end) {
    end = Math.min(countBelow(startsMs, (Math.floor(startsMs[first] / DAY_MS) + 1) * DAY_MS), power.length);
    let [low, high, repeats, count] = [Infinity, -Infinity, 0, 0];
    for (let step = first; step < end; step++) {
      if (Number.isNaN(power[step])) continue;
      low = Math.min(low, power[step]);
      high = Math.max(high, power[step]);
      repeats += Number(isRepeat(power[step], power[step - 1], kind));
      count++;
    }
    if (count > 0) days.push({ first, end, usual: { low, high, repeats: repeats / count } });
  }
  return days;
}
