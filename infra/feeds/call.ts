/** One request to a service, within its limits. Addresses can hold tokens, so none gets into a message. */
import { setTimeout as sleep } from "node:timers/promises";
import { formatInstant, HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";
import type { Environment } from "../paths.ts";
import { type Artifacts, keyPart, recordAt } from "../store/index.ts";
import { codeOf } from "../system-error.ts";
import { FeedError, type Reply, type Request } from "./service.ts";

const TIMEOUT_SECONDS = 30;
const MOST_BYTES = 32e6;
const RETRY_PAUSES_MS = [500, 2000];
/** Enough to sit out a limit that is counted by the minute. */
const LONGEST_WAIT_MS = 65_000;
const LONGEST_BAN_MS = 24 * HOUR_MS;

export interface Caller {
  artifacts: Artifacts;
  env: Environment;
  signal?: AbortSignal;
  /** False where someone else will look again soon: then there is one try, and no waiting. */
  isPatient: boolean;
}

/** Kept in the store, so that every run and worker honours the same pause. */
interface Manners {
  notBeforeMs: number;
  lastCallsMs: number[];
}

export async function call(caller: Caller, request: Request): Promise<Reply> {
  for (const pauseMs of caller.isPatient ? RETRY_PAUSES_MS : []) {
    await takeTurn(caller, request);
    const reply = await send(caller, request).catch((error) => {
      if (!(error instanceof FeedError) || error.isOurs) throw error;
    });
    if (reply && reply.status < 500) return reply;
    await sleep(pauseMs, undefined, { signal: caller.signal });
  }
  await takeTurn(caller, request);
  return send(caller, request);
}

async function takeTurn(caller: Caller, request: Request): Promise<void> {
  const { perMinute } = request;
  for (;;) {
    const waitMs = await changeManners(caller, request, (manners) => {
      const freeMs = perMinute ? (manners.lastCallsMs.at(-perMinute) ?? 0) + MINUTE_MS : 0;
      const wait = Math.max(manners.notBeforeMs, freeMs) - Date.now();
      if (wait <= 0 && perMinute) manners.lastCallsMs = [...manners.lastCallsMs, Date.now()].slice(-perMinute);
      return wait;
    });
    if (waitMs <= 0) return;
    if (!caller.isPatient || waitMs > LONGEST_WAIT_MS) throw tooSoon(Date.now() + waitMs);
    await sleep(waitMs, undefined, { signal: caller.signal });
  }
}

async function send(caller: Caller, request: Request): Promise<Reply> {
  const { url, secret, bearer, banMinutes = 1 } = request;
  const { status, retryAfter, bytes } = await download(caller, url, bearer ? secret : undefined);
  const askedMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  if (status === 429 || (status >= 500 && askedMs > 0)) {
    const pauseMs = Number.isNaN(askedMs) ? banMinutes * MINUTE_MS : Math.min(askedMs, LONGEST_BAN_MS);
    const notBeforeMs = Date.now() + pauseMs;
    await changeManners(caller, request, (manners) => Object.assign(manners, { notBeforeMs }));
    throw tooSoon(notBeforeMs, status);
  }
  return { status, bytes: secret ? withoutSecret(bytes, secret) : bytes };
}

async function download({ signal }: Caller, url: URL, token: string | undefined) {
  const ending = new AbortController();
  const end = () => ending.abort();
  const timer = setTimeout(end, TIMEOUT_SECONDS * 1000);
  signal?.addEventListener("abort", end);
  try {
    const headers = { "user-agent": "leeway-dispatch", ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetch(url, { headers, signal: ending.signal });
    const parts: Uint8Array[] = [];
    let size = 0;
    for await (const part of response.body ?? []) {
      size += part.length;
      if (size > MOST_BYTES)
        throw new FeedError(`sent more than the ${MOST_BYTES / 1e6} MB that a reply may have`, true);
      parts.push(part);
    }
    const retryAfter = response.headers.get("retry-after") ?? "";
    return { status: response.status, retryAfter, bytes: Buffer.concat(parts) };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof FeedError) throw error;
    if (ending.signal.aborted) throw new FeedError(`did not answer within ${TIMEOUT_SECONDS} s`);
    throw new FeedError(`could not be reached (${codeOf((error as Error).cause) ?? "no connection"})`);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", end);
  }
}

/** A service may quote the request in its reply, and replies are stored. */
function withoutSecret(bytes: Buffer, secret: string): Buffer {
  // So short a text could be part of a number, and guards nothing.
  if (secret.length < 6) return bytes;
  const text = bytes.toString("latin1");
  return Buffer.from(text.replaceAll(secret, "[secret]").replaceAll(encodeURIComponent(secret), "[secret]"), "latin1");
}

function tooSoon(untilMs: number, status?: number): FeedError {
  const until = formatInstant(Math.ceil(untilMs / 1000) * 1000);
  return new FeedError(`${status ? `answered ${status}, and ` : ""}is not to be asked again before ${until}`);
}

/** Feeds are fetched side by side, and must not all take the same turn. */
let changing: Promise<unknown> = Promise.resolve();

function changeManners<T>({ artifacts }: Caller, { url }: Request, change: (manners: Manners) => T): Promise<T> {
  const record = recordAt<Manners>(artifacts.store, `feeds/limits/${keyPart(url.host)}`);
  const changed = changing.then(async () => {
    const manners = (await record.read()) ?? { notBeforeMs: 0, lastCallsMs: [] };
    const before = JSON.stringify(manners);
    const result = change(manners);
    if (JSON.stringify(manners) !== before) await record.write(manners);
    return result;
  });
  changing = changed.catch(() => {});
  return changed;
}
