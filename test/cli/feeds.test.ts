import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { inlineCase, openCase } from "../../activities/case/index.ts";
import { ownWeather } from "../../activities/case/weather.ts";
import { withFetchedFeeds } from "../../app/feeds.ts";
import { energyChartsAnswer, openMeteoAnswer, priceTable, syntheticPrice } from "../../bench/support/feed-server.ts";
import { feedsIn } from "../../core/case/feeds.ts";
import { learntSeries } from "../../core/case/learnt.ts";
import { validateCase } from "../../core/case/validate.ts";
import { openMeteo } from "../../infra/feeds/open-meteo.ts";
import { leeway, tempFolder } from "../support/index.ts";
import { localServer } from "../support/servers.ts";
import { writeCase } from "../workflows/cases.ts";

const DAY = "2025-03-02";
const EVENING = syntheticPrice(Date.parse(`${DAY}T18:00Z`)) / 1000;

const caseWith = (buy, sell = 0) => ({
  currency: "EUR",
  prices: { dayAhead: { buy, sell }, realTime: { buy: 1, sell: 0 } },
  microgrids: [{ id: "site", load: { electric: 100, heat: 0 }, grid: { maxKw: 200 } }],
});

test("a run on a feed asks once for two series, credits it, and audits once the service is gone", async () => {
  const server = await localServer(energyChartsAnswer);
  const feed = { feed: "energy-charts", zone: "DE-LU", url: server.url };
  const cwd = tempFolder();
  const path = writeCase(caseWith({ ...feed, add: 0.04 }, feed), cwd);
  const run = await leeway(["run", path, "--day", DAY, "--out", "out", "--engine", "inline"], { cwd });
  expect([run.status, run.stderr]).toEqual([0, expect.stringContaining("synthetic prices")]);
  expect(server.asked).toHaveLength(1);
  const { prices, runId } = JSON.parse(readFileSync(join(cwd, "out/plan.json"), "utf8"));
  expect(prices.dayAhead.buy[18]).toBeCloseTo(EVENING + 0.04, 9);
  expect(prices.dayAhead.sell[18]).toBeCloseTo(EVENING, 9);

  await server.close();
  const audit = await leeway(["audit", runId], { cwd });
  expect([audit.status, audit.stdout]).toEqual([0, expect.stringContaining("fetchFeed")]);
});

const prices = () => ({ body: priceTable(Date.parse(DAY), Date.parse("2025-03-03")) });

test("check reads a table behind an address as it would a file, through HTTP_PROXY", async () => {
  const [server, proxy] = [await localServer(() => ({ status: 403 })), await localServer(prices)];
  const path = writeCase(caseWith({ url: `${server.url}/prices`, column: "price" }));
  const env = { HTTP_PROXY: proxy.url, http_proxy: proxy.url, NO_PROXY: "", no_proxy: "" };
  const { stdout } = await leeway(["check", path, "--day", DAY, "--json"], { env });
  expect(JSON.parse(stdout).prices.dayAhead.buy[18]).toBeCloseTo(EVENING, 9);
  expect([server.asked, proxy.asked[0].url.href]).toEqual([[], `${server.url}/prices`]);
});

