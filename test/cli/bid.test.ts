/** Bids and backtests through the command line, on a synthetic market whose prices are changed behind their backs. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { energyChartsAnswer } from "../../bench/support/feed-server.ts";
import { mean, total } from "../../core/numbers.ts";
import { syntheticMarket } from "../core/forecast/prices/market.ts";
import { leeway, tempFolder } from "../support/index.ts";
import { localServer } from "../support/servers.ts";
import { readJson, writeCase } from "../workflows/cases.ts";

/** Berlin's clocks go forward on `DAY`. */
const [EVE, DAY] = ["2025-03-29", "2025-03-30"];
const DAY_START_MS = Date.parse("2025-03-29T23:00Z");
const SPREAD = 0.05;
const BATTERY = { id: "battery", kind: "battery", capacityKwh: 800, maxKw: 200, efficiency: 0.95 };
/** Its power costs 0.062 a kWh. */
const ENGINE = { id: "engine", kind: "converter", from: "gas", to: "electric", efficiency: 0.5, maxKw: 1000 };
const MEASURED_LOAD = { electric: { forecast: 100, lower: 90, upper: 110, actual: 100 } };
const HOURS = syntheticMarket(92, 5)
  .slice(60)
  .flatMap(({ date, values, wind }) =>
    values.map((price, hour) => ({ ms: Date.parse(date) + hour * 3.6e6, price, wind: wind[hour] })),
  );
const priceAt = (time) => HOURS.findLast(({ ms }) => ms <= Date.parse(time)).price;

/** A folder with a case. `change` gives each price from `DAY` on. */
function siteWith(more, change = (price): unknown => price) {
  const cwd = tempFolder();
  const rows = HOURS.map(({ ms, price, wind }) => [
    new Date(ms).toISOString(),
    ms < DAY_START_MS ? price : change(price),
    wind,
  ]);
  writeFileSync(join(cwd, "spot.csv"), ["time,price,wind", ...rows].join("\n"));
  const around = (spread) => ({ buy: { base: "auction", add: spread }, sell: { base: "auction", add: -spread } });
  const path = writeCase(
    {
      ...{ timezone: "Europe/Berlin", currency: "EUR" },
      auction: { price: { file: "spot.csv", column: "price", weatherColumns: ["wind"] }, lotKw: 100 },
      prices: { dayAhead: around(0), realTime: around(SPREAD), gas: 0.3 },
      ...more,
    },
    cwd,
  );
  async function run(command, ...options) {
    const ended = await leeway([command, path, ...options, "--out", command, "--engine", "inline"], { cwd });
    expect(ended.status, ended.stderr).toBe(0);
    return ended.stdout;
  }
  function table(name) {
    const [head, ...lines] = readFileSync(join(cwd, name), "utf8").trim().split(/\r?\n/);
    const cellsOf = (line) => line.split(",").map((cell, at) => [head.split(",")[at], Number(cell) || cell]);
    return lines.map((line) =>
      Object.fromEntries(cellsOf(line).map(([name, cell]) => [name, cell === "0" ? 0 : cell])),
    );
  }
  return { cwd, run, table };
}

/** What the rows of bids.csv and blocks.csv come to in a step, worked out as an exchange would. */
function clearedKw(curves, blocks, time) {
  const price = priceAt(time);
  const points = curves.filter((row) => row.time === time);
  const at = points.findIndex((point) => point.price > price);
  const [low, high] = [points[at - 1], points[at]];
  const accepted = blocks.filter((row) => {
    const run = blocks.filter(({ block }) => block === row.block);
    return row.time === time && (row.price - mean(run.map((own) => priceAt(own.time)))) * row.kw >= 0;
  });
  const curveKw = low.kw + ((high.kw - low.kw) * (price - low.price)) / (high.price - low.price);
  return curveKw + total(accepted.map(({ kw }) => kw));
}

test("quarter-hour bids need no price of their day, and what clears of their curves and blocks is firm", async () => {
  const engine = { ...ENGINE, minKw: 600, minUpHours: 3 };
  const spec = {
    stepMinutes: 15,
    microgrids: [{ id: "site", load: { electric: 200 }, grid: { maxKw: 2000 }, devices: [engine] }],
  };
  const [known, unknown] = [siteWith(spec), siteWith(spec, () => "")];
  await Promise.all([known, unknown].map(({ run }) => run("bid", "--day", DAY)));
  const [curves, blocks] = ["bid/bids.csv", "bid/blocks.csv"].map(known.table);
  expect(["bid/bids.csv", "bid/blocks.csv"].map(unknown.table)).toEqual([curves, blocks]);

  const { curveOrders, blockOrders } = readJson(known.cwd, "bid/nordpool.json");
  expect(curveOrders[0].curves).toHaveLength(92);
  const periods = blockOrders[0].blocks.flatMap(({ price, periods }) => periods.map(({ volume }) => [price, volume]));
  expect(periods).toEqual(blocks.map(({ price, kw }) => [expect.closeTo(1000 * price, 6), kw / 1000]));

  await known.run("run", "--day", DAY, "--bids", "bid/bids.csv");
  const { times, microgrids } = readJson(known.cwd, "run/plan.json");
  const { gridBuyKw, gridSellKw, engineKw } = microgrids[0].schedule;
  const firmKw = times.map((time) => clearedKw(curves, blocks, time));
  expect(gridBuyKw.map((kw, step) => kw - gridSellKw[step])).toEqual(firmKw);
  expect(engineKw).toEqual(firmKw.map((kw) => 200 - kw));
  expect(new Set(engineKw.map(Boolean)).size).toBe(2);
});

