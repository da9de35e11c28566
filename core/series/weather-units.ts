/** A model learns from one file's weather and forecasts from another's, so the two must be in one unit. */

import { figure, quoted } from "./messages.ts";
import { doubted, type TimedSeries, warned } from "./series.ts";
import { unitChanger } from "./units.ts";

/** A converted forecast column in the unit of its converted history column, in doubt if only one states its own. */
export function inUnitOfHistory(forecast: TimedSeries, history: TimedSeries): TimedSeries {
  const [known, coming] = [history, forecast].map(({ values }) => values.filter(Number.isFinite).sort());
  if (known.length === 0 || coming.length === 0) return forecast;
  const [low, high, own] = [known[0], known[known.length - 1], coming[coming.length >> 1]];
  const [name, past] = [quoted(forecast.column), `${quoted(history.column)} in ${history.file}`];
  const advice = ({ column }: TimedSeries, unit: string) =>
    `To settle it, state the unit there, as in \`units: {${quoted(column)}: ${unit}}\`.`;
  const restated = (from: string, to: string) => {
    const change = unitChanger(from, to);
    return change && { ...forecast, values: forecast.values.map((value) => change(value, 1)) };
  };

  if (history.unit === null && wasConverted(forecast)) {
    const text = `${name} is in ${forecast.statedUnit}, but ${past} states no unit.`;
    return doubted(forecast, "units", `${text} ${advice(history, forecast.statedUnit)}`);
  }
  if (forecast.unit === null && wasConverted(history)) {
    const text = `${name} states no unit, but ${past} is in ${history.statedUnit}.`;
    return doubted(forecast, "units", `${text} ${advice(forecast, history.statedUnit)}`);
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
  return warned(forecast, `${text} ${advice(forecast.unit === null ? forecast : history, "km/h")}`);
}

function wasConverted(series: TimedSeries): series is TimedSeries & { unit: string; statedUnit: string } {
  const change = series.unit && series.statedUnit ? unitChanger(series.statedUnit, series.unit) : null;
  return change !== null && change(1, 1) !== 1;
}

function spelling(unit: string): string {
  return unit.normalize("NFKC").toLowerCase().replace(/[\s^]/g, "");
}
