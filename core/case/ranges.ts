import type { Horizon } from "../series/horizon.ts";
import type { Quantity, Resolved, SeriesSpec } from "../series/spec.ts";
import { atStep } from "../site/wording.ts";
import { type Fault, figure, valueAt } from "./faults.ts";
import type { MicrogridSpec } from "./schema.ts";
import { type Located, seriesIn, uncertainIn } from "./walk.ts";

const MAY_BE_NEGATIVE: Quantity[] = ["energyPrice"];

/** The series of `part` that leave their range in `laid`, its copy on the horizon. */
export function seriesOutOfRange(part: Located<unknown>, laid: unknown, horizon: Horizon): Fault[] {
  return seriesIn(part.value).flatMap(({ path, value: series }) => {
    const values = valueAt(laid, path) as number[];
    const wrong = [...new Set(values)].find((value) => breach(series, value));
    if (wrong === undefined) return [];
    const cause = `is ${figure(wrong)} ${atStep(horizon, values.indexOf(wrong))}, but ${breach(series, wrong)}.`;
    return [{ path: [...part.path, ...path], cause }];
  });
}

/** A given series must have lower ≤ forecast ≤ upper ≤ capacity in every step. */
export function disorderedIntervals(microgrid: Located<Resolved<MicrogridSpec>>, horizon: Horizon): Fault[] {
  const order = [
    ["lower", "upper"],
    ["lower", "forecast"],
    ["forecast", "upper"],
    ["upper", "capacityKw"],
  ] as const;
  return uncertainIn(microgrid).flatMap(({ path, value }) => {
    if (!("lower" in value)) return [];
    const levels = { ...value, capacityKw: value.upper.map(() => value.capacityKw ?? Number.POSITIVE_INFINITY) };
    for (const [lesser, greater] of order) {
      const step = levels[lesser].findIndex((kw, at) => kw > levels[greater][at]);
      if (step < 0) continue;
      const [low, high] = [levels[lesser][step], levels[greater][step]].map(figure);
      return [
        { path: [...path, lesser], cause: `${low} kW ${atStep(horizon, step)} is above ${greater}, ${high} kW.` },
      ];
    }
    return [];
  });
}

function breach({ quantity, each }: SeriesSpec, value: number): string | undefined {
  if (!each) return value < 0 && !MAY_BE_NEGATIVE.includes(quantity) ? "cannot be negative" : undefined;
  const [issue] = each.safeParse(value).error?.issues ?? [];
  if (issue?.code === "too_big") return `must be at most ${issue.maximum}`;
  if (issue?.code === "too_small") return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}`;
  return issue && "must be a whole number";
}
