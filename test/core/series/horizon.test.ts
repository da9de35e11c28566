import fc from "fast-check";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import {
  addDays,
  clockHours,
  dayAt,
  dayHorizon,
  daysFromTo,
  undatedHorizon,
  Zone,
} from "../../../core/series/index.ts";

const ZONES = ["Europe/Helsinki", "America/Santiago", "America/Havana", "Australia/Lord_Howe", "Africa/Casablanca"];

test.each([
  ["2025-03-30", "Europe/Helsinki", 15, 92, "2025-03-29T22:00:00Z"],
  ["2025-10-26", "Europe/Helsinki", 15, 100, "2025-10-25T21:00:00Z"],
  ["2024-09-08", "America/Santiago", 60, 23, "2024-09-08T04:00:00Z"],
  ["2024-11-03", "America/Havana", 60, 25, "2024-11-03T04:00:00Z"],
  ["2024-10-06", "Australia/Lord_Howe", 30, 47, "2024-10-05T13:30:00Z"],
  ["2024-06-01", "Asia/Kathmandu", 60, 24, "2024-05-31T18:15:00Z"],
])("%s in %s has, at %i minutes, %i steps", (day, zone, stepMinutes, steps, first) => {
  const horizon = dayHorizon(day, zone, stepMinutes);
  expect([horizon.steps, horizon.times.length, horizon.times[0]]).toEqual([steps, steps, first]);
});

test("a day that is not a whole number of steps, or not a day, is refused", () => {
  expect(() => dayHorizon("2024-10-06", "Australia/Lord_Howe", 60)).toThrow(/23.5 hours.*stepMinutes/);
  expect(() => dayHorizon("2023-02-29", "UTC", 60)).toThrow(/not a day/);
  expect(() => dayHorizon("2023-02-28", "Europe/Nowhere", 60)).toThrow(/not a time zone/);
});

test("clock hours skip and repeat with the clocks", () => {
  expect(clockHours(dayHorizon("2024-03-31", "Europe/Berlin", 60)).slice(0, 4)).toEqual([0, 1, 3, 4]);
  expect(clockHours(dayHorizon("2024-10-27", "Europe/Berlin", 60)).slice(0, 5)).toEqual([0, 1, 2, 2, 3]);
  expect(clockHours(undatedHorizon(4, "UTC", 30))).toEqual([0, 0, 1, 1]);
});

test("days are counted on the calendar", () => {
  expect(daysFromTo("2024-02-28", addDays("2024-02-28", 2))).toEqual(["2024-02-28", "2024-02-29", "2024-03-01"]);
  expect(dayAt(Date.UTC(2024, 0, 1, 22), "Europe/Helsinki")).toBe("2024-01-02");
});

test("cached offsets equal luxon's, and a wall time leads back to its instant", () => {
  const zones = ZONES.map((name) => new Zone(name));
  const quarters = fc.integer({ min: 0, max: 3 * 365 * 96 }).map((quarter) => Date.UTC(2022, 0, 1) + quarter * 900_000);
  const law = fc.property(fc.constantFrom(...zones), quarters, (zone, instant) => {
    expect(zone.offsetMs(instant)).toBe(DateTime.fromMillis(instant, { zone: zone.name }).offset * 60_000);
    expect(zone.instants(zone.wall(instant))).toContain(instant);
  });
  fc.assert(law, { seed: 1, numRuns: 1000 });
});
