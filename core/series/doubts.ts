/** Values of the planned day that can be read, and yet are unlike the rest of their own file. */

import { clash, perDollar } from "./currency.ts";
import type { Horizon } from "./horizon.ts";
import { figure, located, option, quoted } from "./messages.ts";
import { entriesOn, localTime } from "./resample.ts";
import { atEntry, type TimedSeries } from "./series.ts";
import type { Quantity } from "./spec.ts";
import { DAY_MS, HOUR_MS } from "./zone.ts";

export interface Setting {
  quantity: Quantity;
  horizon: Horizon;
  /** The case's currency; `isStated` unless it is the default. */
  currency: { name: string; isStated: boolean };
  /** With a `scale`, the user has seen to the size of the values. */
  scale?: number;
}

interface Day extends Setting {
  series: TimedSeries;
  /** The day's entries are `first` to `last`, both included. */
  first: number;
  last: number;
  endMs: number;
  name: string;
}

const COMPARED_MS = 28 * DAY_MS;
const STUCK = { ms: 8 * HOUR_MS, entries: 8, overPrecedent: 3 };
/** A slip of unit is a factor of 1,000, and no season comes near this. */
const SLIP = 300;
/** In dollars per kWh. No market has been this dear for weeks. */
const DEAREST_USUAL = 3;
/** What a 16-bit or 32-bit register, or a display of nines, shows for no reading. */
const FULL_SCALE = /^(?:9{3,}(?:\.9+)?|32767|6553\.?5|2147483647|4294967295)$/;

export function doubtsOn(series: TimedSeries, setting: Setting): string[] {
  const day = { ...setting, ...entriesOn(series, setting.horizon), series, name: quoted(series.column) };
  const checks = {
    power: [heldPastEnd, stuck, slipped, fullScale],
    energyPrice: [heldPastEnd, otherCurrency, perMwh, unpublished, slipped],
    gasPrice: [heldPastEnd, otherCurrency, unpublished, slipped],
    carbonIntensity: [heldPastEnd, unpublished, slipped],
    ratio: [heldPastEnd],
  };
  return checks[setting.quantity].flatMap((check) => check(day) ?? []);
}

function heldPastEnd({ series, horizon, endMs, name }: Day): string | undefined {
  const fromMs = series.filled?.held?.fromMs;
  if (fromMs === undefined || fromMs >= endMs) return undefined;
  const text = `${name} has no rows from ${localTime(series, fromMs, horizon)} on, so its last value is held.`;
  return located(series.file, null, `${text} Check that the file is up to date.`);
}

function otherCurrency({ series, currency, scale, name }: Day): string | undefined {
  if (scale !== undefined || !currency.isStated || !clash(series.currency ?? "", currency.name)) return undefined;
  const text = `${name} is in ${series.currency}, but the case's currency is ${currency.name}, and nothing is converted.`;
  return located(series.file, null, `${text} Set \`scale\` to the exchange rate, or correct \`currency\`.`);
}

/** On a cheap day a price per MWh passes for one per kWh. The other days of the file do not. */
function perMwh({ series, currency, scale, first, last, name }: Day): string | undefined {
  const most = DEAREST_USUAL * (perDollar(currency.name) ?? Number.NaN);
  if (series.statedUnit !== null || scale !== undefined || !currency.isStated) return undefined;
  const usual = median(series.values.subarray(Math.max(0, first - 3000), last + 3000));
  if (!(usual > most)) return undefined;
  const text = `${name} states no unit and is typically ${figure(usual)}, far above any price in ${currency.name} per kWh.`;
  return located(
    series.file,
    null,
    `${text} If it is per MWh or in cents, set ${option("unit")}, as to ${currency.name}/MWh.`,
  );
}

/** Exports made before the auction have zeros where its prices will be; some repeat the last price instead. */
function unpublished(day: Day): string | undefined {
  const { series, horizon, name, quantity, first, last } = day;
  const { values, starts, ends, zeroAs = 0 } = series;
  const run = longestRun(day, (value) => value === zeroAs);
  const isAtEnd = run && values.subarray(run.to + 1).every(Number.isNaN);
  const isWhole = run && run.from <= first && run.to >= last;
  const isAlwaysZero = run && run.from === 0 && isAtEnd && ends[run.to] - starts[0] > 2 * DAY_MS;
  if (
    !run ||
    isAlwaysZero ||
    !(isWhole || (isAtEnd && run.ms >= 6 * HOUR_MS && run.ms > 2 * precedentMs(series, run)))
  ) {
    return quantity === "gasPrice" ? undefined : stuck(day, 7 * DAY_MS);
  }
  const text = `${name} is zero from ${localTime(series, starts[run.from], horizon)} to ${localTime(series, ends[run.to], horizon)}.`;
  return atEntry(
    series,
    run.from,
    `${text} If the file was fetched before these values were published, fetch it again.`,
  );
}

