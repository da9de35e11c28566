import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { energyChartsAnswer, openMeteoAnswer, priceTable } from "../../../bench/support/feed-server.ts";
import { call } from "../../../infra/feeds/call.ts";
import { periodOf } from "../../../infra/feeds/days.ts";
import { entsoe } from "../../../infra/feeds/entsoe.ts";
import { fetchFeed } from "../../../infra/feeds/index.ts";
import { takeTurn } from "../../../infra/feeds/limits.ts";
import { openMeteo } from "../../../infra/feeds/open-meteo.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/folders.ts";
import { localServer } from "../../support/servers.ts";
import { acknowledgement, publication, timeSeries } from "./replies.ts";

const DAY = { from: "2025-03-02", to: "2025-03-02", isPlan: true };
const NEXT = { from: "2025-03-03", to: "2025-03-03", isPlan: true };
const TOKEN = "0a1b2c3d-secret";

function newCaller({ env = {}, isPatient = false } = {}) {
  const artifacts = new Artifacts(folderStore(tempFolder()));
  const caller = { artifacts, env, isPatient };
  const fetch = async (feed, need = DAY, more = {}) => {
    const wanted = { file: "f", feed, timezone: "UTC", daysAhead: 0, variables: [], teaches: false, ...more };
    const fetched = await fetchFeed(caller, wanted, need);
    const text = Buffer.from(await artifacts.getBytes(fetched.content)).toString();
    return { ...fetched, lines: text.trim().split("\n") };
  };
  return { caller, fetch, store: artifacts.store };
}

const charts = ({ url }) => ({ feed: "energy-charts", zone: "DE-LU", url });

test("ENTSO-E is asked as it documents, page by page, and its token is stored nowhere", async () => {
  const day = { start: "2025-03-01T23:00Z", end: "2025-03-02T23:00Z" };
  const others = Array(100).fill(timeSeries({ ...day, points: { 1: 9 }, sequence: 2 }));
  const server = await localServer(({ url }) => ({
    body: url.searchParams.has("offset")
      ? publication(timeSeries({ ...day, points: { 1: 40 } }), `<echo>${TOKEN}</echo>`)
      : publication(...others),
  }));
  const { fetch, store } = newCaller({ env: { LEEWAY_FEED_A: TOKEN } });
  const feed = { feed: "entsoe", zone: "BE", url: server.url, token: "LEEWAY_FEED_A" };
  const { lines, replies } = await fetch(feed, DAY, { timezone: "Europe/Brussels" });
  expect([lines[0], lines[1], lines.length]).toEqual(["time,price (EUR/MWh)", "2025-03-01T23:00:00Z,40", 25]);
  expect(replies).toHaveLength(2);
  expect(server.asked[1].url.pathname).toBe("/api");
  expect(Object.fromEntries(server.asked[1].url.searchParams)).toEqual({
    securityToken: TOKEN,
    documentType: "A44",
    "contract_MarketAgreement.type": "A01",
    in_Domain: "10YBE----------2",
    out_Domain: "10YBE----------2",
    periodStart: "202503012300",
    periodEnd: "202503022300",
    offset: "100",
  });
  for (const key of await store.list("")) expect(Buffer.from(await store.get(key)).toString()).not.toContain(TOKEN);

  server.answer = ({ url }) => ({ status: 400, body: acknowledgement(`Bad ${url.searchParams.get("securityToken")}`) });
  await expect(fetch(feed, NEXT)).rejects.toThrow('ENTSO-E BE answered 400: "Bad [secret]".');
});

test("a whole day of prices is asked for once, unless a user asks afresh", async () => {
  const server = await localServer(energyChartsAnswer);
  const { fetch } = newCaller();
  expect((await fetch(charts(server))).lines).toEqual((await fetch(charts(server))).lines);
  expect(server.asked).toHaveLength(1);
  await fetch(charts(server), { ...DAY, refresh: true });
  expect(server.asked).toHaveLength(2);
});

