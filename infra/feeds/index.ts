/** A feed in, the content of the file that it stands for out. */

import { csvText } from "../../core/csv.ts";
import { LIKE_DAYS } from "../../core/decide/like-days.ts";
import { InputError } from "../../core/errors.ts";
import { PRICE_DAYS } from "../../core/forecast/prices/forecast.ts";
import type { PriceFeed, WeatherFeed } from "../../core/series/feeds/spec.ts";
import type { FeedNeed, WantedFeed } from "../../core/series/feeds/wanted.ts";
import { addDays, dayAt, daysFromTo } from "../../core/series/horizon.ts";
import { formatInstant } from "../../core/series/zone.ts";
import type { ArtifactRef } from "../store/index.ts";
import { pricesAt } from "./address.ts";
import type { FeedDays } from "./days.ts";
import { energyCharts } from "./energy-charts.ts";
import { entsoe } from "./entsoe.ts";
import { Gathering } from "./gathering.ts";
import { openMeteo } from "./open-meteo.ts";
import { type Caller, type FeedError, type Fetched, failure, type Service, sentenceOf } from "./service.ts";
import { fetchTable } from "./table.ts";

export type { Caller, Fetched };

/** Estimates are made from this many days before. */
const EARLIER_DAYS = 7;

export function fetchFeed(caller: Caller, wanted: WantedFeed, need: FeedNeed): Promise<Fetched> {
  const { feed } = wanted;
  if (feed.feed === "open-meteo") return fetchWeather(caller, feed, wanted, need);
  const isEarly = need.isBid && (wanted.isAuction || feed.feed !== "url");
  const own = isEarly ? { ...need, from: addDays(need.from, -1), to: addDays(need.to, -1) } : need;
  return feed.feed === "url" ? fetchTable(caller, feed, wanted, own) : fetchPrices(caller, feed, wanted, own);
}

async function fetchPrices(caller: Caller, feed: PriceFeed, wanted: WantedFeed, need: FeedNeed): Promise<Fetched> {
  const services = [feed, ...(feed.backup ? [feed.backup] : [])].map((source) => {
    if (source.feed === "url") return pricesAt(source, wanted.timezone);
    return source.feed === "entsoe" ? entsoe(source) : energyCharts(source);
  });
  const gathering = new Gathering(caller, wanted.timezone);
  const faults = await gathering.add(services, daysFromTo(need.from, need.to), need.refresh);
  check(gathering, faults, need);
  const looksBack = wanted.daysAhead > 0 || wanted.comesLate;
  const earlier = wanted.isAuction ? PRICE_DAYS : looksBack ? LIKE_DAYS : need.estimate ? EARLIER_DAYS : 0;
  if (earlier > 0) await gathering.add(services, daysBefore(need.from, earlier));
  // No auction is held more than a day ahead.
  const next = addDays(need.to, 1);
  if (wanted.daysAhead > 0 && (!need.isPlan || need.isReplan)) await gathering.add(services, [next]);
  return finish(caller, gathering, services[0], need, faults);
}

async function fetchWeather(caller: Caller, feed: WeatherFeed, wanted: WantedFeed, need: FeedNeed): Promise<Fetched> {
  const sources = [feed, ...(feed.backup ? [{ ...feed, token: undefined, ...feed.backup }] : [])];
  const services = (when: "now" | "past") => sources.map((source) => openMeteo(source, wanted.variables, when));
  const [{ label }] = services("now");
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
    const unknown = wanted.variables.find((_, at) => past.every((day) => !gathering.hasValue(day, at)));
    if (unknown)
      throw new InputError(`${label} keeps no past forecasts of "${unknown}". Leave it out of \`weatherColumns\`.`);
    const outages = pastFaults.filter(({ isOurs }) => !isOurs);
    if (outages.length > 0) gathering.notes.add(`${sentenceOf(outages)} Some past forecasts may be missing.`);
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
  const known = columns.map((name, at) => {
    const units = [...new Set([...days.values()].map((day) => day.units[at]))].filter(Boolean);
    if (units.length > 1)
      throw new InputError(`${label} has "${name}" in ${units.join(" on some days and in ")} on others.`);
    return units.at(0);
  });
  const rows = [...days.keys()].sort().flatMap((day) => days.get(day)?.rows ?? []);
  const stepMs = rows.reduce((least, row) => Math.min(least, row.endMs - row.startMs), Number.POSITIVE_INFINITY);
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

function daysBefore(day: string, count: number): string[] {
  return daysFromTo(addDays(day, -count), addDays(day, -1));
}
