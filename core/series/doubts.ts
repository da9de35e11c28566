/** Values of the planned day that can be read, and yet are unlike the rest of their own file. */

import { gasPriceDoubt } from "./gas-price.ts";
import type { Horizon } from "./horizon.ts";
import { figure, located, option, quoted } from "./messages.ts";
import { type Currency, dividedTwice, otherCurrency, signTurned, tooDear } from "./price-doubts.ts";
import { entriesOn, localTime } from "./resample.ts";
import { earliestCompared, longestRun, precedentMs, quantile, type Run, type Stretch } from "./runs.ts";
import { atEntry, type TimedSeries } from "./series.ts";
import type { FileSeries, Quantity } from "./spec.ts";
import { DAY_MS, HOUR_MS } from "./zone.ts";

export interface Setting {
  quantity: Quantity;
  horizon: Horizon;
  currency: Currency;
  gasKwhPerM3: number;
  /** The options that the user has set. */
  given: Pick<FileSeries, "unit" | "units" | "scale" | "missing">;
  /** The series on the day's steps; and beside a sale price, the purchase price. */
  laid: number[];
  buy?: number[];
  /** Whether the day must be planned even on prices that have not come out, since no user is there to say more. */
  isUnattended?: boolean;
}

interface Day extends Setting, Stretch {
  endMs: number;
  name: string;
}

const STUCK = { ms: 8 * HOUR_MS, entries: 8 };
/** A slip of unit is a factor of 1,000, give or take what one day differs from another. */
const SLIP = { least: 200, most: 5000 };
/** What a 16-bit or 32-bit register, or a display of nines, shows for no reading. */
const FULL_SCALE = /^(?:9{3,}(?:\.9+)?|32767|6553\.?5|2147483647|4294967295)$/;

/**
 * The series with what is odd about its planned day. What an option would settle is a doubt until that is set. What
 * only other data would mend, such as a stuck sensor, is a warning.
 */
export function judgedOn(series: TimedSeries, setting: Setting): TimedSeries {
  const day = { ...setting, ...entriesOn(series, setting.horizon), series, name: quoted(series.column) };
  const { quantity, currency, given, laid, buy } = setting;
  const hasUnit = (given.unit ?? given.units) !== undefined;
  const isPrice = quantity === "energyPrice" || quantity === "gasPrice";
  const ofFile = (text?: string) => text && located(series.file, null, text);
  const zeros = (isPrice || quantity === "carbonIntensity") && unpublished(day);
  const isLate =
    zeros &&
    series.values.subarray(day.last).every((value) => !(Math.abs(value - (series.zeroAs ?? 0)) > 0)) &&
    !given.missing &&
    !setting.isUnattended;
  const slip = quantity !== "ratio" && slipped(day);
  const doubts: [option: string, text: string | false | undefined][] = [
    ["scale", isPrice && given.scale === undefined && ofFile(otherCurrency(series, currency))],
    ["scale", quantity === "energyPrice" && given.scale === undefined && ofFile(signTurned(series, laid, buy))],
    ["unit", quantity === "energyPrice" && !hasUnit && ofFile(tooDear(day, currency))],
    ["unit", quantity === "energyPrice" && !hasUnit && ofFile(dividedTwice(series, given.scale))],
    ["unit", quantity === "gasPrice" && !hasUnit && given.scale === undefined && ofFile(notPerM3(day))],
    ["unit", !hasUnit && slip && `${slip} If it does not, set ${option("unit")}.`],
    ["missing", quantity === "power" && !given.missing && fullScale(day)],
    ["missing", isLate && `${zeros} If the zeros are real, set ${option("missing")} to [].`],
  ];
  const mayStick = quantity === "power" || (quantity === "energyPrice" && !zeros);
  const warnings = [heldPastEnd(day), !isLate && zeros, mayStick && stuck(day), hasUnit && slip];
  return {
    ...series,
    doubts: [...(series.doubts ?? []), ...doubts.flatMap(([option, text]) => (text ? [{ option, text }] : []))],
    warnings: [...series.warnings, ...warnings.flatMap((text) => text || [])],
  };
}

function heldPastEnd({ series, horizon, endMs, name }: Day): string | undefined {
  const fromMs = series.filled?.held?.fromMs;
  if (fromMs === undefined || fromMs >= endMs) return undefined;
  const text = `${name} has no rows from ${localTime(series, fromMs, horizon)} on, so its last value is held.`;
  return located(series.file, null, `${text} Check that the file is up to date.`);
}

function notPerM3(day: Day): string | undefined {
  const { series, first, last, name } = day;
  if (series.statedUnit !== null) return undefined;
  const doubt = gasPriceDoubt(quantile(series.values.subarray(first, last + 1)), day);
  return doubt && `${name} states no unit, and ${doubt} Set ${option("unit")}.`;
}

/** Exports made before the auction have zeros where its prices will be. */
function unpublished(day: Day): string | undefined {
  const { series, name, first, last } = day;
  const { values, starts, ends, zeroAs = 0 } = series;
  const run = longestRun(day, (value) => value === zeroAs);
  if (!run) return undefined;
  const isAtEnd = values.subarray(run.to + 1).every(Number.isNaN);
  const isAlwaysZero = run.from === 0 && isAtEnd && ends[run.to] - starts[0] > 2 * DAY_MS;
  const isWhole = run.from <= first && run.to >= last;
  const isTail = isAtEnd && run.ms >= 6 * HOUR_MS && run.ms > 2 * precedentMs(series, run);
  if (isAlwaysZero || !(isWhole || isTail)) return undefined;
  const advice = "If the file was fetched before these values were published, fetch it again.";
  return atEntry(series, run.from, `${name} is zero ${when(day, run)}. ${advice}`);
}

