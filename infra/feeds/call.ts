/** One request to a service, within its limits. Addresses can hold tokens, so none gets into a message. */
import pLimit, { type LimitFunction } from "p-limit";
import pRetry from "p-retry";
import { namedKeysIn } from "../../core/series/feeds/keys.ts";
import { MINUTE_MS } from "../../core/series/zone.ts";
import { fetchOutside } from "../http.ts";
import { codeOf } from "../system-error.ts";
import { stayAway, takeTurn } from "./limits.ts";
import { type Caller, FeedError, type Reply, type Request, refusal } from "./service.ts";

const TIMEOUT_SECONDS = 30;
const MOST_BYTES = 32e6;
const RETRIES = { retries: 2, minTimeout: 500, factor: 4 };
const SILENT = `did not answer within ${TIMEOUT_SECONDS} s`;

/** Services limit the requests that one address has open, so each host is asked one thing at a time. */
const hosts = new Map<string, { queue: LimitFunction; silence?: { path: string; ms: number } }>();

export function call(caller: Caller, request: Request): Promise<Reply> {
  const { host: name, pathname: path } = request.url;
  const host = hosts.get(name) ?? { queue: pLimit(1) };
  hosts.set(name, host);
  async function inTurn(queuedMs: number): Promise<Reply> {
    // Else each in the queue would sit out the same silence.
    if (host.silence?.path === path && host.silence.ms > queuedMs) throw new FeedError(SILENT);
    await takeTurn(caller, request);
    return send(caller, request).catch((error) => {
      if (error.message === SILENT) host.silence = { path, ms: performance.now() };
      throw error;
    });
  }
  return pRetry(
    async () => {
      const reply = await host.queue(inTurn, performance.now());
      if (reply.status >= 500) throw refusal(reply);
      return reply;
    },
    {
      ...RETRIES,
      signal: caller.signal,
      shouldRetry: ({ error }) => caller.isPatient && error instanceof FeedError && !error.isOurs,
    },
  );
}

async function send(caller: Caller, request: Request): Promise<Reply> {
  const { url, secret, bearer, banMinutes = 1 } = request;
  const { status, retryAfter, bytes } = await download(caller, url, bearer ? secret : undefined);
  const askedMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  if (status === 429 || (status >= 500 && askedMs > 0)) {
    throw await stayAway(caller, request, Number.isNaN(askedMs) ? banMinutes * MINUTE_MS : askedMs, status);
  }
  return { status, bytes: [secret ?? "", ...namedKeysIn(url.search)].reduce(withoutSecret, bytes) };
}

async function download({ signal }: Caller, url: URL, token: string | undefined) {
  const ending = new AbortController();
  const end = () => ending.abort();
  const timer = setTimeout(end, TIMEOUT_SECONDS * 1000);
  signal?.addEventListener("abort", end);
  try {
    const headers = { "user-agent": "leeway-dispatch", ...(token && { authorization: `Bearer ${token}` }) };
    const response = await fetchOutside(url, { headers, signal: ending.signal });
    if (token && [401, 403].includes(response.status) && new URL(response.url).origin !== url.origin) {
      const cause = `redirects to ${new URL(response.url).host}, which is not sent the token`;
      throw new FeedError(`${cause} and answered ${response.status}. Give that address as \`url\``, true);
    }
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
    if (ending.signal.aborted) throw new FeedError(SILENT);
    throw new FeedError(`could not be reached (${codeOf((error as Error).cause) ?? "no connection"})`);
  } finally {
    clearTimeout(timer);
    end();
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
