/** From the columns of a user's exports to the series of a case. Each column is used, or said not to be. */
import { InputError } from "../errors.ts";
import { total } from "../numbers.ts";
import { convertSeries } from "../series/convert.ts";
import { currencyInName, perDollar } from "../series/currency.ts";
import { listed } from "../series/messages.ts";
import { signTurned, tooDear } from "../series/price-doubts.ts";
import { layOnGrid } from "../series/resample.ts";
import { quantile } from "../series/runs.ts";
import type { TimedSeries } from "../series/series.ts";
import type { FileSeries } from "../series/spec.ts";
import type { Term } from "../series/sum.ts";
import { parseUnit } from "../series/units.ts";
import { currencyOf } from "./currency.ts";
import { assignRoles, type LoadWay, type Role } from "./roles.ts";
import { type Column, type Signed, sourceOf, type Track, tracksOf } from "./tracks.ts";

/** In dollars: no tariff is typically above this many cents per kWh, though many markets are below it per MWh. */
const MOST_CENTS = 50;

const ROLES: Record<Role, string> = {
  buy: "the purchase price",
  sell: "the sale price",
  electric: "the electric load",
  heat: "the heat load",
  solar: "solar output",
  wind: "wind output",
};

export interface Exports {
  columns: Column[];
  /** The columns that could not be read, and why. */
  unread: { title: string; cause: string }[];
  /** How the files' bytes were read, which may be why a name or a unit is not understood. */
  notes: string[];
  /** Reads a source as a case will. */
  read(source: FileSeries): Promise<Term[]>;
}

export interface Found {
  source: FileSeries;
  /** In kW or per kWh. */
  series: TimedSeries;
  terms: Signed[];
  guesses: string[];
  doubts: string[];
}

export async function findSeries({ columns, unread, read }: Exports, timezone: string) {
  const tracks = tracksOf(columns);
  const { roles, ways } = assignRoles(tracks, timezone);
  const found = new Map<Role, Found>();
  const add = async (role: Role, terms: Signed[]) => {
    const source = sourceOf(terms);
    if (source) found.set(role, described(role, terms, source, await read(source)));
    return found.get(role);
  };
  let isNet = false;
  for (const way of ways) {
    const load = await add("electric", way.terms).catch((error) => {
      if (!(error instanceof InputError) || way === ways.at(-1)) throw error;
    });
    isNet = way.isNet;
    if (load && (way === ways.at(-1) || coversMeter(load.series, way))) break;
  }
  for (const [role, terms] of roles) if (!isNet || (role !== "solar" && role !== "wind")) await add(role, terms);

  const named = tracks.map(({ series }) => series.currency ?? currencyInName(series.column));
  const written = [found.get("buy")?.series.currency, found.get("sell")?.series.currency, ...named].find(Boolean);
  const currency = currencyOf(written, timezone);
  for (const role of ["buy", "sell"] as const) {
    const price = found.get(role);
    if (!price) continue;
    const { doubts, ...options } = priceOptions(
      price.series,
      currency,
      role === "sell" ? found.get("buy")?.series : undefined,
    );
    const source = { ...price.source, ...options };
    const settled = described(role, price.terms, source, await read(source));
    found.set(role, { ...settled, doubts: [...settled.doubts, ...doubts] });
  }

  const used = [...found.values()].flatMap(({ terms }) => terms.map(({ track }) => track.series));
  const unused = tracks.filter(({ series }) => !used.includes(series));
  const reasons = [...unused.map((track) => ({ title: track.title, cause: whyUnused(track, isNet) })), ...unread];
  return { found, currency, isCurrencyStated: written === currency, leftOut: byCause(reasons) };
}

function byCause(reasons: Exports["unread"]): string[] {
  return [...new Set(reasons.map(({ cause }) => cause))].map((cause) => {
    const titles = new Set(reasons.filter((reason) => reason.cause === cause).map(({ title }) => title));
    return `Not used: ${[...titles].join(", ")}. ${titles.size > 1 ? cause.replace(/^It /, "Each ") : cause}`;
  });
}

