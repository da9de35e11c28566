/** Numbers that carry their unit become plain numbers here, before the schema sees them. */

import type { z } from "zod";
import { AMOUNT, type Amount, parseAmount } from "../series/amount.ts";
import { clash, currencyCodes } from "../series/currency.ts";
import { type Quantity, quantityOf } from "../series/spec.ts";
import { type Fault, isObject, type Path, shorten, valueAt } from "./faults.ts";
import { caseSchema } from "./schema.ts";
import type { Located } from "./walk.ts";

/** What a field holds, in `Amount`'s terms, with an example; and how many of its own unit make one base unit. */
type Measure = [of: string, example: string, times?: number];

const OF_SERIES: Record<Quantity, Measure> = {
  power: ["kW", "2 MW"],
  energyPrice: ["money/kWh", "45 EUR/MWh"],
  gasPrice: ["money/m³", "35 EUR/MWh"],
  carbonIntensity: ["kg/kWh", "250 g/kWh"],
  ratio: ["share", "90 %"],
};

/** Units live in names. The first pattern that matches a field's dotted path decides. */
const BY_NAME: [RegExp, Measure][] = [
  [/carbon\.price$/, ["money/kg", "80 EUR/t"]],
  [/peakCharge(\.tiers)?\.price$/, ["money/kW", "12 EUR/kW"]],
  [/earlierKw\./, OF_SERIES.power],
  [/kgPerKwh$/i, OF_SERIES.carbonIntensity],
  [/(?:price|PerKwh|unserved)$/i, OF_SERIES.energyPrice],
  [/(?:Cost|amount)$/, ["money", "40 EUR"]],
  [/KwPerHour$/, ["kW/h", "50 kW/min"]],
  [/M3PerHour$/, ["m³/h", "200 m3/h"]],
  [/lossPerHour$/, ["share/h", "2 %/day"]],
  [/KgPerM3$/, ["kg/m³", "200 g/kWh"]],
  [/KwhPerM3$/, ["kWh/m³", "36 MJ/m3"]],
  [/kwh$/i, ["kWh", "2 MWh"]],
  [/kw$/i, OF_SERIES.power],
  [/kg$/i, ["kg", "2 t"]],
  [/hours$/i, ["h", "90 min"]],
  [/minutes$/i, ["h", "1 h", 60]],
  [/days$/i, ["h", "2 weeks", 1 / 24]],
];

/** The case with each such number in its field's own unit. A case that names no currency takes that of its prices. */
export function withPlainNumbers(data: unknown): { data: unknown; faults: Fault[] } {
  const found = amountsIn(data, []).flatMap(({ path, value: text }) => {
    const measure = measureAt(path);
    return measure ? [{ path, text, measure, amount: parseAmount(text) }] : [];
  });
  if (found.length === 0 || !isObject(data)) return { data, faults: [] };
  const plain = copyOf(data) as Record<PropertyKey, unknown>;
  const named = found.map(({ amount }) => currencyCodes(amount?.currency ?? "")).find((codes) => codes.length === 1);
  if (named) plain.currency ??= named[0];
  const faults: Fault[] = [];
  // The heating value comes first, since the price of gas may need it.
  for (const { path, text, measure, amount } of found.sort((one, other) => one.path.length - other.path.length)) {
    const gasKwhPerM3 = Number(plain.gasKwhPerM3 ?? caseSchema.shape.gasKwhPerM3.parse(undefined));
    const value = amount ? inMeasure(amount, measure, gasKwhPerM3) : Number.NaN;
    const shown = `"${shorten(text)}"`;
    if (Number.isNaN(value)) {
      faults.push({ path, cause: `${shown} is not in a unit that suits this field. Write it like "${measure[1]}".` });
    } else if (clash(amount?.currency ?? "", String(plain.currency ?? ""))) {
      faults.push({
        path,
        cause: `${shown} is not in the case's currency, ${plain.currency}, and nothing is converted.`,
      });
    }
    Reflect.set(valueAt(plain, path.slice(0, -1)) as object, path[path.length - 1], Number(value.toPrecision(14)));
  }
  return { data: plain, faults };
}

/** Parts that aliases share become parts of their own. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  return isObject(value) ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)])) : value;
}

function inMeasure({ value, of }: Amount, [wanted, , times = 1]: Measure, gasKwhPerM3: number): number {
  if (of === wanted) return value * times;
  if (wanted.endsWith("/m³") && of === wanted.replace("m³", "kWh")) return value * gasKwhPerM3;
  return wanted === "m³/h" && of === "kW" ? value / gasKwhPerM3 : Number.NaN;
}

function amountsIn(value: unknown, path: Path): Located<string>[] {
  if (typeof value === "string") return AMOUNT.test(value.trim()) ? [{ path, value }] : [];
  if (!isObject(value) || path.length > 12) return [];
  const children = Array.isArray(value) ? value.entries() : Object.entries(value);
  return [...children].flatMap(([key, child]) => (typeof child === "number" ? [] : amountsIn(child, [...path, key])));
}

/** Undefined unless the schema wants a number there, and no text. */
function measureAt(path: Path): Measure | undefined {
  let forms = formsOf(caseSchema);
  let quantity: Quantity | undefined;
  for (const key of path) {
    forms = [...new Set(forms.flatMap((form) => formsOf(childOf(form, key))))];
    quantity = forms.map(quantityOf).find(Boolean) ?? quantity;
  }
  const isNumber = ({ _zod: { def, values } }: z.core.$ZodType) =>
    def.type === "number" || typeof [...(values ?? [])][0] === "number";
  if (!forms.some(isNumber) || forms.some(({ _zod }) => _zod.def.type === "string")) return undefined;
  const name = path.filter((key) => typeof key === "string").join(".");
  const isValue =
    forms.some(quantityOf) || typeof path.at(-1) === "number" || /\.(?:add|base|rates\.price)$/.test(name);
  if (quantity && isValue) return OF_SERIES[quantity];
  if (name.endsWith("history.add")) return OF_SERIES.power;
  return BY_NAME.find(([pattern]) => pattern.test(name))?.[1] ?? OF_SERIES.ratio;
}

/** A schema, and all that it wraps or chooses among. */
function formsOf(schema: z.core.$ZodType | undefined): z.core.$ZodType[] {
  if (!schema) return [];
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === "union") return [schema, ...def.options.flatMap(formsOf)];
  if (def.type === "pipe") return formsOf(def.in);
  return "innerType" in def ? formsOf(def.innerType) : [schema];
}

function childOf(schema: z.core.$ZodType, key: PropertyKey): z.core.$ZodType | undefined {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (typeof key === "number") return def.type === "array" ? def.element : undefined;
  if (def.type === "record") return def.valueType;
  if (def.type !== "object") return undefined;
  return Object.hasOwn(def.shape, key) ? def.shape[String(key)] : def.catchall;
}
