/** A first case from a user's own exports. All that the files do not say is a guess, and is reported as one. */
import { InputError } from "../errors.ts";
import { mean, total } from "../numbers.ts";
import { perDollar } from "../series/currency.ts";
import { addDays, dayAt } from "../series/horizon.ts";
import { type Exports, type Found, findSeries } from "./findings.ts";
import type { Role } from "./roles.ts";
import { oneOrAll } from "./tracks.ts";

/** Forecasts need this much history before the first day of a backtest. */
const LEARNING_DAYS = 15;
const BACKTEST_DAYS = 14;
/** In dollars: usual retail prices. */
const PRICES = { usual: 0.2, gasPerM3: 0.6 };

export interface Draft {
  text: string;
  guesses: string[];
  /** What the files leave open. The case does not run until the user has settled each. */
  doubts: string[];
  /** The last days that all the files cover, with enough history before them. */
  backtest?: { from: string; to: string };
}

/** `pathOf` gives a file's name as the case must spell it. */
export async function draftCase(
  exports: Exports,
  timezone: string,
  pathOf: (file: string) => string,
  tariff?: string,
): Promise<Draft> {
  const { found, currency, isCurrencyStated, leftOut } = await findSeries(exports, timezone);
  if (!found.has("electric") && !found.has("heat")) {
    const cause = "None of the columns looks like a load. Add a meter's export, or use --template.";
    throw new InputError([cause, ...[...found.values()].map(({ guesses }) => guesses[0]), ...leftOut].join("\n  "));
  }
  const guesses: string[] = [];
  const guess = (text: string): string => {
    guesses.push(inCase(text));
    return `# guessed: ${inCase(text).replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ")}`;
  };
  if (tariff && (found.has("buy") || found.has("sell")))
    throw new InputError(
      `${tariff}  It stands for the site's prices, and the other files hold prices too. Leave one out.`,
    );
  const dollar = perDollar(tariff ? "USD" : currency) ?? 1;
  const [buy, sell, heat] = (["buy", "sell", "heat"] as const).map((role) => found.get(role));
  const stepMinutes = Math.max(...[...found.values()].map(({ series }) => series.stepMinutes));
  /** A series' guesses as comments, and then its line. */
  const linesOf = (one: Found | undefined, line: (fields: string, isTypicalYear: boolean) => string) => {
    if (!one) return [];
    const fields = Object.entries({ ...one.source, file: oneOrAll([one.source.file].flat().map(pathOf)) });
    // JSON is YAML too, and keeps any name as text.
    const written = fields.flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${JSON.stringify(value)}`));
    const own = line(written.join(", "), one.series.profileYear !== undefined);
    return [...one.guesses.map((text) => own.slice(0, own.search(/\S/)) + guess(text)), own];
  };
  const loadLines = (carrier: Role) =>
    linesOf(
      found.get(carrier),
      (fields, isGiven) => `      ${carrier}: ${isGiven ? `{ ${fields} }` : `{ history: { ${fields} } }`}`,
    );
  const supplyLines = (kind: Role) => {
    const supply = found.get(kind);
    if (!supply) return [];
    const lines = linesOf(supply, (fields, isGiven) => `      ${isGiven ? "forecast" : "history"}: { ${fields} }`);
    if (supply.series.profileYear !== undefined) return [`    ${kind}:`, ...lines];
    const why = guess(`The ${kind} capacity is its highest output, and the load is what the site uses before that.`);
    return [`    ${kind}:`, ...lines, `      capacityKw: ${roundedUp(rising(supply).at(-1) ?? 0)} ${why}`];
  };
  const dayAheadLines = () => [
    "  dayAhead:",
    ...linesOf(
      buy,
      (fields) =>
        `    buy: { ${fields}, add: 0 } ${guess("Nothing is added to the price. Put your charges per kWh in add.")}`,
    ),
    ...(buy
      ? []
      : [
          `    buy: ${rounded(PRICES.usual * dollar)} ${guess("No file has a price, so power costs the same at all hours.")}`,
        ]),
    ...linesOf(sell, (fields) => `    sell: { ${fields} }`),
    ...(sell ? [] : [`    sell: 0 ${guess("What is fed into the grid earns nothing.")}`]),
  ];
  const lines = [
    "# yaml-language-server: $schema=case.schema.json",
    "#",
    '# Drafted from your files. Correct each line that says "guessed". Power is in kW and prices are per kWh.',
    "",
    "name: site",
    `timezone: ${timezone} ${guess(`The site, and stamps that state no zone, keep the time of ${timezone}.`)}`,
    tariff ? "currency: USD" : `currency: ${currency} ${isCurrencyStated ? "" : guess(`Prices are in ${currency}.`)}`,
    `stepMinutes: ${[15, 30].find((minutes) => minutes >= stepMinutes) ?? 60}`,
    "",
    "prices:",
    ...(tariff ? [] : dayAheadLines()),
    ...(heat
      ? [`  gas: ${rounded(PRICES.gasPerM3 * dollar)} ${guess("The price of gas per m³ is a usual one.")}`]
      : []),
    `  unserved: ${roundedUp(Math.max(10 * dollar, 10 * (rising(buy).at(-1) ?? 0)))} # keep it far above every other price`,
    "",
    "microgrids:",
    "  - id: site",
    ...(tariff ? [`    tariff: { urdb: ${JSON.stringify(pathOf(tariff))} }`] : []),
    "    load: # learnt from the past",
    ...loadLines("electric"),
    ...loadLines("heat"),
    ...supplyLines("solar"),
    ...supplyLines("wind"),
    ...plantLines(found, guess, tariff !== undefined),
  ];
  const text = `${lines.map((line) => line.trimEnd()).join("\n")}\n`;
  const doubts = [...new Set([...found.values()].flatMap((one) => one.doubts))].map(inCase);
  return {
    text,
    guesses: [...new Set(guesses), ...leftOut.map(inCase)],
    doubts,
    backtest: backtestDays(found, timezone),
  };
}

