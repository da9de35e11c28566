/** The settings that tuning tries. Each round starts from the best of the round before. */

import { runsOf } from "../contracts/bill.ts";
import { clamp, mean, range, total } from "../numbers.ts";
import { clockMinutes } from "../series/horizon.ts";
import { MINUTE_MS } from "../series/zone.ts";
import type { StoreLimits } from "../site/devices/device.ts";
import type { Need } from "../site/devices/needs.ts";
import { isClockTime, millisecondsOf } from "../site/devices/needs.ts";
import type { Plant } from "../site/plant.ts";
import type { DeviceRule } from "../site/simple-rule.ts";

export type Round<Setting> = (best: Setting) => Setting[];

const DAY_MINUTES = 24 * 60;
const MOST_RATES = 8;
const SHARES = [0.25, 0.5, 0.75, 1];

/** The mean purchase price by the clock, from which a timer's hours are read. */
export interface Clock {
  prices: number[];
  stepMinutes: number;
}

export function clockOf({ market: { horizon }, tariff }: Plant): Clock {
  const { stepMinutes } = horizon;
  const byPlace = range(DAY_MINUTES / stepMinutes).map((): number[] => []);
  for (const [step, minute] of clockMinutes(horizon).entries())
    byPlace[minute / stepMinutes].push(tariff.dayAhead.buy[step]);
  const dearest = Math.max(...tariff.dayAhead.buy);
  return { stepMinutes, prices: byPlace.map((own) => (own.length > 0 ? Number(mean(own).toPrecision(6)) : dearest)) };
}

/** From the highest purchase down by `reachKw`, or from a threshold found before, on a grid that narrows around the best. */
export function thresholds(topKw: number, reachKw: number, foundKw?: number): Round<number>[] {
  const around = (kw: number, shifts: number[]): number[] =>
    shifts.map((shift) => Number(Math.max(0, kw + shift * reachKw).toPrecision(3)));
  const downwards = range(9).map((place) => -place / 8);
  return [
    () => (foundKw === undefined ? around(topKw, downwards) : around(foundKw, [0, 1 / 8, -1 / 8])),
    ...[16, 32, 64].map((parts) => (kw: number) => around(kw, [1 / parts, -1 / parts])),
  ];
}

/** Fill in the cheapest hours, quickly or slowly; give out at any time, or only in the dearest hours. */
export function storeTimers(clock: Clock, limits: StoreLimits): Round<DeviceRule>[] {
  const { prices, stepMinutes } = clock;
  if (Math.max(...prices) === Math.min(...prices)) return [];
  const stepsAt = (kw: number): number =>
    clamp(Math.ceil((((limits.capacityKwh - limits.minKwh) / kw) * 60) / stepMinutes), 1, prices.length / 2);
  const filling = stepsAt(limits.maxChargeKw * limits.chargeEfficiency);
  const charges = [filling, Math.min(2 * filling, prices.length / 2), Math.ceil((3 * 60) / stepMinutes)].map((count) =>
    nameSpans(clock, cheapestRun(prices, range(prices.length), count)),
  );
  const falling = prices.toSorted((one, other) => other - one);
  const emptying = stepsAt(limits.maxDischargeKw);
  const discharges = [1, emptying, 2 * emptying, prices.length / 2].map((count) => {
    const least = Math.max(falling[count - 1], falling.findLast((price) => price > falling[falling.length - 1]) ?? 0);
    return nameSpans(
      clock,
      range(prices.length).filter((place) => prices[place] >= least),
    );
  });
  const timed =
    (change: Round<DeviceRule>): Round<DeviceRule> =>
    (best) =>
      change({ charge: charges[0], ...best });
  return [
    () =>
      [undefined, ...discharges].flatMap((discharge) =>
        [1, 0.5].map((toShare) => ({ charge: charges[0], discharge, toShare })),
      ),
    timed((best) => charges.map((charge) => ({ ...best, charge }))),
    timed((best) => [0, ...SHARES].map((toShare) => ({ ...best, toShare }))),
  ];
}

