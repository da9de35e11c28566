import { InputError } from "../errors.ts";
import { clash, currencyCodes } from "./currency.ts";
import { quoted } from "./messages.ts";

type Kind =
  "power" | "energy" | "share" | "energyPrice" | "gasPrice" | "carbonIntensity" | "speed" | "temperature" | "pressure";

/** In the kind's base unit, a value is (value + offset) · times / per. Dividing keeps 38.37 per MWh a round 0.03837. */
export interface Unit {
  kind: Kind;
  times: number;
  per: number;
  offset?: number;
  /** Of a price, as it is written: EUR, €, ct. */
  currency?: string;
}

export const UNCHANGED: Unit = { kind: "share", times: 1, per: 1 };

/** Text that is surely a unit, if not one that can be converted. Other text in brackets may be a mere remark. */
export const PHYSICAL = /\b[kmg]?(?:wh?|var?h?|btu)\b|m[3³]|\b(?:t|kg|k?lbs?)\/h|\b[cm]cf\b/i;

const BTU_KWH = 2.93071e-4;
/** A ton of refrigeration is 12,000 Btu/h. */
const TON_KW = 12_000 * BTU_KWH;
/** MBtu is left out: it means a thousand Btu to some, and a million to others. */
const KWH = table({
  ...{ wh: 0.001, kwh: 1, mwh: 1e3, gwh: 1e6 },
  ...{ j: 1 / 3.6e6, kj: 1 / 3600, mj: 1 / 3.6, gj: 1e3 / 3.6, kcal: 1.163e-3, mcal: 1.163, gcal: 1163 },
  ...{ btu: BTU_KWH, kbtu: 0.293071, therm: 29.3071, mmbtu: 293.071, dth: 293.071, tonh: TON_KW, rth: TON_KW },
});
export const M3 = table({ m3: 1, nm3: 1, sm3: 1, smc: 1, ccf: 2.831685, mcf: 28.31685 });
export const KG = table({ g: 0.001, kg: 1, t: 1e3, tonne: 1e3, tonnes: 1e3, lb: 0.45359237, lbs: 0.45359237 });
const CENTS =
  /^(?:c|ct|cts|¢|p|pence|gbx|(?:eur|euro|€|us|usd)?(?:cents?|ct|c)|c€|ct€|[öø]re|ore|rp|snt|gr|paise|коп)$/;
const CURRENCY_SIGN = /^(?:[a-z]{0,2}\p{Sc}|euros?|dollars?|currency|kr|kč|zł|ft|lei|円|元|원)$/u;
const SPELT_OUT = /(kilo|mega|giga|[кмг])?(?:watts?|вт)([\s_·*-]?(?:hours?|stunden?|ч))?/g;
const PREFIXES = new Map(Object.entries({ kilo: "k", mega: "m", giga: "g", к: "k", м: "m", г: "g" }));

const SIMPLE = new Map<string, Unit>([
  ...scaled("power", { w: 0.001, kw: 1, mw: 1e3, gw: 1e6, mbh: 0.293071, tr: TON_KW, rt: TON_KW, ton: TON_KW }),
  ...scaled("power", Object.fromEntries([...KWH].map(([name, kwh]) => [`${name}/h`, kwh]))),
  ...scaled("power", { "j/s": 0.001, "kj/s": 1, "mj/s": 1e3, "gj/s": 1e6 }),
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

export function isUnit(text: string): boolean {
  return parseUnit(text) !== null;
}

/** Whether what stands in a unit's place is none: nothing, or words in brackets such as "Low Tariff". */
export function isRemark(text: string | null): boolean {
  return text === null || !(isUnit(text) || PHYSICAL.test(text));
}

/** Restates a value that held for `hours` in another unit of its kind; null if the units measure different things. */
export function unitChanger(from: string, to: string): ((value: number, hours: number) => number) | null {
  const [old, wanted] = [parseUnit(from), parseUnit(to)];
  if (!old || !wanted || clash(old.currency ?? "", wanted.currency ?? "")) return null;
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

export function parseUnit(text: string): Unit | null {
  if (text.length > 80) return null;
  const plain = text
    .normalize("NFKC")
    .replace("GBp", "p")
    .toLowerCase()
    .replace(SPELT_OUT, (_, prefix = "", hours) => `${PREFIXES.get(prefix) ?? ""}w${hours ? "h" : ""}`)
    .replace(/^in |(?<=wh)(?:[\s_]*per[\s_]| ?\/ ?)(?:step|interval|period|hh|\d+ ?min)$/g, "")
    .replace(/(?:^|[\s_])(?:per|pro)[\s_]?/, "/")
    .replace(/[\s_.^-]|co2[\s_-]*(?:eq|e(?!u))?/g, "")
    .replace(/(?<=(?:^|\/)[kmg]?wh?)(?:el|th|e|p|ac|r)$/, "")
    .replace(/(?<=btu|therm|joule|^ton)s(?=$|\/|h)/, "")
    .replace(/(kilo|mega|giga)?joule/, (_, prefix = "") => `${PREFIXES.get(prefix) ?? ""}j`)
    .replace(/(?<=\/|btu|ton)h(?:r|our)?s?$/, "h")
    .replace(/btuh$/, "btu/h");
  const simple = SIMPLE.get(plain);
  if (simple) return simple;
  const [top, bottom, ...rest] = plain.split("/");
  const [kwh, m3] = [KWH.get(bottom), M3.get(bottom)];
  if (rest.length > 0 || (kwh ?? m3) === undefined) return null;
  const kg = KG.get(top);
  if (kg !== undefined) return kwh === undefined ? null : ratio("carbonIntensity", kg, kwh);
  const isKnown = currencyCodes(top).length > 0;
  if (top !== "" && !CENTS.test(top) && !CURRENCY_SIGN.test(top) && !isKnown) return null;
  const price = ratio(kwh === undefined ? "gasPrice" : "energyPrice", CENTS.test(top) ? 0.01 : 1, kwh ?? m3 ?? 1);
  return isKnown ? { ...price, currency: top.length === 3 && !CENTS.test(top) ? top.toUpperCase() : top } : price;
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
