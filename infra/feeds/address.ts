/** Any table behind an address. */
import { InputError } from "../../core/errors.ts";
import { type AddressFeed, feedLabel, PRICE_COLUMN } from "../../core/series/feeds/spec.ts";
import { DataFiles } from "../files/index.ts";
import type { Environment } from "../paths.ts";
import { FeedError, type Period, parseAddress, type Request, refusal, type Service, tokenIn } from "./service.ts";

export function addressRequest({ url, token }: AddressFeed, { from, to }: Period, env: Environment): Request {
  const secret = token && tokenIn(env, token);
  const filled = url
    .replaceAll("{from}", from)
    .replaceAll("{to}", to)
    .replaceAll("{token}", encodeURIComponent(secret ?? ""));
  return { url: parseAddress(filled), secret, bearer: Boolean(secret) && !url.includes("{token}") };
}

/** A table that stands behind a price service, and so must give rows as that does. */
export function pricesAt(feed: AddressFeed & { column: string; unit?: string }, timezone: string): Service {
  const label = feedLabel(feed);
  return {
    label,
    identity: feed,
    columns: [PRICE_COLUMN],
    freshMs: Number.POSITIVE_INFINITY,
    request: (period, _page, env) => addressRequest(feed, period, env),
    async read(reply) {
      if (reply.status !== 200) throw refusal(reply);
      const files = new DataFiles("/", async () => reply.bytes);
      const { starts, ends, values, unit } = await files
        .column({ file: "reply" }, feed.column, timezone)
        .catch((error) => {
          throw error instanceof InputError
            ? new FeedError(`cannot be read: ${error.message.slice(0, -1)}`, true)
            : error;
        });
      const known = feed.unit ?? unit;
      if (known === null) throw new FeedError("states no unit. Give the backup a `unit`", true);
      const rows = Array.from(values, (price, at) => ({
        startMs: starts[at],
        endMs: ends[at],
        values: [Number.isNaN(price) ? null : price],
      }));
      return { units: [known], rows };
    },
  };
}
