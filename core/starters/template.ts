import type { Random } from "../random.ts";
import type { Hour } from "../synthetic/calendar.ts";
import { type Column, inKw } from "../synthetic/csv.ts";
import { smoothNoise } from "../synthetic/noise.ts";
import { marketPrice, solarPower } from "../synthetic/profiles.ts";
import { regionalWeather } from "../synthetic/wind.ts";

/** A kind of plant to start from. */
export interface Template {
  about: string;
  /** The case below its name, zone and currency. */
  text: string;
  /** The columns of each file in data/. */
  data(random: Random, hours: readonly Hour[]): Record<string, Column[]>;
}

export function priceColumns(random: Random, hours: readonly Hour[]): Column[] {
  return [["Price [EUR/MWh]", marketPrice(random, hours, regionalWeather(random, hours))]];
}

/** Measured power beside the radiation that was forecast for it. */
export function solarColumns(random: Random, hours: readonly Hour[], capacityKw: number): Column[] {
  const shares = solarPower(random, hours);
  const errors = smoothNoise(random, hours.length, 0.85);
  const radiation = shares.map((share, hour) => 1000 * share * Math.max(0, 1 + 0.15 * errors[hour]));
  return [inKw("Solar", shares, capacityKw), ["Radiation [W/m2]", radiation]];
}
