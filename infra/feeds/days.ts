/** A service's data by the local day. Days are kept, so that none is asked for twice and an outage finds some. */
import { addDays, dayAt, dayStartMs } from "../../core/series/horizon.ts";
import { DAY_MS } from "../../core/series/zone.ts";
import { type ArtifactRef, hashOf, recordAt } from "../store/index.ts";
import { call } from "./call.ts";
import { type Caller, FeedError, type Period, type Reading, type Row, type Service } from "./service.ts";

const MOST_DAYS_A_REQUEST = 360;
/** For a service that refuses so long a period. */
const FEWER_DAYS_A_REQUEST = 28;
const MOST_PAGES = 20;
/** A gap this old will not be filled any more. */
const SETTLED_MS = 7 * DAY_MS;

export interface FeedDay extends Omit<Reading, "hasMore"> {
  source: string;
  isWhole: boolean;
  fetchedMs: number;
  replies: ArtifactRef[];
}

export type FeedDays = Map<string, FeedDay>;

export function periodOf(from: string, to: string, timezone: string): Period {
  return { from, to, startMs: dayStartMs(from, timezone), endMs: dayStartMs(addDays(to, 1), timezone) };
}

/** What earlier fetches left of these days, however old. */
export async function keptDays(caller: Caller, service: Service, days: string[], timezone: string): Promise<FeedDays> {
  const months = await Promise.all(monthsOf(days).map((month) => monthAt(caller, service, month, timezone).read()));
  const kept: Record<string, FeedDay> = Object.assign({}, ...months);
  return new Map(days.filter((day) => day in kept).map((day) => [day, kept[day]]));
}

export function isFresh(kept: FeedDay | undefined, freshMs: number): boolean {
  if (!kept) return false;
  const isSettled = kept.isWhole || kept.fetchedMs - (kept.rows.at(-1)?.endMs ?? kept.fetchedMs) > SETTLED_MS;
  return isSettled && Date.now() - kept.fetchedMs < freshMs;
}

/** Asks for these days, which are in order, and keeps those for which any rows come, request by request. */
export async function* fetchDays(caller: Caller, service: Service, days: string[], timezone: string) {
  for (let left = days, most = MOST_DAYS_A_REQUEST; left.length > 0; ) {
    const limit = addDays(left[0], most);
    const asked = left.filter((day) => day < limit);
    const period = periodOf(asked[0], asked[asked.length - 1], timezone);
    const reading = await fetchPeriod(caller, service, period).catch((error) => {
      if (error.status !== 400 || period.to < addDays(period.from, FEWER_DAYS_A_REQUEST)) throw error;
      most = FEWER_DAYS_A_REQUEST;
    });
    if (!reading) continue;
    left = left.slice(asked.length);
    const byDay = rowsByDay(reading.rows, timezone);
    const fetched: FeedDays = new Map();
    for (const day of asked) {
      const rows = byDay.get(day);
      if (!rows) continue;
      const isWhole = covers(rows, periodOf(day, day, timezone));
      fetched.set(day, { ...reading, rows, source: service.label, isWhole, fetchedMs: Date.now() });
    }
    await keepDays(caller, service, fetched, timezone);
    yield* fetched;
  }
}

async function keepDays(caller: Caller, service: Service, fetched: FeedDays, timezone: string): Promise<void> {
  for (const month of monthsOf([...fetched.keys()])) {
    const record = monthAt(caller, service, month, timezone);
    const kept = (await record.read()) ?? {};
    for (const [day, found] of fetched)
      if (day.startsWith(month) && (found.isWhole || !kept[day]?.isWhole)) kept[day] = found;
    await record.write(kept);
  }
}

async function fetchPeriod(caller: Caller, service: Service, period: Period) {
  const pages: Reading[] = [];
  const replies: ArtifactRef[] = [];
  do {
    if (pages.length === MOST_PAGES) throw new FeedError(`sent ${MOST_PAGES} pages and no end`);
    const reply = await call(caller, service.request(period, pages.length, caller.env));
    pages.push(await service.read(reply));
    replies.push(await caller.artifacts.putBytes("feed", "reply", reply.bytes));
  } while (pages[pages.length - 1].hasMore);
  const { units, credit, warning } = pages.find(({ rows }) => rows.length > 0) ?? pages[0];
  const rows = [...new Map(pages.flatMap((page) => page.rows).map((row) => [row.startMs, row])).values()];
  return { units, credit, warning, replies, rows: rows.sort((one, other) => one.startMs - other.startMs) };
}

/** In a zone such as India's an hour lies across midnight, and belongs to both days. */
function rowsByDay(rows: Row[], timezone: string): Map<string, Row[]> {
  const byDay = new Map<string, Row[]>();
  if (rows.length === 0) return byDay;
  let day = dayAt(rows[0].startMs, timezone);
  let { endMs } = periodOf(day, day, timezone);
  const add = (key: string, row: Row) => byDay.get(key)?.push(row) ?? byDay.set(key, [row]);
  for (const row of rows) {
    if (row.startMs >= endMs) {
      day = dayAt(row.startMs, timezone);
      ({ endMs } = periodOf(day, day, timezone));
    }
    add(day, row);
    if (row.endMs > endMs) add(addDays(day, 1), row);
  }
  return byDay;
}

function covers(rows: Row[], { startMs, endMs }: Period): boolean {
  let reachedMs = startMs;
  for (const row of rows) if (row.startMs <= reachedMs && !row.values.includes(null)) reachedMs = row.endMs;
  return reachedMs >= endMs;
}

function monthsOf(days: string[]): string[] {
  return [...new Set(days.map((day) => day.slice(0, 7)))];
}

function monthAt({ artifacts }: Caller, { identity }: Service, month: string, timezone: string) {
  const key = `feeds/days/${hashOf([identity, timezone]).slice(0, 16)}/${month}`;
  return recordAt<Record<string, FeedDay>>(artifacts.store, key);
}
