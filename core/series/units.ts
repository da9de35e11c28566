import { InputError } from "../errors.ts";
import { fileError, located, option, quoted } from "./messages.ts";
import type { TimedSeries } from "./series.ts";
import type { Quantity } from "./spec.ts";
import { HOUR_MS } from "./zone.ts";

export interface Conversion {
  /** "weather" brings speeds to m/s, temperatures to °C and pressures to hPa, and leaves other units alone. */
  quantity: Quantity | "weather";
  /** Overrides the unit in the header. */
  unit?: string;
  scale?: number;
  add?: number;
  /** What a fraction or a percentage of power refers to. Without it they become kW per kW, for `scale` to size. */
  capacityKw?: number;
  /** Turns a gas price per kWh into one per m³. */
  gasKwhPerM3?: number;
}

type Kind = Quantity | "energy" | "share" | "speed" | "temperature" | "pressure";

/** In the kind's base unit, a value is (value + offset) · times / per. Dividing keeps 38.37 per MWh a round 0.03837. */
interface Unit {
  kind: Kind;
  times: number;
  per: number;
  offset?: number;
}

const TARGETS: Record<Quantity, { base: string; examples: string }> = {
  power: { base: "kW", examples: "W, kW, MW, kWh (per step) or fraction" },
  energyPrice: { base: "per kWh", examples: "EUR/MWh, per kWh or ct/kWh" },
  gasPrice: { base: "per m³", examples: "per m3, EUR/MWh or p/therm" },
  carbonIntensity: { base: "kg/kWh", examples: "kg/kWh, g/kWh or t/MWh" },
  ratio: { base: "a plain number", examples: "fraction or %" },
};
/** Text that is surely a unit, if not one that can be converted. Other text in brackets may be a mere remark. */
const PHYSICAL = /\b[kmg]?(?:wh?|var|btu)\b|m[3³]/i;
const WEATHER_BASES: Partial<Record<Kind, string>> = { speed: "m/s", temperature: "°C", pressure: "hPa" };

const KWH = table({
  wh: 0.001,
  kwh: 1,
  mwh: 1e3,
  gwh: 1e6,
  mj: 1 / 3.6,
  gj: 1e3 / 3.6,
  therm: 29.3071,
  mmbtu: 293.071,
});
const KG = table({ g: 0.001, kg: 1, t: 1e3, tonne: 1e3, tonnes: 1e3, lb: 0.45359237, lbs: 0.45359237 });
const CENTS = /^(?:c|ct|cts|¢|p|pence|gbx|(?:eur|euro|€|us|usd)?(?:cents?|ct|c)|c€|ct€|[öø]re|ore|rp|snt|gr)$/;
const CURRENCY_SIGN = /^(?:[a-z]{0,2}\p{Sc}|euros?|dollars?|currency|kr|kč|zł|ft|lei|円|元|원)$/u;
const SPELT_OUT = /(kilo|mega|giga|[кмг])?(?:watts?|вт)([\s_·*-]?(?:hours?|stunden?|ч))?/g;
const PREFIXES = new Map(Object.entries({ kilo: "k", mega: "m", giga: "g", к: "k", м: "m", г: "g" }));
const CURRENCY_CODES = new Set(Intl.supportedValuesOf("currency").map((code) => code.toLowerCase()));

const SIMPLE = new Map<string, Unit>([
  ...scaled("power", { w: 0.001, kw: 1, mw: 1e3, gw: 1e6, "kwh/h": 1, "mwh/h": 1e3 }),
  ...scaled("energy", Object.fromEntries(KWH)),
  ...scaled("share", { fraction: 1, pu: 1, "kw/kw": 1, "mw/mw": 1, "%": 0.01, percent: 0.01, "w/kw": 0.001 }),
  ...scaled("speed", { "m/s": 1, "km/h": 1 / 3.6, kmh: 1 / 3.6, kph: 1 / 3.6, mph: 0.44704, "mp/h": 0.44704 }),
  ...scaled("speed", { kn: 1.852 / 3.6, kt: 1.852 / 3.6, knots: 1.852 / 3.6 }),
  ...scaled("pressure", { hpa: 1, mbar: 1, pa: 0.01, kpa: 10 }),
  ...scaled("temperature", { "°c": 1, degc: 1 }),
  ["°f", { kind: "temperature", times: 5, per: 9, offset: -32 }],
  ["degf", { kind: "temperature", times: 5, per: 9, offset: -32 }],
  ["k", { kind: "temperature", times: 1, per: 1, offset: -273.15 }],
]);

/** The series in kW, per kWh, per m³ or kg/kWh; then times `scale`, plus `add`. */
export function convertSeries(series: TimedSeries, conversion: Conversion): TimedSeries {
  const { scale = 1, add = 0 } = conversion;
  const { unit, base, note } = chooseUnit(series, conversion);
  const { times, per, offset = 0 } = unit;
  const values = series.values.map((value, entry) => {
    const hours = unit.kind === "energy" ? (series.ends[entry] - series.starts[entry]) / HOUR_MS : 1;
    return (((value + offset) * times) / per / hours) * scale + add;
  });
  const notes = note ? [...series.notes, located(series.file, null, note)] : series.notes;
  return { ...series, unit: base, values, notes };
}

