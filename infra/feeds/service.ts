import { FinalError, InputError } from "../../core/errors.ts";
import type { Environment } from "../paths.ts";
import type { ArtifactRef, Artifacts } from "../store/index.ts";
import type { TableToJudge, Verdict } from "./judge.ts";

export interface Caller {
  artifacts: Artifacts;
  env: Environment;
  signal?: AbortSignal;
  /** False where someone else will look again soon: then there is one try, and no waiting. */
  isPatient: boolean;
  /** Reads a table elsewhere than on this thread. */
  judge?(table: TableToJudge): Promise<Verdict>;
}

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

/** Values that hold from one instant to another. Null is a gap. */
export interface Row {
  startMs: number;
  endMs: number;
  values: (number | null)[];
}

/** A reply, understood. */
export interface Reading {
  /** One for each of a row's values. */
  units: string[];
  /** In order of time, and never overlapping. */
  rows: Row[];
  /** Whose data it is, and on what terms. */
  credit?: string;
  /** What the user should know, such as that the service is about to change. */
  warning?: string;
  /** Whether the next page may hold more. */
  hasMore?: boolean;
}

export interface Reply {
  status: number;
  bytes: Buffer;
}

export interface Request {
  url: URL;
  /** Never to be logged or stored. */
  secret?: string;
  bearer?: boolean;
  /** The service's stated limits. A mirror has none but what it says in `Retry-After`. */
  limits?: { calls: number; perMs: number }[];
  /** How many calls the service counts it as. Default: 1. */
  weight?: number;
  /** How long to stay away after a 429 that does not say. */
  banMinutes?: number;
}

/** The local days that a request is for, and their first and last instant. */
export interface Period {
  from: string;
  to: string;
  startMs: number;
  endMs: number;
}

/** How to ask one service for a table of times and values. */
export interface Service {
  label: string;
  /** All that its answers depend on. */
  identity: unknown;
  columns: string[];
  /** For how long a whole day that was fetched serves without asking again. */
  freshMs: number;
  /** The same when a user asks for fresh data. Default: 0. */
  refreshMs?: number;
  request(period: Period, page: number, env: Environment): Request;
  /** "No data" is a reading with no rows. */
  read(reply: Reply): Reading | Promise<Reading>;
}

/** A source did not give what was asked. The message goes on from the source's name, and holds no address. */
export class FeedError extends Error {
  /** Whether the user can mend it, as with a wrong token, rather than only wait. */
  readonly isOurs: boolean;
  /** The HTTP status, for a refusal. */
  readonly status?: number;

  constructor(message: string, isOurs = false, status?: number) {
    super(message);
    this.status = status;
    this.isOurs = isOurs;
  }
}

export const NO_DATA: Reading = { units: [], rows: [] };

/** The service's own address, or the mirror's. A mirror with no path of its own gets the service's. */
export function addressOf(own: string, mirror: string | undefined, query: Record<string, string | undefined>): URL {
  const url = parseAddress(mirror ?? own);
  if (url.pathname.endsWith("/")) url.pathname += new URL(own).pathname.slice(1);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
  return url;
}

/** A service's own key goes only to its own domain, over TLS. A mirror gets the one that the case names for it. */
export function keyFor(feed: { url?: string; token?: string }, env: Environment, setting: string, domain: string) {
  if (feed.token) return tokenIn(env, feed.token);
  const url = feed.url === undefined ? undefined : parseAddress(feed.url);
  const isOwn = !url || (url.protocol === "https:" && url.hostname.endsWith(`.${domain}`));
  return (isOwn && env[setting]) || undefined;
}

export function tokenIn(env: Environment, setting: string): string {
  const token = env[setting];
  if (!token) throw new FeedError(`needs a token. Set ${setting}`, true);
  return token;
}

export function parseAddress(text: string): URL {
  if (!URL.canParse(text)) throw new FeedError("has a `url` that is not an address", true);
  return new URL(text);
}

export function refusal({ status }: Reply, reason?: string): FeedError {
  return new FeedError(
    `answered ${status}${reason ? `: ${excerpt(reason)}` : ""}`,
    status >= 400 && status < 500,
    status,
  );
}

/** A stranger's text, cut to fit in a sentence. */
export function excerpt(text: string): string {
  return JSON.stringify(text.replace(/\s+/g, " ").trim().slice(0, 200));
}

export function jsonOf({ bytes }: Reply): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

export function sentenceOf(faults: FeedError[]): string {
  return faults.length > 0 ? `${[...new Set(faults.map(({ message }) => message))].join("; ")}.` : "";
}

/** Never retried as a stage: asking again is this folder's business, within each service's limits. */
export function failure(faults: FeedError[], more = ""): Error {
  return new (faults.some(({ isOurs }) => isOurs) ? InputError : FinalError)(sentenceOf(faults) + more);
}
