import { expect, test } from "vitest";
import { dailyCalendars, dailySpec } from "../../../infra/temporal/calendar.ts";

function standInsIn(year: number, at: string, zone: string) {
  const calendars = dailyCalendars(at, zone).filter((calendar) => calendar.year?.includes(year));
  return calendars.map(({ month, dayOfMonth, hour, minute }) => [month, dayOfMonth, hour, minute]);
}

test("a time that no clock change skips needs one calendar", () => {
  expect(dailyCalendars("10:00", "Europe/Berlin")).toEqual([{ hour: 10, minute: 0, second: 0 }]);
  expect(dailyCalendars("02:30:15", "Asia/Tokyo")).toEqual([{ hour: 2, minute: 30, second: 15 }]);
});

test.each([
  ["02:30", "Europe/Berlin", ["MARCH", 30, 3, 30]],
  ["02:00", "America/New_York", ["MARCH", 9, 3, 0]],
  ["00:15", "America/Santiago", ["SEPTEMBER", 7, 1, 15]],
  ["02:10", "Australia/Lord_Howe", ["OCTOBER", 5, 2, 40]],
  // Later would be the next date, and so another delivery day.
  ["23:30", "America/Nuuk", ["MARCH", 29, 22, 30]],
])("%s in %s, skipped once in 2025, gets one stand-in on the same date", (at, zone, standIn) => {
  expect(standInsIn(2025, at, zone)).toEqual([standIn]);
});

test("a fixed offset becomes a time in UTC, and a name gets the spelling that Temporal knows", () => {
  expect(dailySpec("02:00", "UTC+5:30")).toEqual({ calendars: [{ hour: 20, minute: 30, second: 0 }], timezone: "UTC" });
  expect(dailySpec("10:00", "europe/berlin").timezone).toBe("Europe/Berlin");
  expect(dailySpec("10:00", "Asia/Kolkata").timezone).toBe("Asia/Kolkata");
});