test("bids say when the latest prices are missing, and are not made on zeros that stand for them", async () => {
  const spec = { microgrids: [{ id: "site", load: { electric: 200 }, grid: { maxKw: 2000 } }] };
  const [stale, zeros] = [siteWith(spec, () => ""), siteWith(spec, () => 0)];
  expect(await stale.run("bid", "--day", "2025-03-31")).toContain(`has no whole day after ${EVE}`);
  await expect(zeros.run("bid", "--day", "2025-03-31")).rejects.toThrow("fetch it again");
  await zeros.run("bid", "--day", DAY);
});

test("a backtest of linked sites bids without the day's prices, and bills what cleared and each departure", async () => {
  const spec = {
    // The replan at noon knows the results, and so does the state that it expects for midnight.
    planAt: "12:00",
    auction: { price: { file: "spot.csv", column: "price" }, closesAt: "11:00", resultsAt: "12:00" },
    intraday: { everyMinutes: 720, lookAheadHours: 36 },
    microgrids: [
      { id: "site", load: { electric: 250 }, grid: { maxKw: 2000 } },
      { id: "shed", load: {}, devices: [BATTERY] },
    ],
    tieLines: [{ from: "site", to: "shed", maxKw: 300 }],
  };
  const [real, other] = [siteWith(spec), siteWith(spec, (price) => (0.5 - 3 * price).toFixed(5))];
  const [said] = await Promise.all([
    real.run("backtest", "--from", EVE, "--to", DAY),
    other.run("backtest", "--from", EVE, "--to", DAY, "--ways", "leeway"),
  ]);
  const curves = real.table("backtest/bids.csv");
  expect(other.table("backtest/bids.csv")).toEqual(curves);
  expect(said).toContain("bid at 11:00 on the day before");

  const steps = real.table("backtest/steps.csv").filter((row) => row.way === "leeway" && row.microgrid === "site");
  const bills = steps.map(({ time, gridKw }) => {
    return gridKw * priceAt(time) + SPREAD * Math.abs(gridKw - clearedKw(curves, [], time));
  });
  const { summary } = readJson(real.cwd, "backtest/backtest.json");
  expect(steps).toHaveLength(47);
  expect(summary.leeway.cost).toBeCloseTo(total(bills), 2);
  expect(Object.keys(summary)).toEqual(["leeway", "forecastOnly", "held", "alone", "rules", "perfect"]);
  for (const way of Object.keys(summary).slice(0, -1)) expect(summary[way].meanExcess).toBeGreaterThan(0);
});

test("a plan that is due before a feed's prices are out does not use them, and a later one does", async () => {
  const server = await localServer((asked) => {
    const answer = JSON.parse(String(energyChartsAnswer(asked).body));
    const isTurned = (at) =>
      asked.url.searchParams.get("bzn") === "NL" && 1000 * answer.unix_seconds[at] >= DAY_START_MS;
    const price = answer.price.map((own, at) => (isTurned(at) ? 330 - own : own));
    return { body: JSON.stringify({ ...answer, price }) };
  });
  async function tradedKw(planAt, zone) {
    const feed = { feed: "energy-charts", zone, url: server.url };
    const { run, table } = siteWith({
      ...{ planAt, auction: undefined, prices: { dayAhead: { buy: feed, sell: feed } } },
      microgrids: [{ id: "site", load: MEASURED_LOAD, grid: { maxKw: 2000 }, devices: [BATTERY] }],
    });
    expect(await run("backtest", "--from", DAY, "--to", DAY, "--ways", "leeway")).toContain("known from 13:00");
    return table("backtest/steps.csv").map(({ gridKw }) => gridKw);
  }
  const [early, turned, late] = await Promise.all([
    tradedKw("11:00", "BE"),
    tradedKw("11:00", "NL"),
    tradedKw("13:00", "NL"),
  ]);
  expect(turned).toEqual(early);
  // 20:00 in Berlin is the dearest hour of every earlier day, and the cheapest of this one.
  expect([early[19], late[19]]).toEqual([-100, 300]);
});

test("a backtest's report says from when a price file was taken as known", async () => {
  const price = { file: "spot.csv", column: "price" };
  const { cwd, run } = siteWith({
    ...{ planAt: "11:00", auction: undefined, prices: { dayAhead: { buy: price, sell: price } } },
    microgrids: [{ id: "site", load: MEASURED_LOAD, grid: { maxKw: 200 } }],
  });
  await run("backtest", "--from", DAY, "--to", DAY, "--ways", "rules");
  expect(readFileSync(join(cwd, "backtest/report.html"), "utf8")).toContain(
    "taken as known from 11:00 (Europe/Berlin)",
  );
});
