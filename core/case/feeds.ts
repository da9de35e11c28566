import type { Feed } from "../series/feeds/spec.ts";
import type { WantedFeed } from "../series/feeds/wanted.ts";
import { isObject } from "./faults.ts";
import type { CaseSpec } from "./schema.ts";

interface FromFeed {
  file: string;
  feed: Feed;
  weatherColumns?: string[];
}

/** Each feed that a case names, once, with all that the case wants of it. */
export function feedsIn(spec: CaseSpec): WantedFeed[] {
  const { timezone, intraday } = spec as CaseSpec & { intraday?: { lookAheadHours: number } };
  const daysAhead = Math.ceil((intraday?.lookAheadHours ?? 0) / 24);
  const wanted = new Map<string, WantedFeed>();
  const visit = (part: unknown, parent?: { history?: { weatherColumns?: string[] } }): void => {
    if (!isObject(part)) return;
    if (!isFromFeed(part)) {
      for (const inner of Object.values(part)) visit(inner, part);
      return;
    }
    const { file, feed } = part;
    const found = wanted.get(file) ?? { file, feed, timezone, daysAhead, variables: [], teaches: false };
    wanted.set(file, found);
    if (feed.feed !== "open-meteo") return;
    const own = parent?.history?.weatherColumns;
    found.variables = [...new Set([...found.variables, ...(part.weatherColumns ?? own ?? [])])].sort();
    found.teaches ||= !own?.length;
  };
  visit(spec);
  return [...wanted.values()];
}

export function isFromFeed(source: object): source is FromFeed {
  return "feed" in source && isObject(source.feed) && "file" in source;
}
