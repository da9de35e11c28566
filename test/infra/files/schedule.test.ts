import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { scheduleCsv } from "../../../core/plan/csv.ts";
import { convertSeries, dayHorizon, layOnHorizon } from "../../../core/series/index.ts";
import { read } from "./samples.ts";

test.each(["mg1", 'North, "old"; 2 MW', "=1+1"])(
  "schedule.csv reads back on a 25-hour day, for the microgrid %s",
  async (id) => {
    const horizon = dayHorizon("2025-10-26", "Europe/Helsinki", 15);
    const kw = range(100).map((step) => step * 1.125);
    const schedule = { gasTurbineKw: kw, gridDirection: kw.map(() => "buy") };
    const microgrid = {
      id,
      devices: [{ id: "gasTurbine", kind: "gasTurbine" }],
      uncertain: { series: [] },
      load: { electric: kw, heat: kw },
      wind: { lower: kw, forecast: kw, upper: kw },
      schedule,
    };
    const csv = scheduleCsv({ times: horizon.times, microgrids: [microgrid], tieLines: [{ from: id, to: "b", kw }] });
    for (const column of [`${id}.gasTurbineKw`, `${id}>b.flowKw`]) {
      const series = convertSeries(await read(csv, column, {}, horizon.timezone), { quantity: "power" });
      expect(layOnHorizon(series, horizon)).toEqual(kw);
    }
  },
);
