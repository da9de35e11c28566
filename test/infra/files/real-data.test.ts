import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { total } from "../../../core/numbers.ts";
import { convertSeries, dayHorizon, formatInstant, layOnHorizon } from "../../../core/series/index.ts";
import { DataFiles } from "../../../infra/files/index.ts";

const FOLDER = fileURLToPath(new URL("../../../../shared/data", import.meta.url));

describe.skipIf(!existsSync(FOLDER))("public exports (skipped where ../shared/data is absent)", () => {
  const files = new DataFiles(FOLDER);

  // The figures come from a separate reading with Python's csv, strptime and zoneinfo.
  test.each([
    ["carbon/gb_2019.csv", "Carbon Intensity", "UTC", "2019-01-01T00:00:00Z", 8760, 0, 1667.963],
    ["loads/cambridge-2019/b77_gas_2019.csv", "heating load", "UTC", "2019-01-01T00:00:00Z", 8760, 0, 1051287.7],
    ["prices/FI_2024_hourly_new.csv", "Day-ahead Price", "UTC", "2023-12-31T23:00:00Z", 8784, 0, 400289.29],
    ["prices/FI_2025_15min_new.csv", "Day-ahead Price", "UTC", "2024-12-31T23:00:00Z", 35040, 0, 1418357.62],
    ["prices/FR_2022_hourly_old.csv", "Day-ahead Price", "UTC", "2021-12-31T23:00:00Z", 8760, 0, 2416695.0],
    ["prices/agile_import_price_2019.csv", "Electricity Pricing", "UTC", "2019-01-01T00:00:00Z", 8760, 0, 982.898],
    ["prices/smard_2024.csv", "Dänemark 2", "Europe/Berlin", "2023-12-31T23:00:00Z", 8784, 0, 622459.73],
    ["pv/cambridge_ninja_2019.csv", "solar generation", "UTC", "2019-01-01T00:00:00Z", 8760, 0, 1212141.0],
    ["wind/exports/T1_first6000.csv", "LV ActivePower", "UTC", "2018-01-01T00:00:00Z", 5999, 0, 9340801.073],
    [
      "wind/exports/Windenergie_Hochrechnung_2020_first9000.csv",
      "MW",
      "Europe/Berlin",
      "2019-12-31T23:00:00Z",
      8999,
      0,
      64092697.82,
    ],
    ["wind/exports/longyuan-01.csv", "YD15", "UTC", "2021-01-02T00:00:00Z", 26208, 95, 603435197.0],
    ["wind/exports/open-meteo-52.55N13.41E38m.csv", "wind_speed_10m", "UTC", "2024-04-16T00:00:00Z", 8784, 0, 105777.4],
    ["wind/gefcom2014/zone1.csv", "TARGETVAR", "UTC", "2012-01-01T01:00:00Z", 17544, 18, 5277.553],
  ])("%s gives the values that it holds", async (file, column, zone, first, rows, missing, sum) => {
    const { starts, values } = await files.column({ file }, column, zone);
    const known = values.filter(Number.isFinite);
    expect([formatInstant(starts[0]), values.length, values.length - known.length]).toEqual([first, rows, missing]);
    expect(total(known)).toBeCloseTo(sum, 2);
  });

  test("the day-first copy equals the original", async () => {
    const copy = await files.column({ file: "wind/exports/Location1_dayfirst_first2000.csv" }, "Power");
    const original = await files.column({ file: "wind/kaggle-location1.csv" }, "Power");
    expect([copy.starts, copy.values]).toEqual([original.starts.slice(0, 1999), original.values.slice(0, 1999)]);
  });

  test("the repeated autumn hour keeps both of its prices", async () => {
    const prices = await files.column({ file: "prices/FR_2022_hourly_old.csv" }, "Day-ahead Price");
    const day = layOnHorizon(
      convertSeries(prices, { quantity: "energyPrice" }),
      dayHorizon("2022-10-30", "Europe/Paris", 60),
    );
    expect(day).toHaveLength(25);
    expect(day.slice(2, 4)).toEqual([expect.closeTo(0.10025, 9), expect.closeTo(0.10015, 9)]);
  });

  test("stacked turbines on a 12-hour clock are refused with both causes", async () => {
    const reading = files.column({ file: "wind/exports/Turbine_Data_Kelmarsh_2021.xlsx" }, "Power");
    await expect(reading).rejects.toThrow(/stacked.*12-hour clock/);
  });
});
