/** Day-ahead prices from ENTSO-E's Transparency Platform. */
import { feedLabel, PRICE_COLUMN, type PriceFeed } from "../../core/series/feeds/spec.ts";
import { ZONE_CODES, zoneName } from "../../core/series/feeds/zones.ts";
import { DAY_MS, MINUTE_MS } from "../../core/series/zone.ts";
import { childrenOf, parseXml, textAt, type XmlNode } from "../files/xml.ts";
import {
  addressOf,
  excerpt,
  FeedError,
  keyFor,
  NO_DATA,
  type Reading,
  type Reply,
  type Row,
  refusal,
  type Service,
} from "./service.ts";

const ADDRESS = "https://web-api.tp.entsoe.eu/api";
const DAY_AHEAD = "A01";
/** The curve type in which a point is left out where the price does not change. */
const ONLY_CHANGES = "A03";
const SERIES_A_PAGE = 100;
const LONGEST_PERIOD_MS = 370 * DAY_MS;

export function entsoe(feed: Omit<PriceFeed, "backup">): Service {
  const code = ZONE_CODES[zoneName(feed.zone) ?? ""] ?? feed.zone;
  const stamp = (ms: number) => new Date(ms).toISOString().slice(0, 16).replace(/\D/g, "");
  return {
    label: feedLabel(feed),
    identity: [feed.feed, code, feed.url],
    columns: [PRICE_COLUMN],
    freshMs: Number.POSITIVE_INFINITY,
    request({ startMs, endMs }, page, env) {
      const secret = keyFor(feed, env, "ENTSOE_TOKEN", "entsoe.eu");
      if (!secret && !feed.url) throw new FeedError("needs a token. Set ENTSOE_TOKEN", true);
      const url = addressOf(ADDRESS, feed.url, {
        securityToken: secret,
        documentType: "A44",
        "contract_MarketAgreement.type": DAY_AHEAD,
        in_Domain: code,
        out_Domain: code,
        periodStart: stamp(startMs),
        periodEnd: stamp(endMs),
        offset: page > 0 ? String(page * SERIES_A_PAGE) : undefined,
      });
      return { url, secret, limits: feed.url ? [] : [{ calls: 400, perMs: MINUTE_MS }], banMinutes: 10 };
    },
    read: readEntsoe,
  };
}

export function readEntsoe(reply: Reply): Reading {
  const root = documentIn(reply);
  // "No data" and a bad token come with the same code, and with any status.
  const reason = root?.name === "Acknowledgement_MarketDocument" ? textAt(root, "Reason", "text") : undefined;
  if (reply.status === 401 || /token|unauthori[sz]ed|authenticat/i.test(reason ?? "")) {
    throw new FeedError("refused the token. Check ENTSOE_TOKEN, or `token` for a mirror", true);
  }
  if (reply.status === 403) throw refusal(reply, reason ?? reply.bytes.toString().replace(/<[^<>]*>/g, " "));
  if (/no matching data/i.test(reason ?? "")) return NO_DATA;
  if (reply.status !== 200 || reason !== undefined) throw refusal(reply, reason);
  if (root?.name !== "Publication_MarketDocument") throw new FeedError("sent something other than a price document");

  const all = childrenOf(root, "TimeSeries");
  const wanted = all.filter(isCoupledAuction);
  const units = new Set(wanted.map(unitOf));
  if (units.size > 1) throw new FeedError(`mixes prices in ${[...units].join(" and ")}`);
  return {
    units: [...units],
    rows: withoutOverlaps(wanted.flatMap((series) => childrenOf(series, "Period").flatMap((at) => rowsOf(series, at)))),
    credit: "ENTSO-E Transparency Platform",
    hasMore: all.length >= SERIES_A_PAGE,
  };
}

/** Germany and Austria have a second auction for the same day. The resolution does not tell the two apart. */
function isCoupledAuction(series: XmlNode): boolean {
  const sequence = textAt(series, "classificationSequence_AttributeInstanceComponent.position") || "1";
  return Number(sequence) === 1 && (textAt(series, "contract_MarketAgreement.type") || DAY_AHEAD) === DAY_AHEAD;
}

function unitOf(series: XmlNode): string {
  const [currency, energy] = [textAt(series, "currency_Unit.name"), textAt(series, "price_Measure_Unit.name")];
  if (!currency || !energy) throw new FeedError("sent prices without their unit");
  return `${currency}/${energy.replace(/^MWH$/, "MWh")}`;
}

function rowsOf(series: XmlNode, period: XmlNode): Row[] {
  const [firstMs, lastMs] = ["start", "end"].map((edge) => Date.parse(textAt(period, "timeInterval", edge)));
  const resolution = textAt(period, "resolution");
  const [, count, unit] = /^PT([1-9]\d*)([MH])$/.exec(resolution) ?? [];
  const stepMs = Number(count) * (unit === "H" ? 60 : 1) * MINUTE_MS;
  if (!(stepMs > 0)) throw new FeedError(`sent the resolution ${excerpt(resolution)}, which is not known`);
  if (!(lastMs - firstMs <= LONGEST_PERIOD_MS)) throw new FeedError("sent a period whose times cannot be right");
  const prices = new Map(
    childrenOf(period, "Point").map((point) => [Number(textAt(point, "position")), textAt(point, "price.amount")]),
  );
  const repeats = textAt(series, "curveType") === ONLY_CHANGES;
  const rows: Row[] = [];
  let price = Number.NaN;
  for (let position = 1, startMs = firstMs; startMs < lastMs; position++, startMs += stepMs) {
    if (prices.has(position) || !repeats) price = Number(prices.get(position) || Number.NaN);
    if (Number.isFinite(price)) rows.push({ startMs, endMs: startMs + stepMs, values: [price] });
  }
  return rows;
}

/** A day can come twice in one auction, as quarter hours and as their hourly means. */
function withoutOverlaps(rows: Row[]): Row[] {
  let reachedMs = Number.NEGATIVE_INFINITY;
  return rows
    .sort((one, other) => one.startMs - other.startMs || one.endMs - other.endMs)
    .filter(({ startMs, endMs }) => {
      if (startMs < reachedMs) return false;
      reachedMs = endMs;
      return true;
    });
}

/** Undefined for anything that is not whole XML, such as a page of HTML or a reply that was cut short. */
function documentIn({ bytes }: Reply): XmlNode | undefined {
  try {
    return parseXml("reply", bytes.toString());
  } catch {
    return undefined;
  }
}
