import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { energyChartsAnswer, priceTable, syntheticPrice } from "../../bench/support/feed-server.ts";
import { validateCase } from "../../core/case/validate.ts";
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

test("check reads a table behind an address as it would a file", async () => {
  const server = await localServer(() => ({ body: priceTable(Date.parse(DAY), Date.parse("2025-03-03")) }));
  const path = writeCase(caseWith({ url: `${server.url}/prices`, column: "price" }));
  const { stdout } = await leeway(["check", path, "--day", DAY, "--json"]);
  expect(JSON.parse(stdout).prices.dayAhead.buy[18]).toBeCloseTo(EVENING, 9);
});

test.each([
  [{ feed: "entsoe", zone: "Belgium" }, "is not a bidding zone"],
  [{ feed: "entsoe", zon: "BE" }, 'Did you mean "zone"?'],
  [{ feed: "entso", zone: "BE" }, "must be one of entsoe, energy-charts"],
  [{ url: "file:///prices.csv", column: "p" }, "starts with http"],
  [{ url: "http://127.0.0.1/", column: "p", token: "HOME" }, "starts with LEEWAY_FEED_"],
])("a mistake in a feed is named: %j", (buy, cause) => {
  const origin = { file: "case.yaml", data: caseWith(buy), place: () => "case.yaml:1" };
  expect(() => validateCase(origin, "case")).toThrow(cause);
});
