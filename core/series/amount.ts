/** A number with its unit, as typed into a case: "2 MW", "45 EUR/MWh", "€80/t", "15 min". */

import { KG, M3, parseUnit } from "./units.ts";

/** Enough to tell an amount from other text. JSON Schema takes it too. */
export const AMOUNT =
  /^([€$£¥]?)\s?([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s?((?![eE][-+]?\d)[^-+\d\s.,:].{0,40})$/;

/** A value in base units: kW, kWh, kg, m³, hours and whole currency. `of` names them, as in "money/kWh". */
export interface Amount {
  value: number;
  of: string;
  currency?: string;
}

type Factor = Omit<Amount, "value"> & { times: number };

const HOURS: [name: RegExp, hours: number][] = [
  [/^(?:s|sec|seconds?)$/, 1 / 3600],
  [/^(?:min|minutes?)$/, 1 / 60],
  [/^(?:h|hrs?|hours?)$/, 1],
  [/^(?:d|days?)$/, 24],
  [/^weeks?$/, 168],
];

/** Null if the unit is not known. */
export function parseAmount(text: string): Amount | null {
  const [, sign, number, rest] = AMOUNT.exec(text.trim()) ?? [];
  if (number === undefined) return null;
  const unit = `${sign}${rest}`.replace(/ per |^per /i, "/");
  const [top, bottom, ...more] = unit.split("/").map((part) => part.trim());
  const whole = bottom === undefined || /^h(?:r|our)?$/i.test(bottom) ? factorOf(unit) : null;
  const [over, under] = whole || bottom === undefined ? [whole, null] : [factorOf(top), factorOf(bottom)];
  if (!over || more.length > 0 || (!whole && !under)) return null;
  const value = (Number(number) * over.times) / (under?.times ?? 1);
  return { value, of: under ? `${over.of}/${under.of}` : over.of, currency: over.currency };
}

function factorOf(text: string): Factor | null {
  const plain = text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/ ?co2(?:eq?)?$/, "");
  const hours = HOURS.find(([name]) => name.test(plain))?.[1];
  if (hours) return { of: "h", times: hours };
  const [kg, m3] = [KG.get(plain), M3.get(plain)];
  if (kg ?? m3) return { of: kg ? "kg" : "m³", times: kg ?? m3 ?? 1 };
  const unit = parseUnit(text);
  const of = unit && { power: "kW", energy: "kWh", share: "share" }[unit.kind as string];
  if (unit && of) return { of, times: unit.times / unit.per };
  const price = parseUnit(`${text}/kWh`);
  return price?.kind === "energyPrice"
    ? { of: "money", times: price.times / price.per, currency: price.currency }
    : null;
}