/** One value for far longer than ever before, in a series that otherwise moves. */
function stuck(day: Day): string | undefined {
  const { series, name, quantity } = day;
  const { values, starts, zeroAs = 0 } = series;
  const run = longestRun(day, () => true);
  if (!run || series.filled || run.ms < STUCK.ms || run.to - run.from + 1 < STUCK.entries) return undefined;
  const past = values.subarray(earliestCompared(series, run.from), run.from);
  const value = values[run.from];
  const moves = past.filter((earlier, at) => Math.abs(earlier - past[at - 1]) > 0).length;
  // A tariff may be flat all weekend, which only a week of it can show.
  const hasPast = starts[run.from] - starts[0] >= (quantity === "power" ? 1 : 7) * DAY_MS && moves >= 0.3 * past.length;
  const precedent = precedentMs(series, run);
  if (!hasPast || run.ms < Math.min(3 * precedent, Math.max(1.5 * precedent, precedent + 23 * HOUR_MS)))
    return undefined;
  const isIdle = value - zeroAs <= 0.02 * (quantile(past, 1) - zeroAs);
  const isUsual = past.filter((earlier) => earlier === value).length > 0.02 * past.length;
  // A plant stays at its rating for hours.
  if (isIdle ? !isDead(day, run, past) : isUsual) return undefined;
  const state = value === zeroAs ? "zero" : `stuck at ${figure(value)}`;
  const text = `${name} is ${state} ${when(day, run)}, far longer than on the days before.`;
  return atEntry(series, run.from, `${text} If its sensor or source was dead or stuck, use other data for that time.`);
}

/** Wind and heat often rest for a day or two, and markets pay nothing for some hours; but no noon is dark for long. */
function isDead(day: Day, run: Run, past: Float64Array): boolean {
  const { values, zeroAs = 0 } = day.series;
  const rests = quantile(past, 0.05) - zeroAs <= 0.05 * (quantile(past, 0.99) - zeroAs);
  if (!rests) return day.quantity === "power" || run.ms >= 12 * HOUR_MS;
  const isLasting = run.ms >= 2.5 * DAY_MS || (run.to === values.length - 1 && run.ms >= DAY_MS);
  return isLasting && isAlwaysBusy(day, run);
}

/** Whether the run covers an hour of the planned day at which the series was never near zero on the days before. */
function isAlwaysBusy({ series, first, last }: Day, run: Run): boolean {
  const { values, starts, zeroAs = 0 } = series;
  const hourOf = (entry: number) => Math.floor(starts[entry] / HOUR_MS) % 24;
  const earliest = earliestCompared(series, run.from);
  const idle = zeroAs + 0.05 * (quantile(values.subarray(earliest, run.from), 0.99) - zeroAs);
  const idleHours = new Set<number>();
  for (let entry = earliest; entry < run.from; entry++) if (values[entry] <= idle) idleHours.add(hourOf(entry));
  const from = Math.max(first, run.from);
  return values.subarray(from, Math.min(last, run.to) + 1).some((_, at) => !idleHours.has(hourOf(from + at)));
}

/** A day like the others in all but its size, which shows a unit that changes without a word. */
function slipped({ series, first, last, name, horizon }: Day): string | undefined {
  const { values, starts, zeroAs = 0 } = series;
  const earliest = earliestCompared(series, first);
  const [past, own] = [values.subarray(earliest, first), values.subarray(first, last + 1)].map((part) =>
    part.map((value) => Math.abs(value - zeroAs)),
  );
  const peaks = new Float64Array(Math.ceil((starts[first] - starts[earliest]) / DAY_MS));
  past.forEach((size, at) => {
    const daysBack = Math.floor((starts[first] - starts[earliest + at] - 1) / DAY_MS);
    peaks[daysBack] = Math.max(peaks[daysBack], size || 0);
  });
  const [usual, peak] = [quantile(peaks), quantile(own, 1)];
  const isSlip = (ratio: number) => [ratio, 1 / ratio].some((factor) => factor > SLIP.least && factor < SLIP.most);
  // Wind has calm days at a thousandth of its usual peak, but then its other days differ widely too.
  const isSteady = quantile(peaks, 0.8) < 3 * quantile(peaks, 0.2) || peak > usual;
  const isAlike = (share: number) => {
    const [now, before] = [quantile(own, share), quantile(past, share)];
    return now + before === 0 || isSlip(now / before);
  };
  // A boiler that starts after days of standby has grown as much, but it also takes many more values.
  if (new Set(own).size > 2 * new Set(past).size) return undefined;
  if (!isSteady || !isSlip(peak / usual) || ![0.25, 0.75].every(isAlike)) return undefined;
  const text = `${name} peaks at ${figure(peak)} ${series.unit} on ${horizon.day}, but at about ${figure(usual)} on the days before.`;
  return atEntry(
    series,
    first,
    `${text} If its unit changes in the file, split the file there and state each part's unit.`,
  );
}

function when({ series, horizon }: Day, { from, to }: Run): string {
  return `from ${localTime(series, series.starts[from], horizon)} to ${localTime(series, series.ends[to], horizon)}`;
}

function fullScale({ series, first, last, name, horizon }: Day): string | undefined {
  const { values, starts } = series;
  const around = values.subarray(earliestCompared(series, first), last + 1);
  const usual = quantile(around.filter((value) => value > 0));
  const at = values.subarray(first, last + 1).findIndex((value) => value > 10 * usual && FULL_SCALE.test(`${value}`));
  if (at < 0) return undefined;
  const text = `${name} is ${values[first + at]} at ${localTime(series, starts[first + at], horizon)}, and typically ${figure(usual)}.`;
  return atEntry(
    series,
    first + at,
    `${text} If that is a placeholder for no reading, list it under ${option("missing")}, and else set that to [].`,
  );
}
