import { fromCounter } from "./counter.ts";
import { fillGaps } from "./fill.ts";
import { fileError, option, quoted } from "./messages.ts";
import { doubted, noted, type TimedSeries } from "./series.ts";
import type { Quantity, ValueOptions } from "./spec.ts";
import { sumColumns, type Term } from "./sum.ts";
import { isRemark, parseUnit, UNCHANGED, type Unit } from "./units.ts";
import { DAY_MS, HOUR_MS } from "./zone.ts";

export interface Conversion extends Omit<ValueOptions, "column"> {
  /** "weather" brings speeds to m/s, temperatures to °C and pressures to hPa, and leaves other units alone. */
  quantity: Quantity | "weather";
  /** What a fraction or a percentage of power refers to. Without it they become kW per kW, for `scale` to size. */
  capacityKw?: number;
  /** Turns a gas price per kWh into one per m³. */
  gasKwhPerM3?: number;
}

export const TARGETS: Record<Quantity, { base: string; examples: string }> = {
  power: { base: "kW", examples: "W, kW, MW, kWh (per step), kBtu/h or fraction" },
  energyPrice: { base: "per kWh", examples: "EUR/MWh, per kWh or ct/kWh" },
  gasPrice: { base: "per m³", examples: "per m3, EUR/MWh or p/therm" },
  carbonIntensity: { base: "kg/kWh", examples: "kg/kWh, g/kWh or t/MWh" },
  ratio: { base: "a plain number", examples: "fraction or %" },
};
const OPEN_END_MS = 3653 * DAY_MS;
const WEATHER_BASES: Partial<Record<Unit["kind"], string>> = { speed: "m/s", temperature: "°C", pressure: "hPa" };
const LIKE_ENERGY =
  /energ|consum|usage|\buse\b|import|export|offtake|volum|quantit|deliver|read|verbr|lever|afname|bezug|menge|forbru|förbru|kulutus|preliev/i;
const LIKE_POWER =
  /power|load|demand|leistung|last|puissance|poten[cz]|vermogen|effekt|teho|forecast|lower|upper|wind|solar|\bsun|pv|heat|^p(?![a-z])/i;

/** The series, or the sum of several, in kW, per kWh, per m³ or kg/kWh; then times `scale`, plus `add`. */
export function convertSeries(read: TimedSeries | readonly Term[], conversion: Conversion): TimedSeries {
  const { add = 0 } = conversion;
  const sum = sumColumns([read].flat(), conversion, (term, counter) => convertColumn(term, { ...conversion, counter }));
  if (add === 0) return sum;
  const { filled } = sum;
  const held = filled?.held && { ...filled.held, value: filled.held.value + add };
  return { ...sum, values: sum.values.map((value) => value + add), filled: filled && { ...filled, held }, zeroAs: add };
}

function convertColumn(read: TimedSeries, conversion: Conversion): TimedSeries {
  const { quantity, scale = 1 } = conversion;
  const stated = withUnit(read, conversion);
  const { series, unit } = chooseUnit(quantity === "power" ? fromCounter(stated, conversion) : stated, conversion);
  const { times, per, offset = 0 } = unit;
  const values = series.values.map((value, entry) => {
    const hours = unit.kind === "energy" ? (series.ends[entry] - series.starts[entry]) / HOUR_MS : 1;
    return (((value + offset) * times) / per / hours) * scale;
  });
  const currency = unit.currency ?? (conversion.unit === undefined ? series.currency : undefined);
  const statedUnit = isRemark(stated.unit) ? null : stated.unit;
  // A rate holds until further notice. A meter's row that has no end yet says nothing of the time to come.
  const isOpen = series.isOpenEnded && quantity !== "power" && quantity !== "weather";
  const ends = isOpen ? series.ends.with(-1, series.ends[series.ends.length - 1] + OPEN_END_MS) : series.ends;
  return fillGaps({ ...series, ends, values, currency, statedUnit }, conversion);
}

