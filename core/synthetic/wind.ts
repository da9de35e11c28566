import { clamp } from "../numbers.ts";
import type { Random } from "../random.ts";
import { bump, type Hour } from "./calendar.ts";
import { smoothNoise } from "./noise.ts";

/** Speeds are in m/s at the hub. `error` is the forecast's standard deviation. */
const REGIMES = [
  { speed: 4, direction: 70, afternoonGain: 0.5, error: 0.7 },
  { speed: 6.5, direction: 160, afternoonGain: 2.5, error: 1 },
  { speed: 9, direction: 240, afternoonGain: 0.5, error: 1.2 },
  { speed: 12.5, direction: 290, afternoonGain: 0, error: 1.8 },
];
const MEAN_REGIME_HOURS = 48;
/** The share of the way to a new regime's state that the weather moves in an hour. */
const SETTLING = 0.15;
const TURBINE = { cutIn: 3, rated: 12.5, cutOut: 25 };

/** The weather over a whole region: what is forecast, and how wrong the forecast is. */
export type RegionalWeather = { speed: number; direction: number; errorSize: number; error: number }[];

export interface SyntheticWind {
  /** As a share of capacity. */
  power: number[];
  forecastSpeed: number[];
  forecastDirection: number[];
  /** Forecast too, but of no use beyond the season, so that feature selection has something to leave out. */
  forecastTemperature: number[];
}

export function regionalWeather(random: Random, hours: readonly Hour[]): RegionalWeather {
  const [gusts, veering, errors] = [0.93, 0.95, 0.85].map((memory) => smoothNoise(random, hours.length, memory));
  let regime = REGIMES[random.below(REGIMES.length)];
  let { speed, direction } = regime;
  return hours.map((hour, index) => {
    if (random.next() < 1 / MEAN_REGIME_HOURS) regime = REGIMES[random.below(REGIMES.length)];
    speed += SETTLING * (regime.speed * (1 + 0.1 * hour.winter) - speed);
    direction += SETTLING * (regime.direction - direction);
    return {
      speed: speed * (1 + 0.15 * gusts[index]) + regime.afternoonGain * bump(hour, 15, 4),
      direction: direction + 25 * veering[index],
      errorSize: regime.error,
      error: errors[index],
    };
  });
}

/** One site's share of the region's weather. Its forecast errors run together over hours, and with other sites'. */
export function siteWind(random: Random, hours: readonly Hour[], region: RegionalWeather): SyntheticWind {
  const [local, errors, warmth] = [0.9, 0.8, 0.97].map((memory) => smoothNoise(random, hours.length, memory));
  const exposure = random.between(0.92, 1.08);
  const shelteredFrom = random.between(0, 360);
  const forecastSpeed = region.map(({ speed }, index) => Math.max(0, exposure * speed + 0.6 * local[index]));
  const power = region.map(({ direction, errorSize, error }, index) => {
    const shelter = 1 - 0.08 * Math.cos(((direction - shelteredFrom) * Math.PI) / 180);
    return powerCurve(shelter * forecastSpeed[index] + errorSize * (0.6 * error + 0.8 * errors[index]));
  });
  return {
    power,
    forecastSpeed,
    forecastDirection: region.map(({ direction }) => (direction + 360) % 360),
    forecastTemperature: hours.map((hour, index) => 9 - 7 * hour.winter + 5 * bump(hour, 14, 5) + 3 * warmth[index]),
  };
}

/** Power as a share of capacity: it grows with the cube of the speed from cut-in to rated, and stops in a storm. */
export function powerCurve(speed: number): number {
  const { cutIn, rated, cutOut } = TURBINE;
  return speed >= cutOut ? 0 : clamp((speed ** 3 - cutIn ** 3) / (rated ** 3 - cutIn ** 3), 0, 1);
}
