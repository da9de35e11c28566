/** Weather forecasts from Open-Meteo: today's, and those that were made in the past. */
import { z } from "zod";
import { feedLabel, type WeatherFeed } from "../../core/series/feeds/spec.ts";
import { DAY_MS, formatInstant, HOUR_MS, MINUTE_MS } from "../../core/series/zone.ts";
import { addressOf, FeedError, jsonOf, keyFor, type Reading, type Reply, refusal, type Service } from "./service.ts";

/**
 * A plan looks 11 to 35 hours ahead. Forecasts of one day before would be fresher than that in the later hours, and
 * intervals learnt from them too narrow.
 */
const AS_FORECAST_THEN = "_previous_day2";
/** These describe the hour before their stamp. The others are instants. */
const OF_THE_HOUR_BEFORE =
  /^(?!.*_instant)(.*(radiation|irradiance)|precipitation|rain|showers|snowfall|sunshine_duration|wind_gusts|.*evapotr)/;

/** Of use without a key. */
const FREE_LIMITS = [
  { calls: 600, perMs: MINUTE_MS },
  { calls: 5000, perMs: HOUR_MS },
  { calls: 10_000, perMs: DAY_MS },
];

const replySchema = z.object({
  utc_offset_seconds: z.number().default(0),
  hourly_units: z.record(z.string(), z.string()),
  hourly: z.object({ time: z.array(z.union([z.number(), z.string()])) }).catchall(z.array(z.number().nullable())),
});

export function openMeteo(feed: WeatherFeed, variables: string[], when: "now" | "past"): Service {
  const { latitude, longitude, tilt, azimuth } = feed;
  const date = (ms: number) => formatInstant(ms).slice(0, 10);
  return {
    label: feedLabel(feed),
    identity: [feed.feed, latitude, longitude, variables, when, feed.url, ...(tilt || azimuth ? [tilt, azimuth] : [])],
    columns: variables,
    freshMs: when === "now" ? 30 * MINUTE_MS : Number.POSITIVE_INFINITY,
    request({ startMs, endMs }, _page, env) {
      const secret = keyFor(feed, env, "OPEN_METEO_API_KEY", "open-meteo.com");
      const host = `${secret ? "customer-" : ""}${when === "past" ? "previous-runs-" : ""}api.open-meteo.com`;
      const url = addressOf(`https://${host}/v1/forecast`, feed.url, {
        latitude: String(latitude),
        longitude: String(longitude),
        hourly: variables.map((name) => (when === "past" ? name + AS_FORECAST_THEN : name)).join(),
        start_date: date(startMs),
        end_date: date(endMs + HOUR_MS),
        tilt: tilt?.toString(),
        azimuth: azimuth?.toString(),
        timeformat: "unixtime",
        apikey: secret,
      });
      // One call is two weeks of ten variables.
      const weight = Math.max(1, (Math.max(1, ((endMs - startMs) / DAY_MS + 1) / 14) * variables.length) / 10);
      return { url, secret, weight, limits: feed.url || secret ? [] : FREE_LIMITS };
    },
    read: (reply) => readOpenMeteo(reply, variables),
  };
}

export function readOpenMeteo(reply: Reply, variables: string[]): Reading {
  const body = jsonOf(reply);
  const reason = z.object({ reason: z.string() }).safeParse(body).data?.reason;
  if (reply.status === 403 && /Professional/.test(reason ?? "")) {
    const advice =
      "Take that plan, or give `history` its own `weatherColumns`, so that only the day's forecast is fetched";
    throw new FeedError(`gives past forecasts only to keys of its Professional plan and above. ${advice}`, true);
  }
  if (reply.status !== 200 || reason) throw refusal(reply, reason);
  const { data } = replySchema.safeParse(body);
  if (!data) throw new FeedError("sent something other than an hourly forecast");
  const { hourly, hourly_units: units, utc_offset_seconds: offset } = data;
  // Local stamps have one offset for the whole reply, even across a clock change.
  const starts = hourly.time.map((time) => (typeof time === "number" ? time : Date.parse(`${time}Z`) / 1000 - offset));
  if (!starts.every((start, hour) => start === starts[0] + hour * 3600)) throw new FeedError("sent uneven times");
  const keys = variables.map((name) => {
    const key = [name + AS_FORECAST_THEN, name].find((sent) => Object.hasOwn(hourly, sent));
    if (!key) throw new FeedError(`sent no "${name}". Check that name in \`weatherColumns\``, true);
    return key;
  });
  const columns = keys.map((key) => (OF_THE_HOUR_BEFORE.test(key) ? hourly[key].slice(1) : hourly[key]));
  return {
    // That is its word for a variable of which it has nothing.
    units: keys.map((key) => (units[key] === "undefined" ? "" : (units[key] ?? ""))),
    rows: starts.map((start, hour) => ({
      startMs: start * 1000,
      endMs: start * 1000 + HOUR_MS,
      values: columns.map((column) => column[hour] ?? null),
    })),
    credit: "Weather data by Open-Meteo.com, CC BY 4.0",
  };
}
