import type { Horizon } from "../series/horizon.ts";
import type { Quantity, Resolved } from "../series/spec.ts";
import { atStep } from "../site/wording.ts";
import { type Fault, figure, valueAt } from "./faults.ts";
import type { MicrogridSpec } from "./schema.ts";
import { type Located, seriesIn } from "./walk.ts";
import { isLearnt } from "./wind-schema.ts";

const MAY_BE_NEGATIVE: Record<Quantity, boolean> = {
  energyPrice: true,
  gasPrice: false,
  power: false,
  carbonIntensity: false,
  ratio: false,
};

/** The series of `part` that fall below zero in `laid`, its copy on the horizon, where they may not. */
export function negativeSeries(part: Located<unknown>, laid: unknown, horizon: Horizon): Fault[] {
  return seriesIn(part.value).flatMap(({ path, value: { quantity } }) => {
    const values = valueAt(laid, path) as number[];
    const step = MAY_BE_NEGATIVE[quantity] ? -1 : values.findIndex((value) => value < 0);
    if (step < 0) return [];
    const cause = `is ${figure(values[step])} ${atStep(horizon, step)}, but cannot be negative.`;
    return [{ path: [...part.path, ...path], cause }];
  });
}

/** Given wind must have lower ≤ forecast ≤ upper ≤ capacity in every step. */
export function disorderedWind({ path, value: { wind } }: Located<Resolved<MicrogridSpec>>, horizon: Horizon): Fault[] {
  if (!wind || isLearnt(wind)) return [];
  const levels = { ...wind, capacityKw: wind.upper.map(() => wind.capacityKw ?? Number.POSITIVE_INFINITY) };
  const order = [
    ["lower", "upper"],
    ["lower", "forecast"],
    ["forecast", "upper"],
    ["upper", "capacityKw"],
  ] as const;
  for (const [lesser, greater] of order) {
    const step = levels[lesser].findIndex((kw, at) => kw > levels[greater][at]);
    if (step < 0) continue;
    const [low, high] = [levels[lesser][step], levels[greater][step]].map(figure);
    const cause = `${low} kW ${atStep(horizon, step)} is above ${greater}, ${high} kW.`;
    return [{ path: [...path, "wind", lesser], cause }];
  }
  return [];
}