/** One value for far longer than ever before, in a series that otherwise moves. */
function stuck(day: Day, leastPastMs = DAY_MS): string | undefined {
  const { series, horizon, name } = day;
  const { values, starts, ends, zeroAs = 0 } = series;
  const run = longestRun(day, () => true);
  if (!run || series.filled || run.ms < STUCK.ms || run.to - run.from + 1 < STUCK.entries) return undefined;
  const past = values.subarray(earliestCompared(series, run.from), run.from);
  const value = values[run.from];
  const moves = past.filter((earlier, at) => Math.abs(earlier - past[at - 1]) > 0).length;
  // A plant at its rating, or a price at its floor, stays there for hours.
  const isLimit = value !== zeroAs && past.filter((earlier) => earlier === value).length > 0.02 * past.length;
  const hasPast = starts[run.from] - starts[0] >= leastPastMs && moves >= 0.3 * past.length;
  const precedent = Math.max(precedentMs(series, run), value === zeroAs ? STUCK.ms / 2 : 0);
  if (
    !hasPast ||
    isLimit ||
    (run.ms < STUCK.overPrecedent * precedent && run.ms < precedent + DAY_MS * 0.99) ||
    run.ms < 1.5 * precedent
  )
    return undefined;
  const when = `from ${localTime(series, starts[run.from], horizon)} to ${localTime(series, ends[run.to], horizon)}`;
  const text = `${name} is ${value === zeroAs ? "zero" : `stuck at ${figure(value)}`} ${when}, far longer than on the days before.`;
  return atEntry(
    series,
    run.from,
    `${text} If its ${day.quantity === "power" ? "sensor" : "source"} was dead or stuck, use other data for that time.`,
  );
}

/** The day's peak beside that of other days, which shows a unit that changes without a word. */
function slipped({ series, first, last, name, quantity, horizon }: Day): string | undefined {
  const { values, starts, zeroAs = 0 } = series;
  const peaks = new Map<number, number>();
  for (let entry = earliestCompared(series, first); entry < first; entry++) {
    const day = Math.floor((starts[first] - starts[entry] - 1) / DAY_MS);
    peaks.set(day, Math.max(peaks.get(day) ?? 0, Math.abs(values[entry] - zeroAs) || 0));
  }
  const usual = median(Float64Array.from(peaks.values()).filter((peak) => peak > 0));
  const own = values.subarray(first, last + 1).map((value) => Math.abs(value - zeroAs));
  const [peak, typical] = [
    own.reduce((most, value) => Math.max(most, value), 0),
    median(own.filter((size) => size > 0)),
  ];
  // Markets have days at a thousandth of their usual price, and heating has summers, but neither has the reverse.
  const isLow =
    peak > 0 && peak * SLIP < usual && peak * SLIP * 10 > usual && (quantity !== "power" || typical * 10 > peak);
  if (!(typical > (SLIP * usual) / 3) && !isLow) return undefined;
  const text = `${name} peaks at ${figure(peak)} ${series.unit} on ${horizon.day}, but at about ${figure(usual)} on the days before.`;
  return atEntry(
    series,
    first,
    `${text} If its unit changes in the file, split the file there and state each part's unit.`,
  );
}

function fullScale({ series, first, last, name, horizon }: Day): string | undefined {
  const { values, starts } = series;
  const around = values.subarray(earliestCompared(series, first), last + 1);
  const usual = median(around.filter((value) => value > 0));
  const at = values.subarray(first, last + 1).findIndex((value) => value > 10 * usual && FULL_SCALE.test(`${value}`));
  if (at < 0) return undefined;
  const text = `${name} is ${values[first + at]} at ${localTime(series, starts[first + at], horizon)}, and typically ${figure(usual)}.`;
  return atEntry(
    series,
    first + at,
    `${text} If that is a placeholder for no reading, list it under ${option("missing")}.`,
  );
}

interface Run {
  from: number;
  to: number;
  ms: number;
}

/** The longest stretch of one value that touches the day. */
function longestRun({ series, first, last }: Day, counts: (value: number) => boolean): Run | undefined {
  let from = first;
  while (from > 0 && series.values[from - 1] === series.values[first]) from--;
  const runs = runsOf(series, from, last).filter((run) => counts(series.values[run.from]));
  return runs.reduce<Run | undefined>((best, run) => (run.ms > (best?.ms ?? 0) ? run : best), undefined);
}

function precedentMs(series: TimedSeries, { from }: Run): number {
  return runsOf(series, earliestCompared(series, from), from - 1).reduce((most, { ms }) => Math.max(most, ms), 0);
}

/** The stretches of one value that start from `first` to `last`. */
function runsOf({ values, starts, ends }: TimedSeries, first: number, last: number): Run[] {
  const runs: Run[] = [];
  for (let from = first, to = first; from <= Math.min(last, values.length - 1); from = ++to) {
    while (values[to + 1] === values[from]) to++;
    if (!Number.isNaN(values[from])) runs.push({ from, to, ms: ends[to] - starts[from] });
  }
  return runs;
}

function earliestCompared({ starts }: TimedSeries, entry: number): number {
  let earliest = entry;
  while (earliest > 0 && starts[entry] - starts[earliest - 1] <= COMPARED_MS) earliest--;
  return earliest;
}

function median(values: Float64Array): number {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return sorted[sorted.length >> 1] ?? Number.NaN;
}
