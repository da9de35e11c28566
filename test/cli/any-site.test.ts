/** A synthetic quarter-hourly works with no weather, backtested over the night on which the clocks go forward. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { range, total } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";
import { leeway, tempFolder } from "../support/index.ts";
import { readJson, writeCase } from "../workflows/cases.ts";

const WAYS = ["leeway", "forecastOnly", "held", "rules", "perfect"];
const random = new Random(1);
const meters = range(34 * 96).map((step) => {
  const hour = (step / 4) % 24;
  const sun = Math.max(0, Math.sin(((hour - 6) / 12) * Math.PI));
  const price = 0.1 + 0.1 * Math.exp(-((hour - 17) ** 2) / 8) + 0.01 * (Math.floor(step / 96) % 3);
  const values = {
    load: 80 + 60 * sun + random.between(-15, 15),
    sun: 60 * sun,
    roof: 60 * sun * random.between(0.6, 1.2),
    price,
    balancing: price * random.between(1.2, 2),
  };
  const rounded = Object.entries(values).map(([name, value]) => [name, Number(value.toFixed(4))]);
  return {
    time: new Date(Date.UTC(2025, 1, 28) + step * 900_000).toISOString().replace(".000", ""),
    ...Object.fromEntries(rounded),
  };
});

const from = (column, more = {}) => ({ file: "meters.csv", column, ...more });
const works = {
  timezone: "Europe/Berlin",
  stepMinutes: 15,
  intraday: { everyMinutes: 360, lookAheadHours: 12 },
  prices: { dayAhead: { buy: from("price"), sell: 0.03 } },
  carbon: { price: 0.05, gridKgPerKwh: 0.4 },
  microgrids: [
    {
      id: "works",
      load: { electric: { history: from("load"), trainingSteps: 20 } },
      solar: {
        forecast: from("sun"),
        lower: from("sun", { scale: 0.6 }),
        upper: from("sun", { scale: 1.2 }),
        actual: from("roof", { unit: "kW" }),
      },
      grid: { maxKw: 400, peakCharge: { price: 5 } },
      battery: { capacityKwh: 120, maxKw: 50, efficiency: 0.95, wearPrice: 0.01, initialKwh: 60, responds: true },
    },
  ],
};

const cwd = tempFolder();

async function backtest(rows, out, spec = works, ...more) {
  writeFileSync(join(cwd, "meters.csv"), [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n"));
  const args = ["backtest", writeCase(spec, cwd), "--from", "2025-03-29", "--to", "2025-03-30", "--out", out];
  const ran = await leeway([...args, "--engine", "inline", ...more], { cwd });
  expect(ran.status, ran.stderr).toBe(0);
  const [names, ...lines] = readFileSync(join(cwd, out, "steps.csv"), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  const steps = lines.map((cells) =>
    Object.fromEntries(names.map((name, at) => [name, at < 3 ? cells[at] : Number(cells[at])])),
  );
  return { ...readJson(cwd, out, "backtest.json"), steps };
}

let lived: Awaited<ReturnType<typeof backtest>>;
beforeAll(async () => {
  lived = await backtest(meters, "first");
}, 300_000);

test("it lives every quarter hour once in each of five ways, and none beats perfect foresight", () => {
  expect(lived.ways).toEqual(WAYS);
  for (const way of WAYS) {
    expect(new Set(lived.steps.filter((row) => row.way === way).map(({ time }) => time)).size).toBe(96 + 92);
    expect(lived.summary[way].cost).toBeGreaterThanOrEqual(lived.summary.perfect.cost);
  }
  expect(lived.summary.leeway.saving.total).toBeGreaterThan(0);
  for (const { likelyCost } of lived.days) expect(likelyCost.low).toBeLessThan(likelyCost.high);
});

test.each(WAYS)("steps.csv, billed again from the raw meters, comes to the cost of %s", (way) => {
  let kwh = 60;
  const steps = lived.steps
    .filter((row) => row.way === way)
    .map((row) => {
      const { load, roof, price } = meters.find(({ time }) => time === row.time);
      const gridKw = load - roof - row.batteryKw;
      kwh -= (row.batteryKw > 0 ? row.batteryKw / 0.95 : row.batteryKw * 0.95) / 4;
      expect([row.gridKw, row.batteryKwh]).toEqual([expect.closeTo(gridKw, 4), expect.closeTo(kwh, 3)]);
      expect(Math.abs(kwh - 60)).toBeLessThan(60.001);
      const carbon = (Math.max(0, gridKw) * 0.4 * 0.05) / 4;
      return {
        gridKw,
        energy: (gridKw * (gridKw > 0 ? price : 0.03)) / 4,
        carbon,
        other: (Math.max(0, row.batteryKw) * 0.01) / 4,
      };
    });
  const [energy, carbon, other] = ["energy", "carbon", "other"].map((part) => total(steps.map((step) => step[part])));
  const peak = 5 * Math.max(...steps.map(({ gridKw }) => gridKw));
  const near = (amount) => expect.closeTo(amount, 3);
  expect(lived.summary[way]).toMatchObject({
    cost: near(energy + peak + carbon + other),
    parts: { energy: near(energy), peak: near(peak), carbon: near(carbon), other: near(other), fuel: 0, fixed: 0 },
  });
});

test("with every measurement changed from an instant on, nothing that was decided before it moves", async () => {
  // That is after the second day is planned, and in the middle of a replan's steps.
  const instant = "2025-03-29T13:30:00Z";
  const changed = meters.map((row) => (row.time < instant ? row : { ...row, load: row.load * 1.5 + 20, roof: 0 }));
  const other = await backtest(changed, "changed", works, "--ways", "leeway,rules");
  const before = ({ steps }) => steps.filter(({ time, way }) => time < instant && ["leeway", "rules"].includes(way));
  expect(before(other)).toEqual(before(lived));
  for (const [day, { promised, likelyCost, cost }] of other.days.entries()) {
    expect(lived.days[day]).toMatchObject({ promised, likelyCost });
    expect(cost.leeway).toBeGreaterThan(lived.days[day].cost.leeway);
  }
}, 300_000);

test("the simple rule buys its forecast ahead, and the rest at the real-time price that came", async () => {
  const firm = {
    ...works,
    intraday: undefined,
    microgrids: [{ ...works.microgrids[0], load: { electric: from("load") }, battery: undefined }],
    prices: { ...works.prices, realTime: { buy: { forecast: 9, actual: from("balancing") }, sell: 0 } },
  };
  const { summary, steps } = await backtest(meters, "firm", firm, "--ways", "rules");
  const due = steps.map(({ time }) => {
    const { load, sun, roof, price, balancing } = meters.find((row) => row.time === time);
    return ((load - sun) * price + Math.max(0, sun - roof) * balancing) / 4;
  });
  expect(summary.rules.parts.energy).toBeCloseTo(total(due), 3);
  expect(summary.rules.meanExcess).toBeNull();
});
