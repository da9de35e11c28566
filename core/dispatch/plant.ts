import { filled, range, total } from "../numbers.ts";
import type { Movement } from "../site/devices/device.ts";
import { devicesOf, type SiteDevice } from "../site/devices/index.ts";
import type { Site, WindOutlook, WindQuantile } from "../site/problem.ts";
import { type CarbonLine, carbonTiers } from "./carbon.ts";

export const LEVELS = ["lower", "forecast", "upper"] as const;

export type Level = (typeof LEVELS)[number];

export type Mover = SiteDevice & { movement: Movement };

/** A site with all that the model derives from it. */
export interface Plant extends Site {
  steps: number[];
  stepHours: number;
  devices: SiteDevice[];
  /** The devices that may move in real time. */
  movers: Mover[];
  /** Whether a ramp limit can link one step's real-time answer to the next. */
  ramped: boolean;
  wind: Required<WindOutlook>;
  /** Γ, in steps. */
  budgetSteps: number;
  tiers: CarbonLine[];
  importLimitKw: number;
  /** The order of magnitude of its power, for tolerances. */
  sizeKw: number;
}

/** The share of each outer point in Pearson and Tukey's three-point rule for a 90 % interval. */
const OUTER_PROBABILITY = 0.185;

export function plantOf(site: Site): Plant {
  const { market, microgrid, lines } = site;
  const { steps, stepMinutes } = market.horizon;
  const calm = filled(steps, 0);
  const wind = microgrid.wind ?? { forecast: calm, lower: calm, upper: calm, budgetHours: 0, planBelowForecast: true };
  const budgetSteps = Math.min(steps, Math.round((wind.budgetHours * 60) / stepMinutes));
  const devices = devicesOf(site);
  const movers = devices.filter((device): device is Mover => device.movement !== undefined);
  const peakKw = Math.max(...microgrid.load.electric, ...microgrid.load.heat, ...wind.upper);
  const importLimitKw = total(lines.map((line) => line.maxKw));
  return {
    market,
    microgrid,
    lines,
    steps: range(steps),
    stepHours: stepMinutes / 60,
    devices,
    movers,
    ramped: movers.some((mover) => mover.movement.rampKw < Infinity),
    wind: { ...wind, distribution: wind.distribution ?? threePoints(wind, budgetSteps / steps) },
    budgetSteps,
    tiers: carbonTiers(market.carbon, microgrid.carbonAllowanceKg),
    importLimitKw,
    sizeKw: peakKw || importLimitKw || 1,
  };
}

export function windAlong(plant: Plant, path: readonly Level[]): number[] {
  return path.map((level, step) => plant.wind[level][step]);
}

/** A distribution for given intervals, which on average leaves the forecast no more often than the budget allows. */
function threePoints(wind: WindOutlook, budgetShare: number): WindQuantile[] {
  const outer = Math.min(OUTER_PROBABILITY, budgetShare / 2);
  const certain = wind.lower.every((kw, step) => kw === wind.upper[step]);
  if (outer === 0 || certain) return [{ probability: 1, kw: wind.forecast }];
  return [
    { probability: outer, kw: wind.lower },
    { probability: 1 - 2 * outer, kw: wind.forecast },
    { probability: outer, kw: wind.upper },
  ];
}
