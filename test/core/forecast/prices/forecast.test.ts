import { expect, it } from "vitest";
import { forecastPrices } from "../../../../core/forecast/prices/forecast.ts";
import { mean, range } from "../../../../core/numbers.ts";
import { syntheticMarket } from "./market.ts";

const days = syntheticMarket(150, 1);
const clock = range(24);
const wind = days.map(({ date, wind }) => ({ date, values: wind }));

function scores(drivers) {
  const hours = range(40).flatMap((at) => {
    const day = 110 + at;
    const { forecast, lower, upper } = forecastPrices(
      { past: days.slice(0, day), drivers },
      [{ ...days[day], clock }],
      1,
    );
    return days[day].values.map((price, hour) => ({
      error: Math.abs(price - forecast[hour]),
      naive: Math.abs(price - days[day - 1].values[hour]),
      covered: Number(price >= lower[hour] && price <= upper[hour]),
    }));
  });
  return Object.fromEntries(Object.keys(hours[0]).map((key) => [key, mean(hours.map((hour) => hour[key]))]));
}

it("beats the day before's prices within an honest band, and gains from a wind forecast", () => {
  const [alone, driven] = [scores([]), scores([wind])];
  expect(alone.error).toBeLessThan(0.75 * alone.naive);
  expect(alone.covered).toBeGreaterThan(0.82);
  expect(alone.covered).toBeLessThan(0.97);
  expect(driven.error).toBeLessThan(0.4 * alone.error);
});

it("keeps spikes and negative hours in its scenarios", () => {
  const past = days.map((day, at) => ({ ...day, values: at % 9 ? day.values : day.values.with(18, 0.9) }));
  const { forecast, paths } = forecastPrices({ past }, [{ date: "2025-05-31", clock }], 60);
  expect(forecast[18]).toBeLessThan(0.2);
  expect(Math.max(...paths.map((path) => path[18]))).toBeGreaterThan(0.4);
  expect(Math.min(...paths.flat())).toBeLessThan(0);
});

it("gives quarter hours their shape, over several days and a clock change", () => {
  const short = range(96).filter((place) => place < 8 || place > 11);
  const asked = [
    { date: "2025-03-30", clock: short },
    { date: "2025-03-31", clock: range(96) },
  ];
  const { forecast, paths } = forecastPrices({ past: syntheticMarket(87, 2, 4) }, asked, 3);
  expect([forecast, ...paths].map(({ length }) => length)).toEqual([188, 188, 188, 188]);
  expect(mean(range(47).map((hour) => forecast[4 * hour + 3] - forecast[4 * hour]))).toBeCloseTo(0.012, 2);
});

it.each([1, 2, 30])("repeats a price that has been the same for %i days", (count) => {
  const past = days.slice(0, count).map(({ date }) => ({ date, values: clock.map(() => 0.2) }));
  const { forecast, paths } = forecastPrices({ past }, [{ ...days[count], clock }], 2);
  expect([...forecast, ...paths.flat()].every((price) => Math.abs(price - 0.2) < 1e-6)).toBe(true);
});
