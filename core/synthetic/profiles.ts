import { clamp } from "../numbers.ts";
import type { Random } from "../random.ts";
import { bump, type Hour } from "./calendar.ts";
import { smoothNoise } from "./noise.ts";
import type { RegionalWeather } from "./wind.ts";

export type Occupants = "workplace" | "homes";

/** Electric load as a share of its peak. */
export function electricLoad(random: Random, hours: readonly Hour[], occupants: Occupants): number[] {
  return varied(random, hours, (hour) => {
    const atWork = (hour.isWeekend ? 0.15 : 0.55) * bump(hour, 13, 5);
    const atHome = 0.25 * bump(hour, 8, 2) + 0.55 * bump(hour, 19, 3);
    return (0.4 + (occupants === "workplace" ? atWork : atHome)) * (0.93 + 0.07 * hour.winter);
  });
}

/** Heat load as a share of its peak. */
export function heatLoad(random: Random, hours: readonly Hour[]): number[] {
  return varied(random, hours, (hour) => {
    return (0.65 + 0.3 * bump(hour, 7, 2.5) + 0.2 * bump(hour, 18, 3)) * (0.65 + 0.35 * hour.winter);
  });
}

/** Solar power as a share of capacity. */
export function solarPower(random: Random, hours: readonly Hour[]): number[] {
  const clouds = smoothNoise(random, hours.length, 0.95);
  return hours.map(({ clockHour, winter }, index) => {
    const height = Math.max(0, 1 - ((clockHour + 0.5 - 12) / (6 - 2 * winter)) ** 2);
    return height * (0.65 - 0.25 * winter) * clamp(0.7 + 0.25 * clouds[index], 0.1, 1);
  });
}

/** A wholesale price per MWh, with two daily peaks, that falls when the region is windy. */
export function marketPrice(random: Random, hours: readonly Hour[], region: RegionalWeather): number[] {
  const noise = smoothNoise(random, hours.length, 0.9);
  return hours.map((hour, index) => {
    const peaks = (hour.isWeekend ? 0.6 : 1) * (45 * bump(hour, 8, 2.5) + 70 * bump(hour, 18.5, 2.5));
    return Math.max(5, 75 + 10 * hour.winter + peaks - 3 * region[index].speed + 8 * noise[index]);
  });
}

function varied(random: Random, hours: readonly Hour[], shape: (hour: Hour) => number): number[] {
  const noise = smoothNoise(random, hours.length, 0.8);
  return hours.map((hour, index) => clamp(shape(hour) * (1 + 0.04 * noise[index]), 0, 1));
}