function described(role: Role, terms: Signed[], source: FileSeries, read: Term[]): Found {
  const isPrice = role === "buy" || role === "sell";
  const series = convertSeries(read, { ...source, quantity: isPrice ? "energyPrice" : "power" });
  const sum = terms.map(({ track, isSubtracted }) => `${isSubtracted ? "minus" : "plus"} ${track.title}`).join(" ");
  const units = [...new Set(read.map(({ unit }) => unit ?? "").filter(parseUnit))];
  const taken = source.unit ?? (units.length === 0 ? (isPrice ? "per kWh" : "kW") : undefined);
  const unit = taken ? `taken to be ${taken.startsWith("per") ? "" : "in "}${taken}` : `in ${listed(units)}`;
  const guesses = [
    `${sum.replace(/^plus /, "")} in ${listed([source.file].flat(), 3)} is ${ROLES[role]}, ${unit}.`,
    ...(source.stamps
      ? ["Its stamps run from one step after midnight to midnight, so each is taken to end its interval."]
      : []),
    ...(source.scale ? ["Its sign is turned, since the file gives it below zero."] : []),
    // A note that names an option tells of a choice.
    ...series.notes.filter((note) => note.includes("` (--")),
  ];
  return { source, series, terms, guesses, doubts: (series.doubts ?? []).map(({ text }) => text) };
}

/** Output that is logged for a few days, or only in daylight, would leave too little of the meter in a sum. */
function coversMeter(sum: TimedSeries, { terms: [{ track }] }: LoadWay): boolean {
  const knownMs = ({ values, starts, ends }: TimedSeries) =>
    total(values.map((value, entry) => (Number.isNaN(value) ? 0 : ends[entry] - starts[entry])));
  return knownMs(sum) >= 0.8 * knownMs(track.series);
}

/** What a price's size and sign say about how it is written. Between cents and per MWh only the user can choose. */
function priceOptions(
  series: TimedSeries,
  name: string,
  buy?: TimedSeries,
): Pick<FileSeries, "unit" | "scale"> & { doubts: string[] } {
  const grid = { startMs: series.starts[0], stepMinutes: 60, steps: 28 * 24 };
  const [own, bought] = [series, buy].map((one) => one && layOnGrid(one, grid));
  const hours = [...(own ?? []).keys()].filter((hour) => Number.isFinite(own?.[hour]) && !Number.isNaN(bought?.[hour]));
  const [laid, beside] = [own, bought].map((values) => values && hours.map((hour) => values[hour]));
  const scale = signTurned(series, laid ?? [], beside) ? -1 : undefined;
  const doubt = tooDear({ series, first: 0, last: series.values.length }, { name, isStated: true });
  if (!doubt) return { scale, doubts: [] };
  if (series.statedUnit) return { scale, unit: "ct/kWh", doubts: [] };
  const isPerMwh = quantile(series.values.map(Math.abs)) > MOST_CENTS * (perDollar(name) ?? 1);
  return isPerMwh ? { scale, unit: "per MWh", doubts: [] } : { scale, doubts: [`${series.file}  ${doubt}`] };
}

function whyUnused({ meaning, series: { values } }: Track, isNet: boolean): string {
  if (!values.some(Boolean)) return "It is empty, or always 0.";
  if (!meaning) return "It does not look like a load, an output or a price of electricity.";
  if (isNet && /solar|wind|output/.test(meaning)) {
    return "The meter is net of it, and the files do not give the load before it, so it would count twice.";
  }
  if (meaning === "output") {
    return "It is not the sun's or the wind's output. Add its generator as a device, and this column to a load that is metered at the grid.";
  }
  if (/part|charge|battery/.test(meaning)) {
    return `It is one part of the site. To plan that part as a device, take it off the load, as in \`column: [site, -part]\`.`;
  }
  return "Other columns give the load, the output or the price. If it adds to one of them, list both under `column` or `where`.";
}
