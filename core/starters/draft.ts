/** A first case from a user's own exports. All that the files do not say is a guess, and is reported as one. */
import { InputError } from "../errors.ts";
import { mean } from "../numbers.ts";
import { convertSeries } from "../series/convert.ts";
import { currencyCodes, perDollar } from "../series/currency.ts";
import { addDays, dayAt } from "../series/horizon.ts";
import { listed, quoted } from "../series/messages.ts";
import type { TimedSeries } from "../series/series.ts";
import { assignRoles, type Role } from "./roles.ts";

/** Forecasts need this much history before the first day of a backtest. */
const LEARNING_DAYS = 15;
const BACKTEST_DAYS = 14;
/** In dollars per kWh: a usual retail price, and one above which a file must be per MWh. */
const PRICES = { usual: 0.2, highest: 5, gasPerM3: 0.6 };

const MEANINGS: Record<Role, string> = {
  buy: "the purchase price",
  sell: "the sale price",
  electric: "the electric load",
  heat: "the heat load",
  solar: "solar output",
  wind: "wind output",
};

export interface Draft {
  text: string;
  guesses: string[];
  /** The last days that all the files cover, with enough history before them. */
  backtest?: { from: string; to: string };
}

interface Found {
  /** Its fields in the case. */
  source: string;
  /** In kW or per kWh, rising. */
  values: number[];
  parts: TimedSeries[];
}

/** `pathOf` gives a file's name as the case must spell it. */
export function draftCase(columns: readonly TimedSeries[], timezone: string, pathOf: (file: string) => string): Draft {
  const { roles, unused } = assignRoles(columns);
  if (!roles.has("electric") && !roles.has("heat")) {
    const names = listed([...new Set(columns.map(({ column }) => column))]);
    throw new InputError(`None of the columns ${names} looks like a load. Add a meter's export, or use --template.`);
  }
  const guesses: string[] = [];
  const guess = (text: string): string => `# guessed: ${guesses[guesses.push(text) - 1]}`;
  const stated = roles.get("buy")?.[0].currency;
  const currency = currencyCodes(stated ?? "")[0] ?? "EUR";
  const dollar = perDollar(currency) ?? 1;
  const found = new Map([...roles].map(([role, parts]) => [role, read(role, parts, dollar, pathOf, guesses)]));
  const [buy, sell, electric, heat] = (["buy", "sell", "electric", "heat"] as const).map((role) => found.get(role));
  const stepMinutes = Math.max(...[...roles.values()].flat().map((series) => series.stepMinutes));
  const supplies = (["solar", "wind"] as const).flatMap((kind) => {
    const { source, values } = found.get(kind) ?? {};
    const capacityKw = roundedUp(values?.at(-1) ?? 0);
    if (capacityKw <= 0) return [];
    const why = guess(`The ${kind} capacity is its highest output, and the load is what the site uses before that.`);
    return [`    ${kind}: ${why}`, `      capacityKw: ${capacityKw}`, `      history: { ${source} }`];
  });
  const lines = [
    "# yaml-language-server: $schema=case.schema.json",
    "#",
    '# Drafted from your files. Correct each line that says "guessed". Power is in kW and prices are per kWh.',
    "",
    "name: site",
    `timezone: ${timezone} ${guess(`The site, and stamps that state no zone, keep the time of ${timezone}.`)}`,
    `currency: ${currency} ${stated === currency ? "" : guess(`Prices are in ${currency}.`)}`,
    `stepMinutes: ${[15, 30].find((minutes) => minutes >= stepMinutes) ?? 60}`,
    "",
    "prices:",
    "  dayAhead:",
    buy
      ? `    buy: { ${buy.source}, add: 0 } ${guess("Nothing is added to the price. Put your charges per kWh in add.")}`
      : `    buy: ${rounded(PRICES.usual * dollar)} ${guess("No file has a price, so power costs the same at all hours.")}`,
    sell ? `    sell: { ${sell.source} }` : `    sell: 0 ${guess("Nothing is fed into the grid.")}`,
    ...(heat
      ? [`  gas: ${rounded(PRICES.gasPerM3 * dollar)} ${guess("The price of gas per m³ is a usual one.")}`]
      : []),
    `  unserved: ${roundedUp(Math.max(10 * dollar, 10 * (buy?.values.at(-1) ?? 0)))} # keep it far above every other price`,
    "",
    "microgrids:",
    "  - id: site",
    "    load: # learnt from the past",
    ...(electric ? [`      electric: { history: { ${electric.source} } }`] : []),
    ...(heat ? [`      heat: { history: { ${heat.source} } }`] : []),
    ...supplies,
    ...plantLines(found, guess),
  ];
  if (unused.length > 0) guesses.push(`Not used: ${listed([...new Set(unused.map(({ column }) => column))], 8)}.`);
  const text = `${lines.map((line) => line.trimEnd()).join("\n")}\n`;
  return { text, guesses, backtest: backtestDays(found, timezone) };
}

