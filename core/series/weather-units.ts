/** A model learns from one file's weather and forecasts from another's, so the two must be in one unit. */

import { figure, quoted } from "./messages.ts";
import { type TimedSeries, warned } from "./series.ts";
import { unitChanger } from "./units.ts";

/** Any site's typical weather lies in these ranges, so a history outside them must be in another unit. */
const TYPICAL: Record<string, number[]> = { "m/s": [0, 14], "°C": [-40, 35], hPa: [500, 1100] };

/** A converted forecast column in the unit of its converted history column, with a warning if that is a guess. */
export function inUnitOfHistory(forecast: TimedSeries, history: TimedSeries): TimedSeries {
  const [known, coming] = [history, forecast].map(({ values }) => values.filter(Number.isFinite).sort());
  if (known.length === 0 || coming.length === 0) return forecast;
  const [low, usual, high, own] = [
    known[0],
    known[known.length >> 1],
    known[known.length - 1],
    coming[coming.length >> 1],
  ];
  const [name, past] = [quoted(forecast.column), `${quoted(history.column)} in ${history.file}`];
  const warn = (series: TimedSeries, text: string, { column }: TimedSeries) =>
    warned(series, `${text} To settle it, state the unit there, as in \`units: {${quoted(column)}: km/h}\`.`);
  const restated = (from: string, to: string) => {
    const change = unitChanger(from, to);
    return change && { ...forecast, values: forecast.values.map((value) => change(value, 1)) };
  };

  if (history.unit === null && wasConverted(forecast)) {
    const [least, most] = TYPICAL[forecast.unit] ?? [];
    const isTypical = (value = Number.NaN) => value >= least && value <= most;
    const isSame = !isTypical(usual) && isTypical(unitChanger(forecast.statedUnit, forecast.unit)?.(usual, 1));
    const text = `${name} is in ${forecast.statedUnit}, but ${past} states no unit. That is taken to be ${isSame ? forecast.statedUnit : forecast.unit}.`;
    return warn((isSame && restated(forecast.unit, forecast.statedUnit)) || forecast, text, history);
  }
  if (forecast.unit === null && wasConverted(history)) {
    const converted = unitChanger(history.statedUnit, history.unit)?.(own, 1) ?? own;
    const isSame = (converted >= low && converted <= high) || own < low || own > high;
    const text = `${name} states no unit, but ${past} is in ${history.statedUnit}. It is taken to be ${isSame ? history.statedUnit : history.unit}.`;
    return warn((isSame && restated(history.statedUnit, history.unit)) || forecast, text, forecast);
  }
  if (forecast.unit !== null && history.unit !== null && spelling(forecast.unit) !== spelling(history.unit)) {
    const text = `${name} is in ${quoted(forecast.unit)}, but ${past} is in ${quoted(history.unit)}, and it is not converted.`;
    const isUnit = (unit: string) => /[/%°]/.test(unit);
    const same = restated(forecast.unit, history.unit);
    if (same || (isUnit(forecast.unit) && isUnit(history.unit))) return same ?? warned(forecast, text);
  }
  // The whole forecast lies far beyond all that was ever seen, or a share of one stands for a percentage.
  const margin = (high - low) / 2;
  const isBeyond =
    own > high + margin || own < low - margin || (high > 90 && low > 1 && coming[coming.length - 1] <= 1);
  if (!isBeyond || margin === 0) return forecast;
  const text = `${name} is typically ${figure(own)}, but ${past} runs from ${figure(low)} to ${figure(high)}, so their units may differ.`;
  return warn(forecast, text, forecast.unit === null ? forecast : history);
}

function wasConverted(series: TimedSeries): series is TimedSeries & { unit: string; statedUnit: string } {
  const change = series.unit && series.statedUnit ? unitChanger(series.statedUnit, series.unit) : null;
  return change !== null && change(1, 1) !== 1;
}

function spelling(unit: string): string {
  return unit.normalize("NFKC").toLowerCase().replace(/[\s^]/g, "");
}
