import { forecastWind, type SeriesHistory, type SeriesModel } from "../core/forecast/index.ts";
import { hoursNeeded } from "../core/forecast/maths/budget.ts";
import { countBelow } from "../core/forecast/maths/statistics.ts";
import { mean, total } from "../core/numbers.ts";
import { dayHorizon, dayStartMs } from "../core/series/index.ts";

/** Means over the measured hours, with power as a share of capacity. */
export interface Scores {
  coverage: number;
  width: number;
  intervalScore: number;
  pinball: number;
  budgetHours: number;
  /** The share of days whose shortfalls, at the article's real-time tariff, cost no more than the budget's worst case. */
  promiseHeld: number;
}

/** Table 3's real-time purchase price by clock hour. */
const TARIFF = [7, 4, 3, 4, 4, 2].flatMap((hours, period) =>
  new Array<number>(hours).fill([0.05234, 0.1599, 0.2617, 0.1599, 0.2617, 0.05234][period]),
);

/** Forecasts each day of an hourly site in UTC, and scores it against the measured power. */
export function score(model: SeriesModel, site: SeriesHistory, days: readonly string[]): Scores {
  const forecasts = days.map((day) => {
    const request = { horizon: dayHorizon(day, "UTC", 60), capacityKw: 1, planBelowForecast: true };
    const { outlook, percentilesKw } = forecastWind(model, site, request);
    const first = countBelow(site.startsMs, dayStartMs(day, "UTC"));
    const hours = outlook.forecast.map((forecast, hour) => {
      const power = site.power[first + hour];
      const losses = percentilesKw.map((kw, place) => pinball(kw[hour], power, (place + 1) / 100));
      return { forecast, lower: outlook.lower[hour], upper: outlook.upper[hour], power, pinball: mean(losses) };
    });
    const needed = hoursNeeded(hours, (hour) => ({ shortfall: TARIFF[hour], surplus: 0 }));
    const measured = hours.filter(({ power }) => !Number.isNaN(power));
    return { measured, budgetHours: outlook.budgetHours, held: needed < outlook.budgetHours };
  });
  const hours = forecasts.flatMap(({ measured }) => measured);
  const misses = hours.map(({ lower, upper, power }) => Math.max(lower - power, power - upper, 0));
  const width = mean(hours.map(({ lower, upper }) => upper - lower));
  const wholeDays = forecasts.filter(({ measured }) => measured.length === 24);
  return {
    coverage: mean(misses.map((miss) => Number(miss === 0))),
    width,
    intervalScore: width + (2 / (1 - model.confidence)) * mean(misses),
    pinball: mean(hours.map((hour) => hour.pinball)),
    budgetHours: forecasts[0].budgetHours,
    promiseHeld: total(wholeDays.map(({ held }) => Number(held))) / wholeDays.length,
  };
}

function pinball(quantile: number, power: number, level: number): number {
  return Math.max(level * (power - quantile), (level - 1) * (power - quantile));
}
