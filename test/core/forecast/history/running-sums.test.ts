import { expect, test } from "vitest";
import { hourlyRate, restartsOf } from "../../../../core/forecast/history/running-sums.ts";
import { range, total } from "../../../../core/numbers.ts";
import { roof } from "../series.ts";
import { site } from "../site.ts";

const { radiation, startsMs } = roof(20);

test.each([
  [24, 0],
  [24, 11],
  [12, 1],
  [6, 0],
])("a sum that restarts every %i hours from %i o'clock gives back what was summed", (period, offset) => {
  const rates = radiation.map((value) => value + 300);
  const sums = rates.map((_, hour) =>
    total(rates.slice(Math.max(hour - ((hour + 24 - offset) % period), 0), hour + 1)),
  );
  const restarts = restartsOf(sums, startsMs);
  expect(restarts).toHaveLength(24 / period);
  const found = rates.map((_, hour) => hourlyRate(sums, { startsMs, stepMinutes: 60 }, hour, restarts));
  expect(found.slice(1)).toEqual(rates.slice(1).map((rate) => expect.closeTo(rate, 6)));
});

test.each([
  ["radiation", radiation],
  ["a winter's four hours of sun", range(480).map((hour) => [10, 30, 20, 5][(hour % 24) - 10] * (1 + (hour % 7)) || 0)],
  ["the hour of the day", range(480).map((hour) => hour % 24)],
  ["a wind speed", site({ days: 20 }).speed],
])("%s is no running sum", (_, values) => {
  expect(restartsOf(values, startsMs)).toBeUndefined();
});