/** A tariff of a few rates is served as well by a timer, unless units offer other prices. */
export function hasMarketPrices({ tariff, movers }: Plant): boolean {
  return movers.length > 0 || new Set([...tariff.dayAhead.buy, ...tariff.dayAhead.sell]).size > MOST_RATES;
}

/** Around the mean value of the content, and falling as the store fills. */
export function strikePrices(value: number): Round<DeviceRule>[] {
  const struck = (empty: number, full: number): DeviceRule => ({
    strikePrice: { empty: Number(empty.toPrecision(2)), full: Number(Math.min(full, empty).toPrecision(2)) },
  });
  const moved =
    (shift: number): Round<DeviceRule> =>
    ({ strikePrice }) =>
      [shift, -shift].flatMap((by) => {
        const { empty = 0, full = 0 } = strikePrice ?? {};
        return strikePrice ? [struck(empty + by, full), struck(empty, full + by)] : [];
      });
  if (!(value > 0)) return [];
  return [
    () => [0.7, 1, 1.3, 1.7].map((level) => struck(1.5 * level * value, 0.5 * level * value)),
    moved(value / 2),
    moved(value / 4),
    moved(value / 8),
  ];
}

/** How much is kept for the threshold, beside whatever else the store does. */
export const keptShares: Round<DeviceRule> = (best) => [0, ...SHARES].map((keepShare) => ({ ...best, keepShare }));

/** Each daily need starts with its cheapest hours, at full power or at half. */
export function loadTimers(clock: Clock, needs: readonly Need[], maxKw: number): Round<DeviceRule> {
  const { prices, stepMinutes } = clock;
  const placeOf = (time: string): number => Math.ceil(millisecondsOf(time) / MINUTE_MS / stepMinutes);
  const timerAt = (kw: number): DeviceRule => {
    const places = needs.flatMap(({ from, until, kwh }) => {
      if (!isClockTime(from)) return [];
      const count = (placeOf(until) - placeOf(from) + prices.length) % prices.length || prices.length;
      const open = range(count).map((later) => (placeOf(from) + later) % prices.length);
      const steps = clamp(Math.ceil(((kwh / kw) * 60) / stepMinutes), 1, count);
      return open.slice(open.indexOf(cheapestRun(prices, open.slice(0, count - steps + 1), steps, -1)[0]));
    });
    return { charge: nameSpans(clock, places) };
  };
  return () => [timerAt(maxKw), timerAt(maxKw / 2)].filter(({ charge }) => charge !== "");
}

/** So many steps in a row. Of equally cheap runs it is the one before the dearest step, or with −1 the first. */
function cheapestRun(prices: readonly number[], starts: readonly number[], count: number, lateness = 1): number[] {
  const runFrom = (start: number): number[] => range(count).map((later) => (start + later) % prices.length);
  const costOf = (start: number): number =>
    total(runFrom(start).map((place) => prices[place])) -
    (lateness > 0 ? 1e-6 * prices[(start + count) % prices.length] : 0);
  return runFrom(starts.reduce((best, start) => (costOf(start) < costOf(best) - 1e-12 ? start : best)));
}

/** Such as "09:00-11:00, 22:00-06:00". */
function nameSpans({ prices, stepMinutes }: Clock, places: readonly number[]): string {
  const isIn = (place: number): boolean => places.includes(place % prices.length);
  const first = range(prices.length).find((place) => !isIn(place));
  if (first === undefined) return "00:00-24:00";
  const time = (place: number): string => new Date(place * stepMinutes * MINUTE_MS).toISOString().slice(11, 16);
  return runsOf(
    range(prices.length).map((later) => first + later),
    isIn,
  )
    .filter(([start]) => isIn(start))
    .map((run) => `${time(run[0])}-${time(run[0] + run.length)}`)
    .join(", ");
}
