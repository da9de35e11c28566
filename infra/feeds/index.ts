/** A feed in, the content of the file that it stands for out. */
import { csvText } from "../../core/csv.ts";
import { FinalError, InputError } from "../../core/errors.ts";
import { type AddressFeed, feedLabel, type PriceFeed, type WeatherFeed } from "../../core/series/feeds/spec.ts";
import type { FeedNeed, WantedFeed } from "../../core/series/feeds/wanted.ts";
import { addDays, dayAt, daysFromTo } from "../../core/series/horizon.ts";
import { formatInstant } from "../../core/series/zone.ts";
import { type ArtifactRef, hashOf, recordAt } from "../store/index.ts";
import { addressRequest, pricesAt } from "./address.ts";
import { type Caller, call } from "./call.ts";
import { type FeedDays, periodOf } from "./days.ts";
import { energyCharts } from "./energy-charts.ts";
import { entsoe } from "./entsoe.ts";
import { Gathering } from "./gathering.ts";
import { openMeteo } from "./open-meteo.ts";
import { FeedError, refusal, type Service } from "./service.ts";

export type { Caller };

/** Estimates are made from this many days before. */
const EARLIER_DAYS = 7;

export interface Fetched {
  content: ArtifactRef;
  /** What the services sent, byte for byte but for tokens. */
  replies: ArtifactRef[];
  notes: string[];
  /** Whose data it is, and on what terms. */
  credits: string[];
  /** Why the days are not all there, or not fresh, where the need allows that. */
  fault?: string;
  fetchedAt: string;
}

export function fetchFeed(caller: Caller, wanted: WantedFeed, need: FeedNeed): Promise<Fetched> {
  const { feed } = wanted;
  if (feed.feed === "url") return fetchTable(caller, feed, wanted, need);
  return feed.feed === "open-meteo"
    ? fetchWeather(caller, feed, wanted, need)
    : fetchPrices(caller, feed, wanted, need);
}

async function fetchPrices(caller: Caller, feed: PriceFeed, wanted: WantedFeed, need: FeedNeed): Promise<Fetched> {
  const services = [feed, ...(feed.backup ? [feed.backup] : [])].map((source) => {
    if (source.feed === "url") return pricesAt(source, wanted.timezone);
    return source.feed === "entsoe" ? entsoe(source) : energyCharts(source);
  });
  const gathering = new Gathering(caller, wanted.timezone);
  const faults = await gathering.add(services, daysFromTo(need.from, need.to), need.refresh);
  check(gathering, faults, need);
  if (need.estimate || wanted.daysAhead > 0) await gathering.add(services, daysBefore(need.from, EARLIER_DAYS));
  // No auction is held more than a day ahead.
  const next = addDays(need.to, 1);
  if (wanted.daysAhead > 0 && (!need.isPlan || need.isReplan)) await gathering.add(services, [next]);
  return finish(caller, gathering, services[0], need, faults);
}

async function fetchWeather(caller: Caller, feed: WeatherFeed, wanted: WantedFeed, need: FeedNeed): Promise<Fetched> {
  const sources = [feed, ...(feed.backup ? [{ ...feed, url: feed.backup.url }] : [])];
  const services = (when: "now" | "past") => sources.map((source) => openMeteo(source, wanted.variables, when));
  const gathering = new Gathering(caller, wanted.timezone);
  const today = dayAt(Date.now(), wanted.timezone);
  const days = daysFromTo(need.from, addDays(need.to, wanted.daysAhead));
  // A backtest must see only what was forecast at the time. So must a plan for a day that the service has forgotten.
  const faults = await gathering.add(
    services("now"),
    days.filter((day) => need.isPlan || day > today),
    need.refresh,
  );
  const isForgotten = need.isPlan && !gathering.hasWhole(need.from);
  const bygone = days.filter((day) => (need.isPlan ? isForgotten && day < today : day <= today));
  faults.push(...(await gathering.add(services("past"), bygone)));
  check(gathering, faults, need);

  if (wanted.teaches) {
    // From the first of a month: a history that began a day later each day would be learnt again each day.
    const past = daysFromTo(`${addDays(need.from, -feed.pastDays).slice(0, 8)}01`, addDays(need.from, -1));
    const pastFaults = await gathering.add(services("past"), past);
    if (!past.some((day) => gathering.days.has(day))) throw failure(pastFaults);
  }
  if (need.estimate) {
    const earlier = daysBefore(need.from, EARLIER_DAYS);
    await gathering.addKept(services("now"), [...earlier, ...days]);
    if (!wanted.teaches && !gathering.hasWhole(need.from)) await gathering.add(services("past"), earlier);
  }
  return finish(caller, gathering, services("now")[0], need, faults);
}

/** Among many days a gap is the reader's to judge, as in a file. */
function check(gathering: Gathering, faults: FeedError[], need: FeedNeed): void {
  if (!need.estimate && !daysFromTo(need.from, need.to).some((day) => gathering.hasWhole(day))) throw failure(faults);
}