export function isUnit(text: string): boolean {
  return parseUnit(text) !== null;
}

/** Restates a value that held for `hours` in another unit of its kind; null if the units measure different things. */
export function unitChanger(from: string, to: string): ((value: number, hours: number) => number) | null {
  const [old, wanted] = [parseUnit(from), parseUnit(to)];
  if (!old || !wanted) return null;
  const isPower = ({ kind }: Unit) => kind === "power" || kind === "energy";
  if (old.kind !== wanted.kind && !(isPower(old) && isPower(wanted))) return null;
  const exponent = Number(wanted.kind === "energy") - Number(old.kind === "energy");
  const factor = (old.times * wanted.per) / (old.per * wanted.times);
  return (value, hours) => (value + (old.offset ?? 0)) * factor * hours ** exponent - (wanted.offset ?? 0);
}

export function checkUnit(text: string): void {
  if (isUnit(text)) return;
  throw new InputError(
    `${quoted(text)} is not a known unit. Use one such as kW, MWh, fraction, EUR/MWh, g/kWh or km/h.`,
  );
}

function chooseUnit(series: TimedSeries, conversion: Conversion): { unit: Unit; base: string | null; note?: string } {
  const { quantity, capacityKw, gasKwhPerM3 } = conversion;
  const text = conversion.unit ?? series.unit;
  const unit = text === null ? null : parseUnit(text);
  const unchanged: Unit = { kind: "share", times: 1, per: 1 };
  if (quantity === "weather") {
    const base = unit && WEATHER_BASES[unit.kind];
    return base ? { unit, base } : { unit: unchanged, base: text };
  }
  const { base, examples } = TARGETS[quantity];
  const name = quoted(series.column);
  if (text === null) return { unit: unchanged, base };
  if (!unit && conversion.unit === undefined && !PHYSICAL.test(text)) {
    const note = `${name}: ${quoted(text)} is not a known unit, so the values are taken as ${base}.`;
    return { unit: unchanged, base, note };
  }
  if (unit?.kind === quantity || (unit?.kind === "energy" && quantity === "power")) return { unit, base };
  if (unit?.kind === "share" && quantity === "ratio") return { unit, base };
  if (unit?.kind === "share" && quantity === "power") {
    const note = capacityKw === undefined ? `${name} is read as kW per kW installed, times \`scale\`.` : undefined;
    return { unit: { ...unit, times: unit.times * (capacityKw ?? 1) }, base, note };
  }
  if (unit?.kind === "energyPrice" && quantity === "gasPrice" && gasKwhPerM3 !== undefined) {
    return { unit: { ...unit, times: unit.times * gasKwhPerM3 }, base };
  }
  throw fileError(
    series.file,
    null,
    `${name} is in ${quoted(text)}, which cannot be converted to ${base}. Set ${option("unit")} to one such as ${examples}.`,
  );
}

function parseUnit(text: string): Unit | null {
  const plain = text
    .normalize("NFKC")
    .replace("GBp", "p")
    .toLowerCase()
    .replace(SPELT_OUT, (_, prefix = "", hours) => `${PREFIXES.get(prefix) ?? ""}w${hours ? "h" : ""}`)
    .replace(/^in |(?<=wh)(?:[\s_]*per[\s_]| ?\/ ?)(?:step|interval|period|hh|\d+ ?min)$/g, "")
    .replace(/(?:^|[\s_])(?:per|pro)[\s_]?/, "/")
    .replace(/[\s_.^-]|co2[\s_-]*(?:eq|e(?!u))?/g, "")
    .replace(/(?<=(?:^|\/)[kmg]?wh?)(?:el|th|e|p|ac|r)$/, "");
  const simple = SIMPLE.get(plain);
  if (simple) return simple;
  const [top, bottom, ...rest] = plain.split("/");
  const kwh = KWH.get(bottom);
  if (rest.length > 0 || (kwh === undefined && !/^[ns]?m3$/.test(bottom ?? ""))) return null;
  const kg = KG.get(top);
  if (kg !== undefined) return kwh === undefined ? null : ratio("carbonIntensity", kg, kwh);
  if (top !== "" && !CENTS.test(top) && !CURRENCY_SIGN.test(top) && !CURRENCY_CODES.has(top)) return null;
  return ratio(kwh === undefined ? "gasPrice" : "energyPrice", CENTS.test(top) ? 0.01 : 1, kwh ?? 1);
}

function ratio(kind: Kind, top: number, bottom: number): Unit {
  return top < 1 ? { kind, times: 1, per: bottom * (1 / top) } : { kind, times: top, per: bottom };
}

function scaled(kind: Kind, factors: Record<string, number>): [string, Unit][] {
  return Object.entries(factors).map(([name, factor]) => [name, ratio(kind, factor, 1)]);
}

function table(factors: Record<string, number>): ReadonlyMap<string, number> {
  return new Map(Object.entries(factors));
}