/** Advice without the flags of `leeway read`, since from here on options are set in the case. */
function inCase(text: string): string {
  return text.replace(/(?<=`) \(--[a-z-]+\)|, as in --where .*?"(?=\.)/g, "");
}

function rising(found: Found | undefined): Float64Array {
  return found?.series.values.filter(Number.isFinite).sort() ?? Float64Array.of(0);
}

/** Exports say nothing of the plant, and with nothing to steer there is nothing to save. So a store stands in. */
function plantLines(found: Map<Role, Found>, guess: (text: string) => string, hasTariff: boolean): string[] {
  const [electric, heat] = [rising(found.get("electric")), rising(found.get("heat"))];
  const batteryKw = roundedUp(Math.max(0, mean(electric)) / 2);
  const heatKw = roundedUp(heat.at(-1) ?? 0);
  const gridKw = roundedUp(1.5 * Math.max(0, electric[electric.length - 1]) + batteryKw + heatKw / 4);
  const outputKw = total((["solar", "wind"] as const).map((kind) => rising(found.get(kind)).at(-1) ?? 0));
  const feedInKw = roundedUp(outputKw - 1.5 * Math.min(0, electric[0]));
  const maxSellKw = found.has("sell") || feedInKw > 0 ? Math.max(gridKw, feedInKw) : 0;
  const battery = `${2 * batteryKw} kWh and ${batteryKw} kW`;
  const ofBattery = () => [
    `      ${guess(`The files name no plant, so a battery of ${battery} stands in. Put yours in its place.`)}`,
    `      - { id: battery, kind: battery, capacityKwh: ${2 * batteryKw}, maxKw: ${batteryKw}, efficiency: 0.95${hasTariff ? ", responds: true" : ""} }`,
  ];
  const ofHeat = () => [
    `      ${guess("A gas boiler, a heat pump and a tank stand in for your heating plant.")}`,
    `      - { id: boiler, kind: gasBoiler, maxKw: ${2 * heatKw}, efficiency: 0.9 }`,
    `      - { id: heatPump, kind: converter, from: electric, to: heat, efficiency: 3, maxKw: ${heatKw / 2} }`,
    `      - { id: tank, kind: heatStore, capacityKwh: ${2 * heatKw}, maxKw: ${heatKw / 2}, efficiency: 0.98 }`,
  ];
  return [
    `    grid: ${guess(`The connection takes ${gridKw} kW${hasTariff ? "" : ", and has no peak charge"}.`)}`,
    `      maxBuyKw: ${gridKw}`,
    `      maxSellKw: ${maxSellKw}`,
    ...(hasTariff ? [] : ["      # peakCharge: { price: 12, period: month } # per kW of the month's highest purchase"]),
    ...(batteryKw + heatKw > 0 ? ["    devices:"] : []),
    ...(batteryKw > 0 ? ofBattery() : []),
    ...(heatKw > 0 ? ofHeat() : []),
  ];
}

function backtestDays(found: Map<Role, Found>, timezone: string): Draft["backtest"] {
  const dated = [...found].filter(([, { series }]) => series.profileYear === undefined);
  const spans = dated.map(([role, { series }]) => {
    const { values, starts, ends } = series;
    const firstWhole = addDays(dayAt(starts[values.findIndex(Number.isFinite)] - 1, timezone), 1);
    return {
      from: addDays(firstWhole, role === "buy" || role === "sell" ? 0 : LEARNING_DAYS),
      to: addDays(dayAt(ends[values.findLastIndex(Number.isFinite)], timezone), -1),
    };
  });
  if (spans.length === 0) return undefined;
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