async function finish(
  { artifacts }: Caller,
  { days, notes, fresh }: Gathering,
  { label, columns }: Service,
  need: FeedNeed,
  faults: FeedError[],
): Promise<Fetched> {
  const needed = daysFromTo(need.from, need.to);
  const isShort = needed.some((day) => !fresh.has(day));
  if (days.size === 0) throw failure(faults, " There are no earlier days to estimate from.");
  const used = needed.flatMap((day) => days.get(day) ?? []);
  const replies: ArtifactRef[] = [];
  // Pruning may have taken the reply of a day that was kept.
  for (const ref of new Map([...days.values()].flatMap((day) => day.replies.map((one) => [one.key, one]))).values()) {
    if (await artifacts.isIntact(ref)) replies.push(ref);
  }
  const standIns = new Set(used.map(({ source }) => source).filter((source) => source !== label));
  const credits = [...new Set([...days.values()].flatMap(({ credit }) => credit ?? []))];
  return {
    content: await artifacts.putBytes("input", "csv", Buffer.from(tableOf(days, columns, label))),
    replies,
    credits,
    notes: [
      ...credits.map((credit) => `${label}  ${credit}.`),
      ...notes,
      ...(standIns.size > 0 ? [`${sentenceOf(faults) || `${label} failed earlier.`} ${[...standIns]} stood in.`] : []),
    ],
    fault: isShort ? sentenceOf(faults) : undefined,
    fetchedAt: formatInstant(used.length > 0 ? Math.min(...used.map(({ fetchedMs }) => fetchedMs)) : Date.now()),
  };
}

/** Rows of equal length, the shortest that came, with empty cells for a gap. */
function tableOf(days: FeedDays, columns: string[], label: string): string {
  const units = new Set([...days.values()].map((day) => day.units.join(", ")));
  if (units.size > 1) throw new InputError(`${label} and its backup give ${[...units].join(" and ")}, which differ.`);
  const rows = [...days.keys()].sort().flatMap((day) => days.get(day)?.rows ?? []);
  const stepMs = rows.reduce((least, row) => Math.min(least, row.endMs - row.startMs), Number.POSITIVE_INFINITY);
  const [{ units: known }] = days.values();
  const lines = [["time", ...columns.map((name, at) => (known[at] ? `${name} (${known[at]})` : name))]] as (
    | string
    | number
  )[][];
  let timeMs = rows[0].startMs;
  for (const { startMs, endMs, values } of rows) {
    for (; timeMs < endMs; timeMs += stepMs) {
      lines.push([formatInstant(timeMs), ...values.map((value) => (timeMs < startMs ? "" : (value ?? "")))]);
    }
  }
  return csvText(lines);
}

/** The reply is the file. The last good one is kept, for a plan that cannot wait any longer. */
async function fetchTable(caller: Caller, feed: AddressFeed, wanted: WantedFeed, need: FeedNeed): Promise<Fetched> {
  const { artifacts, env } = caller;
  const last = recordAt<{ table: string; fetchedAt: string }>(artifacts.store, `feeds/tables/${hashOf(feed)}`);
  const keep = async (bytes: Buffer, fetchedAt: string) => {
    return { content: await artifacts.putBytes("input", "bin", bytes), replies: [], credits: [], fetchedAt };
  };
  const period = periodOf(need.from, need.to, wanted.timezone);
  const faults: FeedError[] = [];
  for (const source of [feed, ...(feed.backup ? [feed.backup] : [])]) {
    try {
      const reply = await call(caller, addressRequest(source, period, env));
      if (reply.status !== 200) throw refusal(reply);
      const fetchedAt = formatInstant(Date.now());
      await last.write({ table: reply.bytes.toString("base64"), fetchedAt });
      const notes = faults.length > 0 ? [`${sentenceOf(faults)} ${feedLabel(source)} stood in.`] : [];
      return { ...(await keep(reply.bytes, fetchedAt)), notes };
    } catch (error) {
      if (!(error instanceof FeedError)) throw error;
      faults.push(new FeedError(`${feedLabel(source)} ${error.message}`, error.isOurs));
    }
  }
  const kept = need.estimate && (await last.read());
  if (!kept) throw failure(faults);
  return { ...(await keep(Buffer.from(kept.table, "base64"), kept.fetchedAt)), notes: [], fault: sentenceOf(faults) };
}

function daysBefore(day: string, count: number): string[] {
  return daysFromTo(addDays(day, -count), addDays(day, -1));
}

function sentenceOf(faults: FeedError[]): string {
  return faults.length > 0 ? `${[...new Set(faults.map(({ message }) => message))].join("; ")}.` : "";
}

/** Never retried as a stage: asking again is this folder's business, within each service's limits. */
function failure(faults: FeedError[], more = ""): Error {
  return new (faults.some(({ isOurs }) => isOurs) ? InputError : FinalError)(sentenceOf(faults) + more);
}