test("keys in a feed's address reach the feed, and nothing that a run writes", async () => {
  const keys = ["Zx81Lq07mmT4a9Rk", "open-sesame"];
  const [down, server] = [await localServer(() => ({ body: "<html>Back soon</html>" })), await localServer(prices)];
  const rest = `/${keys[0]}/prices?zone=BE&api_key=${keys[1]}`;
  const cwd = tempFolder();
  const path = writeCase(caseWith({ url: down.url + rest, column: "price", backup: { url: server.url + rest } }), cwd);
  const run = await leeway(["run", path, "--day", DAY, "--out", "out"], { cwd });
  expect([run.status, server.asked[0].url.href]).toEqual([0, server.url + rest]);
  const files = readdirSync(cwd, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const telling = files
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((file) => keys.some((key) => readFileSync(file).includes(key)));
  expect(telling).toEqual([path]);
});

test("a roof's tilt and azimuth are asked for, with the sun on its plane", () => {
  const data = caseWith(0.2);
  const weather = { feed: "open-meteo", latitude: 51, longitude: 4, tilt: 35, azimuth: -20 };
  data.microgrids[0].solar = { capacityKw: 9, history: { file: "roof.csv", column: "kW" }, weather };
  const [{ feed, variables }] = feedsIn(validateCase({ file: "case.yaml", data, place: () => "" }, "case").spec);
  const { url } = openMeteo(feed, variables, "now").request({ startMs: 0, endMs: 0 }, 0, {});
  expect(url.search).toMatch(/global_tilted_irradiance.*tilt=35&azimuth=-20/);
});

test("a meter export and coordinates are enough to learn the wind", async () => {
  const kmh = (ms) => 25 + 15 * Math.sin(ms / 4.1e7) + 8 * Math.sin(ms / 1.3e7);
  const kw = (ms) => Math.min(400, (kmh(ms) / 45) ** 3 * 400);
  const server = await localServer((asked) =>
    openMeteoAnswer(asked, (name, ms) => (name.includes("speed") ? kmh(ms) : 5)),
  );
  const cwd = tempFolder();
  const hours = Array.from({ length: 50 * 24 }, (_, hour) => Date.parse("2025-01-10") + hour * 3_600_000);
  writeFileSync(
    join(cwd, "meter.csv"),
    `time,kW\n${hours.map((ms) => `${new Date(ms).toISOString()},${kw(ms)}`).join("\n")}`,
  );
  const content = caseWith(0.2);
  const weather = { feed: "open-meteo", latitude: 63.4, longitude: 10.1, pastDays: 60, url: server.url };
  content.microgrids[0].wind = {
    capacityKw: 400,
    history: { file: "meter.csv", column: "kW" },
    weather,
    trainingSteps: 20,
  };
  const path = writeCase(content, cwd);
  const run = await leeway(["run", path, "--day", DAY, "--out", "out", "--engine", "inline"], { cwd });
  expect([run.status, run.stderr]).toEqual([0, expect.stringContaining("Open-Meteo.com, CC BY 4.0")]);
  const { learnt } = JSON.parse(readFileSync(join(cwd, "out/plan.json"), "utf8")).microgrids[0].wind;
  expect(learnt.trainingDays).toBe(50);
  expect(learnt.features.find(({ selected }) => selected).name).toContain("wind_speed");

  vi.stubEnv("LEEWAY_HOME", tempFolder());
  const file = await withFetchedFeeds(await openCase(path), DAY);
  const [speed] = await ownWeather(file, learntSeries(file.spec)[0], "coming");
  expect([speed.starts[0] <= hours[0], speed.ends.at(-1)]).toEqual([true, Date.parse("2025-03-03")]);
  for (const [at, ms] of speed.starts.entries()) expect(speed.values[at]).toBeCloseTo(kmh(ms) / 3.6, 5);
  expect(JSON.parse(JSON.stringify(await inlineCase(file, DAY))).microgrids[0].wind.weather).toEqual(weather);
});

test.each([
  [{ feed: "entsoe", zone: "Belgium" }, "is not a bidding zone"],
  [{ feed: "entsoe", zon: "BE" }, 'Did you mean "zone"?'],
  [{ feed: "entsoe", zone: "Belgium", rates: [{ price: 0.1 }] }, "is not a bidding zone"],
  [{ file: "prices.csv", scale: true }, "buy.scale: must be a number"],
  [{ rates: [{ price: 0.1 }], taxx: 0.2 }, 'Did you mean "tax"?'],
  [{ feed: "entso", zone: "BE" }, "must be one of entsoe, energy-charts"],
  [{ url: "file:///prices.csv", column: "p" }, "starts with http"],
  [{ url: "http://127.0.0.1/", column: "p", token: "HOME" }, "starts with LEEWAY_FEED_"],
])("a mistake in a feed is named: %j", (buy, cause) => {
  const origin = { file: "case.yaml", data: caseWith(buy), place: () => "case.yaml:1" };
  expect(() => validateCase(origin, "case")).toThrow(cause);
});