/** Exports say nothing of the plant, and with nothing to steer there is nothing to save. So a store stands in. */
function plantLines(found: Map<Role, Found>, guess: (text: string) => string): string[] {
  const [electric, heat] = [found.get("electric")?.values ?? [0], found.get("heat")?.values];
  const batteryKw = roundedUp(Math.max(0, mean(electric)) / 2);
  const heatKw = roundedUp(heat?.at(-1) ?? 0);
  const gridKw = roundedUp(1.5 * Math.max(0, electric[electric.length - 1]) + batteryKw + heatKw / 4);
  const maxSellKw = found.has("sell") || electric[0] < 0 ? Math.max(gridKw, roundedUp(-1.5 * electric[0])) : 0;
  const battery = `${2 * batteryKw} kWh and ${batteryKw} kW`;
  const ofBattery = () => [
    `      ${guess(`The files name no plant, so a battery of ${battery} stands in. Put yours in its place.`)}`,
    `      - { id: battery, kind: battery, capacityKwh: ${2 * batteryKw}, maxKw: ${batteryKw}, efficiency: 0.95 }`,
  ];
  const ofHeat = () => [
    `      ${guess("A gas boiler, a heat pump and a tank stand in for your heating plant.")}`,
    `      - { id: boiler, kind: gasBoiler, maxKw: ${2 * heatKw}, efficiency: 0.9 }`,
    `      - { id: heatPump, kind: converter, from: electric, to: heat, efficiency: 3, maxKw: ${heatKw / 2} }`,
    `      - { id: tank, kind: heatStore, capacityKwh: ${2 * heatKw}, maxKw: ${heatKw / 2}, efficiency: 0.98 }`,
  ];
  return [
    `    grid: ${guess(`The connection takes ${gridKw} kW, and has no peak charge.`)}`,
    `      maxBuyKw: ${gridKw}`,
    `      maxSellKw: ${maxSellKw}`,
    "      # peakCharge: { price: 12, period: month } # per kW of the month's highest purchase",
    ...(batteryKw + heatKw > 0 ? ["    devices:"] : []),
    ...(batteryKw > 0 ? ofBattery() : []),
    ...(heatKw > 0 ? ofHeat() : []),
  ];
}

function read(role: Role, parts: TimedSeries[], dollar: number, pathOf: (file: string) => string, guesses: string[]) {
  const quantity = role === "buy" || role === "sell" ? "energyPrice" : "power";
  const converted = parts.map((part) => convertSeries(part, { quantity }));
  const values = converted.flatMap((part) => [...part.values].filter(Number.isFinite)).sort((a, b) => a - b);
  const [{ column, unit }] = parts;
  const isPerMwh = quantity === "energyPrice" && !unit && values[values.length >> 1] > PRICES.highest * dollar;
  const taken = quantity === "power" ? "in kW" : isPerMwh ? "per MWh" : "per kWh";
  const files = parts.map(({ file }) => file);
  const units = unit ? `in ${quoted(unit)}` : `${taken}, though it states no unit`;
  guesses.push(`${quoted(column)} in ${listed(files, 3)} is ${MEANINGS[role]}, ${units}.`);
  guesses.push(...new Set(converted.flatMap(({ warnings }) => warnings)));
  // JSON is YAML too, and keeps any name as text.
  const paths = files.map(pathOf);
  const fields = `file: ${JSON.stringify(paths.length > 1 ? paths : paths[0])}, column: ${JSON.stringify(column)}`;
  const source = isPerMwh ? `${fields}, unit: per MWh` : fields;
  return { source, values: isPerMwh ? values.map((value) => value / 1000) : values, parts };
}

function backtestDays(found: Map<Role, Found>, timezone: string): Draft["backtest"] {
  const spans = [...found].map(([role, { parts }]) => {
    const known = parts.map(({ values, starts, ends }) => ({
      fromMs: starts[values.findIndex(Number.isFinite)],
      toMs: ends[values.findLastIndex(Number.isFinite)],
    }));
    const firstWhole = addDays(dayAt(Math.min(...known.map(({ fromMs }) => fromMs)) - 1, timezone), 1);
    return {
      from: addDays(firstWhole, role === "buy" || role === "sell" ? 0 : LEARNING_DAYS),
      to: addDays(dayAt(Math.max(...known.map(({ toMs }) => toMs)), timezone), -1),
    };
  });
  const [to] = spans.map((span) => span.to).sort();
  const [from] = [addDays(to, 1 - BACKTEST_DAYS), ...spans.map((span) => span.from)].sort().reverse();
  return from <= to ? { from, to } : undefined;
}

function rounded(value: number): number {
  return Number(value.toPrecision(2));
}

/** To two digits. */
function roundedUp(value: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - 1);
  return value > 0 ? rounded(Math.ceil(value / unit) * unit) : 0;
}
