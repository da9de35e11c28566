import type { Environment } from "../paths.ts";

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
  /** The service's stated limit. A mirror has none but what it says in `Retry-After`. */
  perMinute?: number;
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

  constructor(message: string, isOurs = false) {
    super(message);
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

export function parseAddress(text: string): URL {
  if (!URL.canParse(text)) throw new FeedError("has a `url` that is not an address", true);
  return new URL(text);
}

export function refusal({ status }: Reply, reason?: string): FeedError {
  return new FeedError(`answered ${status}${reason ? `: ${excerpt(reason)}` : ""}`, status >= 400 && status < 500);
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