test("a second source serves where the first is down or has no data, and only then", async () => {
  const first = await localServer(energyChartsAnswer);
  const second = await localServer(() => ({ body: priceTable(Date.parse(DAY.from), Date.parse("2025-03-06")) }));
  const feed = { ...charts(first), backup: { feed: "url", url: second.url, column: "price" } };
  const { fetch } = newCaller();
  await fetch(feed);
  expect(second.asked).toEqual([]);
  for (const [status, day, cause] of [
    [503, "2025-03-03", "answered 503"],
    [404, "2025-03-04", "has no data for 2025-03-04"],
  ]) {
    first.answer = () => ({ status });
    const { lines, notes, fault } = await fetch(feed, { from: day, to: day });
    expect([lines.length, fault]).toEqual([25, undefined]);
    expect(notes).toEqual([`Energy-Charts DE-LU ${cause}. ${new URL(second.url).host} stood in.`]);
  }
});

test("Retry-After keeps every later call away, and a patient one sits it out", async () => {
  const server = await localServer(() => ({ status: 429, headers: { "retry-after": "3600" } }));
  const { fetch } = newCaller({ isPatient: true });
  await expect(fetch(charts(server))).rejects.toThrow("is not to be asked again before");
  await expect(fetch(charts(server), NEXT)).rejects.toThrow("is not to be asked again before");
  expect(server.asked).toHaveLength(1);

  const times = [];
  server.answer = (asked) =>
    times.push(Date.now()) > 1 ? energyChartsAnswer(asked) : { status: 429, headers: { "retry-after": "1" } };
  expect((await newCaller({ isPatient: true }).fetch(charts(server))).lines).toHaveLength(25);
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(1000);
});

test("calls side by side keep to a limit by the minute", async () => {
  const server = await localServer(() => ({}));
  const { caller } = newCaller();
  const limits = [{ calls: 2, perMs: 60_000 }];
  const calls = await Promise.allSettled([1, 2, 3].map(() => call(caller, { url: new URL(server.url), limits })));
  expect([server.asked.length, calls[2].status]).toEqual([2, "rejected"]);
});

test("with leave to estimate, a service that is down leaves the days that were kept, and never nothing", async () => {
  const server = await localServer(energyChartsAnswer);
  const { fetch } = newCaller();
  const { lines } = await fetch(charts(server));
  await server.close();
  await expect(fetch(charts(server), NEXT)).rejects.toThrow("could not be reached");
  const late = { ...NEXT, estimate: true };
  expect(await fetch(charts(server), late)).toMatchObject({ lines, fault: expect.stringContaining("not be reached") });
  await expect(newCaller().fetch(charts(server), late)).rejects.toThrow("no earlier days to estimate from");
});

test("a plan learns from forecasts made two days before, and a backtest sees no others", async () => {
  const server = await localServer((asked) => openMeteoAnswer(asked, (name) => (name.endsWith("day2") ? 2 : 0)));
  const feed = { feed: "open-meteo", latitude: 63.4, longitude: 10.1, pastDays: 1, url: server.url };
  const weather = { variables: ["wind_speed_100m"], teaches: true };
  const values = ({ lines }) => lines.slice(1).map((line) => Number(line.split(",")[1]));
  const { fetch } = newCaller();
  expect(values(await fetch(feed, DAY, weather))).toEqual([...Array(24).fill(2), ...Array(24).fill(0)]);
  expect(values(await fetch(feed, { ...DAY, isPlan: false }, weather))).toEqual(Array(48).fill(2));
  expect(server.asked.at(-1).url.searchParams.get("start_date")).toBe(DAY.from);
});

