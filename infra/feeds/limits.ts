/** When a host may be asked again. */
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { formatInstant, HOUR_MS } from "../../core/series/zone.ts";
import { keyPart, recordAt } from "../store/index.ts";
import { type Caller, FeedError, type Request } from "./service.ts";

/** Enough to sit out a limit that is counted by the minute. */
const LONGEST_WAIT_MS = 65_000;
const ENTRIES_A_LIMIT = 60;
const LONGEST_BAN_MS = 24 * HOUR_MS;

/** Kept in the store, so that every run and worker honours the same pause. */
interface Manners {
  notBeforeMs: number;
  /** The calls that count against each limit, by its period. Those close together are one entry, at the latest of them. */
  spent?: Record<number, { ms: number; calls: number }[]>;
}

export async function takeTurn(caller: Caller, request: Request): Promise<void> {
  for (;;) {
    caller.signal?.throwIfAborted();
    const waitMs = await changeManners(caller, request, (manners) => book(manners, request, Date.now()));
    if (waitMs <= 0) return;
    if (!caller.isPatient || waitMs > LONGEST_WAIT_MS) throw tooSoon(Date.now() + waitMs);
    await sleep(waitMs, undefined, { signal: caller.signal });
  }
}

/** Counts the request against the limits, or gives how long it must wait. */
function book(manners: Manners, { limits = [], weight = 1 }: Request, nowMs: number): number {
  const counting = (perMs: number) => (manners.spent?.[perMs] ?? []).filter(({ ms }) => ms + perMs > nowMs);
  const freeMs = limits.map(({ calls, perMs }) => {
    let left = calls - weight;
    const tooMany = counting(perMs).findLast((entry) => {
      left -= entry.calls;
      return left < 0;
    });
    return tooMany ? tooMany.ms + perMs : 0;
  });
  const waitMs = Math.max(manners.notBeforeMs, ...freeMs) - nowMs;
  for (const { perMs } of waitMs > 0 ? [] : limits) {
    const entries = counting(perMs);
    const slotOf = (ms = 0) => Math.floor((ms * ENTRIES_A_LIMIT) / perMs);
    const joined = slotOf(entries.at(-1)?.ms) === slotOf(nowMs) ? entries.pop() : undefined;
    manners.spent = { ...manners.spent, [perMs]: [...entries, { ms: nowMs, calls: weight + (joined?.calls ?? 0) }] };
  }
  return waitMs;
}

/** Notes the pause that a host asked for, and gives the error that says so. */
export async function stayAway(caller: Caller, request: Request, pauseMs: number, status: number): Promise<FeedError> {
  const notBeforeMs = Date.now() + Math.min(pauseMs, LONGEST_BAN_MS);
  await changeManners(caller, request, (manners) => Object.assign(manners, { notBeforeMs }));
  return tooSoon(notBeforeMs, status);
}

function tooSoon(untilMs: number, status?: number): FeedError {
  const until = formatInstant(Math.ceil(untilMs / 1000) * 1000);
  return new FeedError(`${status ? `answered ${status}, and ` : ""}is not to be asked again before ${until}`);
}

/** Feeds are fetched side by side, and must not all take the same turn. */
const oneAtATime = pLimit(1);

function changeManners<T>({ artifacts }: Caller, { url }: Request, change: (manners: Manners) => T): Promise<T> {
  const record = recordAt<Manners>(artifacts.store, `feeds/limits/${keyPart(url.host)}`);
  return oneAtATime(async () => {
    const manners = (await record.read()) ?? { notBeforeMs: 0 };
    const before = JSON.stringify(manners);
    const result = change(manners);
    if (JSON.stringify(manners) !== before) await record.write(manners);
    return result;
  });
}
