import { expect, test } from "vitest";
import { withEstimates } from "../../../core/series/estimate.ts";
import { dayHorizon, dayStartMs, layOnHorizon, Zone } from "../../../core/series/index.ts";
import { DataFiles } from "../../../infra/files/index.ts";

const ZONE = "Europe/Berlin";

/** Hourly rows for these local days. */
function column(days, priceAt) {
  const rows = days.flatMap((day) =>
    dayHorizon(day, ZONE, 60).times.map((time, hour) => `${time},${priceAt(day, hour)}`),
  );
  return new DataFiles("/", async () => Buffer.from(`time,p\n${rows.join("\n")}`)).column({ file: "p.csv" }, "p");
}

const estimate = (series, day, next) =>
  withEstimates(series, dayStartMs(day, ZONE), dayStartMs(next, ZONE), new Zone(ZONE));

test("a missing day takes the median of each clock hour, on a day of 23 hours too", async () => {
  const spiked = (day, hour) => hour + (day.endsWith("28") ? 900 : 1);
  const known = await column(["2025-03-27", "2025-03-28", "2025-03-29"], spiked);
  const { series, count } = estimate(known, "2025-03-30", "2025-03-31");
  expect(count).toBe(23);
  expect(layOnHorizon(series, dayHorizon("2025-03-30", ZONE, 60)).slice(0, 4)).toEqual([1, 2, 4, 5]);
});

test("values that came stay, and nothing is made up from days long past", async () => {
  const known = await column(["2025-01-01", "2025-01-02"], (day, hour) =>
    day.endsWith("1") ? 5 : hour === 1 ? "" : 8,
  );
  const { series, count } = estimate(known, "2025-01-02", "2025-01-03");
  expect([count, layOnHorizon(series, dayHorizon("2025-01-02", ZONE, 60)).slice(0, 3)]).toEqual([1, [8, 5, 8]]);
  expect(estimate(known, "2025-03-01", "2025-03-02").count).toBe(0);
});