/** The unit that takes a value in `text` to the base unit of `quantity`; null if it measures something else. */
export function unitFor(text: string, { quantity, capacityKw = 1, gasKwhPerM3 }: Conversion): Unit | null {
  const unit = parseUnit(text);
  if (!unit || unit.kind === quantity) return unit;
  const scaled = (factor: number) => ({ ...unit, times: unit.times * factor });
  if (quantity === "power" && unit.kind === "energy") return unit;
  if (quantity === "power" && unit.kind === "share") return scaled(capacityKw);
  if (quantity === "ratio" && unit.kind === "share") return unit;
  if (quantity === "weather" && WEATHER_BASES[unit.kind]) return unit;
  return quantity === "gasPrice" && unit.kind === "energyPrice" && gasKwhPerM3 ? scaled(gasKwhPerM3) : null;
}

/** A title's unit may be about another column, so it counts only where it suits the quantity. */
function withUnit(series: TimedSeries, conversion: Conversion): TimedSeries {
  const { titleUnits = [], column } = series;
  if (titleUnits.length === 0 || conversion.unit !== undefined) return series;
  const fitting = conversion.quantity === "weather" ? [] : titleUnits.filter((text) => unitFor(text, conversion));
  if (fitting.length > 1) {
    const text = `The titles name ${fitting.map(quoted).join(" and ")}. Set ${option("unit")} to that of ${quoted(column)}.`;
    throw fileError(series.file, null, text);
  }
  if (fitting.length === 0) return { ...series, unit: null };
  const text = `${quoted(column)} is taken to be in ${quoted(fitting[0])}, as the title says, unless ${option("unit")} is set.`;
  return noted({ ...series, unit: fitting[0] }, text);
}

function chooseUnit(series: TimedSeries, conversion: Conversion): { series: TimedSeries; unit: Unit } {
  const { quantity } = conversion;
  const text = series.unit;
  const unit = text === null ? null : unitFor(text, conversion);
  if (quantity === "weather") {
    return { series: { ...series, unit: (unit && WEATHER_BASES[unit.kind]) ?? text }, unit: unit ?? UNCHANGED };
  }
  const { base, examples } = TARGETS[quantity];
  const name = quoted(series.column);
  const inBase = { ...series, unit: base };
  if (text === null) return { series: withMissingUnit(inBase, conversion), unit: UNCHANGED };
  if (unit?.kind === "share" && quantity === "power" && conversion.capacityKw === undefined) {
    return { series: noted(inBase, `${name} is read as kW per kW installed, times \`scale\`.`), unit };
  }
  if (unit) return { series: inBase, unit };
  if (isRemark(text) && conversion.unit === undefined) {
    const note = `${name}: ${quoted(text)} is not a known unit, so the values are taken as ${base}.`;
    return { series: withMissingUnit(noted(inBase, note), conversion), unit: UNCHANGED };
  }
  const advice = `Set ${option("unit")} to one such as ${examples}.`;
  throw fileError(series.file, null, `${name} is in ${quoted(text)}, which cannot be converted to ${base}. ${advice}`);
}

/** Only in hourly rows are kW and kWh the same number. */
function withMissingUnit(series: TimedSeries, { quantity, scale, capacityKw }: Conversion): TimedSeries {
  const { column, stepMinutes } = series;
  if (quantity !== "power" || stepMinutes === 60 || scale !== undefined) return series;
  const isPower = (LIKE_POWER.test(column) || capacityKw !== undefined) && !isNamedAsEnergy(column);
  const text = `${quoted(column)} states no unit. If it is kWh for each ${stepMinutes} minutes, set ${option("unit")} to kWh, and else to kW.`;
  return isPower ? series : doubted(series, "unit", text);
}

export function isNamedAsEnergy(column: string): boolean {
  return LIKE_ENERGY.test(column) && !/power|leistung/i.test(column);
}
