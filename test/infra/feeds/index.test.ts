import { expect, test } from "vitest";
import { energyChartsAnswer, openMeteoAnswer, priceTable } from "../../../bench/support/feed-server.ts";
import { call } from "../../../infra/feeds/call.ts";
import { fetchFeed } from "../../../infra/feeds/index.ts";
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
  const { fetch, store } = newCaller({ env: { ENTSOE_TOKEN: TOKEN } });
  const feed = { feed: "entsoe", zone: "BE", url: server.url };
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
  const calls = await Promise.allSettled([1, 2, 3].map(() => call(caller, { url: new URL(server.url), perMinute: 2 })));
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