test("an address gets its days and its token, and messages show only its host", async () => {
  const server = await localServer(() => ({ body: "time,kW\n" }));
  const { fetch } = newCaller({ env: { LEEWAY_FEED_A: TOKEN } });
  const feed = { feed: "url", url: `${server.url}/private/{from}.csv`, token: "LEEWAY_FEED_A" };
  await fetch(feed);
  await fetch({ ...feed, url: `${server.url}/?key={token}` });
  expect(server.asked.map(({ url, headers }) => [url.pathname + url.search, headers.authorization])).toEqual([
    ["/private/2025-03-02.csv", `Bearer ${TOKEN}`],
    [`/?key=${TOKEN}`, undefined],
  ]);
  server.answer = () => ({ status: 403 });
  await expect(fetch(feed)).rejects.toThrow(new RegExp(`^${new URL(server.url).host} answered 403.$`));
});

const meteo = ({ url }, more) => ({ feed: "open-meteo", latitude: 63.4, longitude: 10.1, pastDays: 1, url, ...more });
const WIND = { variables: ["wind_speed_100m"], teaches: true };
const PRICES = { uses: [{ source: { column: "price" }, isPast: false }] };
const pricesOf = (from, to) => ({ body: priceTable(Date.parse(from), Date.parse(to)) });

test("a service's key goes to that service, and to no mirror or backup", async () => {
  const env = { ENTSOE_TOKEN: TOKEN, OPEN_METEO_API_KEY: TOKEN };
  const server = await localServer(() => ({ status: 404 }));
  const { fetch } = newCaller({ env });
  const mirror = { feed: "entsoe", zone: "BE", url: server.url };
  await expect(fetch({ ...mirror, backup: mirror })).rejects.toThrow("404");
  await expect(fetch(meteo(server, { backup: { url: server.url } }), DAY, WIND)).rejects.toThrow("404");
  expect(server.asked.length).toBeGreaterThanOrEqual(4);
  expect(JSON.stringify(server.asked)).not.toContain(TOKEN);
  // These requests are only made up, not sent.
  const keyed = (service) => service.request(periodOf(DAY.from, DAY.to, "UTC"), 0, env).url.href.includes(TOKEN);
  const addresses = [
    undefined,
    "https://web-api.tp.entsoe.eu",
    "http://web-api.tp.entsoe.eu",
    "https://entsoe.eu.example",
  ];
  expect(addresses.map((url) => keyed(entsoe({ ...mirror, url })))).toEqual([true, true, false, false]);
  expect(keyed(openMeteo(meteo({}), [], "past"))).toBe(true);
});

test.each([
  ["a maintenance page", { body: "<html><body><h1>Back soon</h1></body></html>" }, "cannot be read"],
  ["a table without the day", pricesOf("2025-02-01", "2025-02-02"), "has not all of 2025-03-02"],
])("%s leads to the backup, and does not replace the last good table", async (_, bad, cause) => {
  const [first, second] = [await localServer(() => bad), await localServer(() => pricesOf(DAY.from, NEXT.from))];
  const feed = { feed: "url", url: first.url, backup: { feed: "url", url: second.url } };
  const { fetch } = newCaller();
  const { lines, notes } = await fetch(feed, DAY, PRICES);
  expect([lines.length, notes]).toEqual([25, [expect.stringMatching(`${cause}.* stood in`)]]);
  second.answer = first.answer;
  await fetch(feed, DAY, PRICES).catch(() => {});
  expect(await fetch(feed, { ...DAY, estimate: true }, PRICES)).toMatchObject({
    lines,
    fault: expect.stringContaining(cause),
  });
});

test("where both price services lack a day, earlier days serve an estimate", async () => {
  const server = await localServer((asked) =>
    asked.url.pathname === "/api"
      ? { body: acknowledgement("No matching data") }
      : energyChartsAnswer(asked, Date.parse(DAY.from)),
  );
  const feed = { ...charts(server), backup: { feed: "entsoe", zone: "DE-LU", url: server.url } };
  const { lines, fault } = await newCaller().fetch(feed, { ...DAY, estimate: true });
  expect([lines.length, fault]).toEqual([
    1 + 7 * 24,
    expect.stringMatching(/Energy-Charts.*no data.*ENTSO-E.*no data/),
  ]);
});

