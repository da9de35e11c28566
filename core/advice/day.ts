import type { PurchaseLimit } from "../plan/peaks.ts";
import type { Action, MicrogridPlan, Terms } from "../plan/plan.ts";
import type { SitePolicy } from "../policies/offers.ts";
import { type Horizon, wallTimes } from "../series/horizon.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";

/** One site's planned day, if the forecast comes true. */
export interface Day extends SitePolicy, Pick<Terms, "worth"> {
  part: MicrogridPlan;
  limits: PurchaseLimit[];
}

/** An action over some steps, before it is given its site and its time. */
export interface Deed extends Pick<Action, "device" | "text" | "reason"> {
  steps: number[];
}

/** More spans of time than this are too many for a sentence. */
export const MOST_SPANS = 3;

/** Less money than this is not worth a word. */
export const LEAST_COST = 0.005;

const LIST = new Intl.ListFormat("en-GB");

/** Power below this is the solver's rounding, or too little to be worth a line. */
export function noiseKw({ plant }: Day): number {
  return plant.sizeKw / 500;
}

/** The runs of consecutive steps among some. */
export function runsOf(steps: readonly number[]): number[][] {
  const runs: number[][] = [];
  for (const [index, step] of steps.entries()) {
    if (steps[index - 1] !== step - 1) runs.push([]);
    runs[runs.length - 1].push(step);
  }
  return runs;
}

/** The local time at which a step starts. The end of the day is 24:00. */
export function clockAt(horizon: Horizon, step: number): string {
  const walls = wallTimes(horizon);
  const wall = walls[step] ?? walls[walls.length - 1] + horizon.stepMinutes * MINUTE_MS;
  return new Date(wall)
    .toISOString()
    .slice(11, 16)
    .replace(/^00:00$/, step === horizon.steps ? "24:00" : "$&");
}

export function until({ plant }: Day, steps: readonly number[]): string {
  return `until ${clockAt(plant.market.horizon, steps[steps.length - 1] + 1)}`;
}

/** "from 06:00 to 09:00 and 18:00 to 20:00". */
export function during({ plant }: Day, runs: readonly number[][]): string {
  const span = (steps: readonly number[]): string =>
    [steps[0], steps[steps.length - 1] + 1].map((step) => clockAt(plant.market.horizon, step)).join(" to ");
  return runs.length > MOST_SPANS ? `at times from ${span(runs.flat())}` : `from ${LIST.format(runs.map(span))}`;
}

/** For an action that begins with its first step. */
export function when(day: Day, steps: readonly number[]): string {
  const runs = runsOf(steps);
  return runs.length > 1 ? during(day, runs) : until(day, steps);
}

export function listOf(items: readonly string[]): string {
  return LIST.format(items);
}

export function nameOf({ id, kind, label }: Pick<SiteDevice, "id" | "kind" | "label">): string {
  return id === kind ? `the ${label.toLowerCase()}` : id;
}

export function namesOf(devices: readonly SiteDevice[]): string {
  return LIST.format(devices.map(nameOf));
}

export function carrierName(carrier: string): string {
  return carrier === ELECTRIC ? "power" : carrier;
}

/** Three significant digits, but never fewer than the whole number has. */
export function figure(value: number): string {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return (Math.abs(value) < 1e-5 ? 0 : value).toLocaleString("en-GB", digits);
}

export function kilowatts(kw: number): string {
  return `${rounded(kw)} kW`;
}

/** A power or an energy. */
export function rounded(amount: number): string {
  return figure(Number(amount.toFixed(amount < 10 ? 1 : 0)));
}

/** "240 kW", or "150 to 300 kW". */
export function rangeKw(steps: readonly number[], kw: readonly number[]): string {
  const sizes = steps.map((step) => Math.abs(kw[step]));
  return `${spanOf(sizes, rounded)} kW`;
}

/** The least and the most of some prices, since a mean would hide the steps that are far from it. */
export function perKwh({ plant }: Day, prices: readonly number[], hasUnit = true): string {
  return spanOf(prices, figure) + (hasUnit ? ` ${plant.market.currency}/kWh` : "");
}

export function money({ plant }: Day, cost: number): string {
  return `${figure(Number(cost.toFixed(2)))} ${plant.market.currency}`;
}

function spanOf(values: readonly number[], format: (value: number) => string): string {
  return [...new Set([Math.min(...values), Math.max(...values)].map(format))].join(" to ");
}
