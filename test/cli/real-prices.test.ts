import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { leeway, ROOT, tempFolder } from "../support/index.ts";
import { readJson, writeCase } from "../workflows/cases.ts";

const DATA = join(ROOT, "../shared/data");
const series = (file, column, options) => ({ file: join(DATA, file), column, ...options });
const moved = (file, column, options) => series(file, column, { timezone: "UTC", ...options });
const spot = (options) => series("prices/FI_2025_15min_new.csv", "Day-ahead Price", options);

/** Finnish prices of 2025 (ENTSO-E), with GEFCom2014's wind and Cambridge's load and sun moved to that year. */
const CASE = {
  timezone: "Europe/Helsinki",
  currency: "EUR",
  stepMinutes: 15,
  prices: {
    dayAhead: { buy: spot({ add: 0.01 }), sell: spot() },
    realTime: { buy: spot({ add: 0.06 }), sell: spot({ add: -0.03 }) },
  },
  microgrids: [
    {
      id: "site",
      load: {
        electric: moved("loads/cambridge-2019/b77_electricity_2019.csv", "equipment load", { shiftDays: 2191 }),
      },
      wind: {
        capacityKw: 400,
        history: moved("wind/gefcom2014/zone1.csv", "TARGETVAR", {
          unit: "fraction",
          stamps: "end",
          shiftDays: 4748,
          weatherColumns: ["U100", "V100"],
        }),
        trainingSteps: 50,
        maxModelAgeDays: 365,
      },
      solar: { forecast: moved("pv/cambridge_ninja_2019.csv", "solar generation", { scale: 200, shiftDays: 2192 }) },
      battery: { capacityKwh: 400, maxKw: 200, initialKwh: 200, efficiency: 0.95 },
      grid: { maxKw: 800 },
    },
  ],
};

describe.skipIf(!existsSync(DATA))("real quarter-hour prices (skipped where ../shared/data is absent)", () => {
  const cwd = tempFolder();

  async function planned(day) {
    const args = ["run", writeCase(CASE, cwd), "--day", day, "--out", day, "--engine", "inline"];
    const { status, stderr } = await leeway(args, { cwd });
    expect(status, stderr).toBe(0);
    return readJson(cwd, day, "plan.json");
  }

  test.each([
    ["2025-03-30", 92, "2025-03-29T22:00:00Z", "2025-03-30T20:45:00Z"],
    ["2025-10-26", 100, "2025-10-25T21:00:00Z", "2025-10-26T21:45:00Z"],
  ])("%s is planned in %i steps", async (day, steps, first, last) => {
    const { times, microgrids } = await planned(day);
    const [{ wind, schedule }] = microgrids;
    expect([times[0], times.at(-1), wind.learnt.method]).toEqual([first, last, "calibrated"]);
    expect(wind.learnt.fallback).toBeUndefined();
    for (const values of [times, wind.lower, schedule.solarKw, schedule.batteryKwh]) expect(values).toHaveLength(steps);
    const rows = readFileSync(join(cwd, day, "schedule.csv"), "utf8").match(/^2025/gm);
    expect(rows).toHaveLength(steps);
  });

  test("at the year's lowest price the site is paid to buy, and leaves its wind and sun unused", async () => {
    const { prices, microgrids } = await planned("2025-06-29");
    const step = prices.dayAhead.sell.indexOf(Math.min(...prices.dayAhead.sell));
    const [{ schedule, load }] = microgrids;
    expect(prices.dayAhead.sell[step]).toBeCloseTo(-0.02139, 9);
    expect([schedule.windKw[step], schedule.solarKw[step]]).toEqual([0, 0]);
    expect(schedule.gridBuyKw[step]).toBeCloseTo(load.electric[step] + 200, 4);
  });
});