test("a host is asked one thing at a time, however many sites there are", async () => {
  let [open, most] = [0, 0];
  const server = await localServer(async (asked) => {
    most = Math.max(most, ++open);
    await sleep(20);
    open--;
    return openMeteoAnswer(asked, () => 1);
  });
  const { fetch } = newCaller();
  await Promise.all([1, 2, 3, 4, 5, 6, 7, 8].map((latitude) => fetch(meteo(server, { latitude }), DAY, WIND)));
  expect([server.asked.length, most]).toEqual([16, 1]);
});

test("what came before a late refusal is kept, and a period that is too long is asked for by the month", async () => {
  const daysOf = ({ url }) =>
    (Date.parse(url.searchParams.get("end")) - Date.parse(url.searchParams.get("start"))) / 86_400_000;
  let isDown = true;
  const server = await localServer((asked) => {
    if (daysOf(asked) > 31) return { status: 400 };
    return isDown && server.asked.length > 2 ? { status: 503 } : energyChartsAnswer(asked);
  });
  const { fetch } = newCaller();
  const months = { from: "2025-01-01", to: "2025-02-25" };
  expect((await fetch(charts(server), months)).fault).toContain("503");
  isDown = false;
  expect((await fetch(charts(server), months)).lines).toHaveLength(1 + 56 * 24);
  expect(server.asked.map((asked) => Math.round(daysOf(asked)))).toEqual([56, 28, 28, 28]);
});

test("Open-Meteo's calls are weighed by their days and variables, against its limit for a day too", async () => {
  const request = openMeteo(meteo({}), Array(20).fill("rain"), "past").request(
    periodOf("2025-01-01", "2025-12-15", "UTC"),
    0,
    {},
  );
  expect(request.weight).toBe((350 / 14) * 2);
  const daily = { ...request, limits: request.limits.slice(-1) };
  const { caller } = newCaller();
  for (let calls = 0; calls < 10_000; calls += 50) await takeTurn(caller, daily);
  await expect(takeTurn(caller, daily)).rejects.toThrow("is not to be asked again before");
});

test("a key whose plan has no past forecasts, and a variable that has none, are each named", async () => {
  const refused = {
    status: 403,
    body: JSON.stringify({ error: true, reason: "requires the API Professional or Enterprise plan" }),
  };
  const server = await localServer((asked) =>
    asked.url.search.includes("day2") ? refused : openMeteoAnswer(asked, () => 1),
  );
  await expect(newCaller().fetch(meteo(server), DAY, WIND)).rejects.toThrow(/Professional plan.*`weatherColumns`/);
  expect((await newCaller().fetch(meteo(server), DAY, { ...WIND, teaches: false })).lines).toHaveLength(25);

  server.answer = (asked) => {
    const { body } = openMeteoAnswer(asked, (name) => (name === "cloud_cover_low_previous_day2" ? null : 1));
    return { body: body.replace('_day2":"%"', '_day2":"undefined"') };
  };
  const clouds = { variables: ["cloud_cover_low", "temperature_2m"], teaches: true };
  await expect(newCaller().fetch(meteo(server), DAY, clouds)).rejects.toThrow(
    'keeps no past forecasts of "cloud_cover_low"',
  );
});

test("a redirect that loses the token says where it leads", async () => {
  const other = await localServer(() => ({ status: 401 }));
  const server = await localServer(() => ({ status: 302, headers: { location: other.url } }));
  const fetching = newCaller({ env: { LEEWAY_FEED_A: TOKEN } }).fetch({
    feed: "url",
    url: server.url,
    token: "LEEWAY_FEED_A",
  });
  await expect(fetching).rejects.toThrow(`redirects to ${new URL(other.url).host}, which is not sent the token`);
});
