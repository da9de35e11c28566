/**
 * A unit that is on or off gets a strike price for each step, or for each run of steps as long as its least time on or
 * off. Whichever of these are met, it can run so.
 */

import { runsOf } from "../contracts/bill.ts";
import { mean, range, total } from "../numbers.ts";
import { ELECTRIC, type Numbers } from "../site/devices/device.ts";
import type { Mover, Plant } from "../site/plant.ts";

/** A share of being on that counts as none. */
const OFF = 1e-4;

export interface Strike {
  site: number;
  id: string;
  /** 1 for a unit that draws electricity, and so runs up to `price`; −1 for one that makes it, and runs from there. */
  sign: number;
  steps: number[];
  /** Of the mean over its steps. Infinite where it always runs, or never. */
  price: number;
  /** Its usual output while it runs. */
  outputKw: number;
}

/** A possible day's prices, and what each microgrid would do if it knew them. */
export interface Foreseen {
  weight: number;
  prices: readonly number[];
  columns: readonly Numbers[];
}

export function switchedUnits({ movers }: Plant): Mover[] {
  return movers.filter(({ movement, flows }) => movement.isSwitched && flows.some(({ of }) => of === ELECTRIC));
}

/** What a unit that is on adds to the net purchase at some output. */
export function drawKw({ flows }: Pick<Mover, "flows">, step: number, outputKw: number): number {
  const own = flows.filter(({ of }) => of === ELECTRIC);
  return -total(own.map(({ perKw, whileOnKw = 0 }) => perKw[step] * outputKw + whileOnKw));
}

/** Each strike is met on as many of the days as the unit would run on with foresight. */
export function strikesOf(plants: readonly Plant[], days: readonly Foreseen[], hasBlocks: boolean): Strike[] {
  return plants.flatMap((plant, site) =>
    switchedUnits(plant).flatMap((unit) => {
      const { id, movement, switching } = unit;
      const sign = Math.sign(total(plant.steps.map((step) => drawKw(unit, step, movement.maxKw[step])))) || 1;
      const hours = hasBlocks ? Math.max(switching?.minUpHours ?? 0, switching?.minDownHours ?? 0) : 0;
      return tilesOf(plant, hours).map((steps): Strike => {
        const over = (values: readonly number[]): number => mean(steps.map((step) => values[step]));
        const isAlways = (holds: (on: number) => boolean): boolean =>
          steps.some((step) => days.every(({ columns }) => holds(columns[site][`${id}On`][step])));
        const own = days.map(({ weight, prices, columns }) => ({
          weight,
          price: over(prices),
          on: weight * over(columns[site][`${id}On`]),
          kw: weight * over(columns[site][`${id}Kw`]),
        }));
        const share = total(own.map(({ on }) => on));
        const forced = isAlways((on) => on > 1 - OFF) ? Infinity : isAlways((on) => on < OFF) ? -Infinity : undefined;
        const price = forced ? sign * forced : priceMetOn(own, share, sign);
        return { site, id, sign, steps, price, outputKw: total(own.map(({ kw }) => kw)) / share || 0 };
      });
    }),
  );
}

export function isMet({ sign, price }: Pick<Strike, "sign" | "price">, meanPrice: number): boolean {
  return sign < 0 ? meanPrice >= price : meanPrice < price;
}

/** Runs of steps that cover the day. Each lasts at least `hours`, and one that is longer than a step at least an hour. */
function tilesOf({ steps, stepHours }: Plant, hours: number): number[][] {
  const length = hours > stepHours ? Math.ceil(Math.max(1, hours) / stepHours - 1e-9) : 1;
  const last = Math.max(0, Math.floor(steps.length / length) - 1);
  return runsOf(steps, (step) => Math.min(last, Math.floor(step / length)));
}

/** The price, half-way between two days', that is met on about this much of their weight. */
function priceMetOn(days: readonly { weight: number; price: number }[], share: number, sign: number): number {
  const ranked = days.toSorted((one, other) => sign * (one.price - other.price));
  const misses = range(ranked.length - 1).map((last) =>
    Math.abs(total(ranked.slice(0, last + 1).map(({ weight }) => weight)) - share),
  );
  const last = misses.indexOf(Math.min(...misses));
  return last < 0 ? sign * (share > 0.5 ? Infinity : -Infinity) : (ranked[last].price + ranked[last + 1].price) / 2;
}
