import { expect, test } from "vitest";
import { dayHorizon, undatedHorizon } from "../../../core/series/index.ts";
import { series } from "../../../core/series/spec.ts";
import { withTariff } from "../../../core/series/tariff.ts";

function billed(given, day: string, spot = 0) {
  const horizon = dayHorizon(day, "Europe/Stockholm", 60);
  return withTariff(Array(horizon.steps).fill(spot), series("energyPrice").parse(given).tariff, horizon);
}

const WINTER_PEAK = {
  rates: [{ price: 9, season: "Nov-March", days: "mon-fri", hours: "06:00-22:00" }, { price: 3 }],
  holidays: ["12-25", "2026-01-06", "easter-2"],
};

test.each([
  ["a winter weekday", "2026-01-14", 9],
  ["the last day of the season", "2026-03-31", 9],
  ["the first day after it", "2026-04-01", 3],
  ["a Saturday", "2026-01-17", 3],
  ["a holiday of every year", "2031-12-25", 3],
  ["a holiday of one year", "2026-01-06", 3],
  ["that date in another year", "2027-01-06", 9],
  ["Good Friday", "2027-03-26", 3],
])("%s has its own price", (_, day, price) => {
  expect(billed(WINTER_PEAK, day)).toEqual([...Array(6).fill(3), ...Array(16).fill(price), 3, 3]);
});

test.each(["1981-04-19", "2008-03-23", "2024-03-31", "2025-04-20", "2038-04-25", "2049-04-18"])(
  "Easter is %s",
  (day) => {
    expect(billed({ rates: [{ price: 1, days: "holiday" }, { price: 0 }], holidays: ["easter"] }, day)[0]).toBe(1);
  },
);

test("charges add to the spot price, and tax comes last", () => {
  const rates = [
    { charge: "grid", price: 0.1, hours: ["22:00-06:30"] },
    { charge: "levy", price: 0.02, season: "15 jun - 14 sep" },
    { charge: "grid", price: 0.2 },
    { charge: "levy", price: 0 },
  ];
  expect(billed({ file: "spot.csv", rates, tax: 0.25 }, "2026-06-15", 0.4).slice(5, 8)).toEqual([0.65, 0.7125, 0.775]);
  expect(billed({ feed: "entsoe", zone: "SE3", rates }, "2026-06-14", 0.4)[7]).toBe(0.6);
});

test("hours follow the clock when it changes", () => {
  const rates = [{ price: 1, hours: "02:00-04:00" }, { price: 0 }];
  expect(billed({ rates }, "2026-03-29").slice(0, 5)).toEqual([0, 0, 1, 0, 0]);
  expect(billed({ rates }, "2026-10-25").slice(0, 6)).toEqual([0, 0, 1, 1, 1, 0]);
});

test("a time with no rate is refused, and so are weekdays with no day", () => {
  const tariff = { rates: [{ price: 1, days: "weekdays" }] };
  expect(billed(tariff, "2026-01-17").cause).toMatch(/no rate for 2026-01-17 00:00/);
  expect(withTariff([0], tariff, undatedHorizon(1, "UTC", 60)).cause).toMatch(/--day/);
});

test.each([
  { rates: [{ price: 1, hours: "25:00-26:00" }] },
  { rates: [{ price: 1, days: "mon-fry" }] },
  { rates: [{ price: 1, season: "winter" }] },
  { base: 1, holidays: ["02-30"] },
  { base: 1, tax: 25 },
  {},
])("%j is no tariff", (given) => {
  expect(series("energyPrice").safeParse(given).success).toBe(false);
});
