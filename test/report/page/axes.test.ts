import fc from "fast-check";
import { expect, test } from "vitest";
import { clockAxis, nameDays, placesAxis } from "../../../report/page/axes.ts";

function axisFrom(start, hours, timezone, stepMinutes = 60) {
  const steps = (hours * 60) / stepMinutes;
  const times = Array.from({ length: steps }, (_, step) =>
    new Date(Date.parse(start) + step * stepMinutes * 60_000).toISOString(),
  );
  return { times, ...clockAxis({ times, timezone, stepMinutes, steps }) };
}

test("a 23-hour day skips an hour, and its ticks stay on the clock", () => {
  const { names, ticks } = axisFrom("2025-03-29T23:00:00Z", 23, "Europe/Berlin");
  expect(names.slice(0, 4)).toEqual(["00:00", "01:00", "03:00", "04:00"]);
  expect(ticks[2].map(({ at, label }) => `${at} ${label}`)).toEqual([
    "0 00:00",
    "5 06:00",
    "11 12:00",
    "17 18:00",
    "23 24:00",
  ]);
});

test("every step has a name of its own, which starts with the local time that Intl gives", () => {
  const days = [
    ["2025-10-25T22:00:00Z", 25, "Europe/Berlin"],
    ["2025-11-02T04:00:00Z", 25, "America/Havana"],
    ["2025-09-07T04:00:00Z", 23, "America/Santiago"],
    ["2025-06-01T18:15:00Z", 24, "Asia/Kathmandu"],
  ];
  fc.assert(
    fc.property(fc.constantFrom(...days), fc.constantFrom(15, 30, 60), ([start, hours, timeZone], minutes) => {
      const { times, names } = axisFrom(start, hours, timeZone, minutes);
      const clock = new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "short" });
      expect(names.map((name) => name.slice(0, 5))).toEqual(times.map((time) => clock.format(new Date(time))));
      expect(new Set(names).size).toBe(names.length);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("a case without dates counts on past 24 hours", () => {
  expect(clockAxis({ times: null, timezone: "UTC", stepMinutes: 30, steps: 60 }).names[59]).toBe("29:30");
});

test("the sparsest ticks of any row of places fit on a phone", () => {
  for (const places of [1, 2, 7, 365, 2000]) {
    expect(placesAxis("Day", Array(places).fill("a")).ticks.at(-1).length).toBeLessThanOrEqual(3);
  }
});

test("a period names its first year only where that differs", () => {
  expect(nameDays("2025-01-02", "2025-03-04")).toBe("2 January to 4 March 2025");
  expect(nameDays("2024-12-31", "2025-01-01")).toBe("31 December 2024 to 1 January 2025");
});
