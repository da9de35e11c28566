import { mean, total } from "../numbers.ts";
import { peaksWithSteps } from "../plan/peaks.ts";
import type { Action, MicrogridPlan, PlannedPeak } from "../plan/plan.ts";
import type { SitePolicy } from "../policies/offers.ts";
import { type Horizon, wallTimes } from "../series/horizon.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";

/** One site's planned day, if the forecast comes true. */
export interface Day extends SitePolicy {
  part: MicrogridPlan;
}

/** An action over some steps, before it is given its site and its time. */
export interface Deed extends Pick<Action, "device" | "text" | "reason"> {
  steps: number[];
}

/** More spans of time than this are too many for a sentence. */
export const MOST_SPANS = 3;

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

/** The mean of a value over some steps, weighted by the size of the power in each. */
export function weighted(steps: readonly number[], kw: readonly number[], valueAt: (step: number) => number): number {
  const weight = total(steps.map((step) => Math.abs(kw[step])));
  return weight > 0
    ? total(steps.map((step) => Math.abs(kw[step]) * valueAt(step))) / weight
    : mean(steps.map(valueAt));
}

/** What a kWh of electricity is worth at the meter: the sale price while the site sells, else the purchase price. */
export function meterPrice(day: Day, step: number): number {
  const { buy, sell } = day.plant.tariff.dayAhead;
  return day.planned.gridKw[step] < -noiseKw(day) ? sell[step] : buy[step];
}

/** The electric load less all that sun and wind can give. */
export function residualKw({ plant }: Day, step: number): number {
  const loadKw = plant.loads.get(ELECTRIC)?.[step] ?? 0;
  return loadKw - total(plant.devices.map(({ availableKw }) => availableKw?.[step] ?? 0));
}

/** The purchase above which the peak charge would rise. */
export function peakLevelKw({ soFarKw, plannedKw }: PlannedPeak): number {
  return Math.max(soFarKw, plannedKw);
}

/** Why purchases cannot be `moreKw` higher in these steps, if something stands in the way. */
export function ceilingReason(day: Day, steps: readonly number[], moreKw: readonly number[]): string | undefined {
  const { maxBuyKw } = day.plant.microgrid.grid;
  const passes = (step: number, levelKw: number) => day.planned.gridKw[step] + moreKw[step] > levelKw + noiseKw(day);
  const peak = peaksWithSteps(day.plant, day.part).find((own) =>
    steps.some((step) => own.steps.includes(step) && passes(step, peakLevelKw(own))),
  );
  if (peak) return `this keeps purchases within the peak of ${kilowatts(peakLevelKw(peak))}`;
  const full = steps.find((step) => day.plant.hasGrid && passes(step, maxBuyKw[step]));
  return full === undefined ? undefined : `the grid connection gives only ${kilowatts(maxBuyKw[full])}`;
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
  return runs.length > MOST_SPANS ? `as needed from ${span(runs.flat())}` : `from ${LIST.format(runs.map(span))}`;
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
  return `${power(kw)} kW`;
}

function power(kw: number): string {
  return figure(Number(kw.toFixed(kw < 10 ? 1 : 0)));
}

/** "240 kW", or "150 to 300 kW". */
export function rangeKw(steps: readonly number[], kw: readonly number[]): string {
  const sizes = steps.map((step) => Math.abs(kw[step]));
  const [low, high] = [Math.min(...sizes), Math.max(...sizes)].map(power);
  return low === high ? `${high} kW` : `${low} to ${high} kW`;
}

export function perKwh({ plant }: Day, price: number): string {
  return `${figure(price)} ${plant.market.currency}/kWh`;
}
