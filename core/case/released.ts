/** The first release's spellings. They become today's here, and nowhere else. */
import { filled } from "../numbers.ts";
import type { Outlook } from "../series/outlook.ts";
import { type DeviceSpec, KINDS, type Kind } from "../site/devices/index.ts";
import type { Microgrid, Problem } from "../site/problem.ts";

/** `gasTurbine: {…}` in a microgrid is short for a device whose id and kind are both `gasTurbine`. */
export const SHORTHANDS = [
  "gasTurbine",
  "gasBoiler",
  "electricBoiler",
  "solar",
  "battery",
  "heatStore",
  "heatDump",
  "wind",
] as const satisfies Kind[];

export type Shorthand = (typeof SHORTHANDS)[number];

/** Fields of a unit that were plain numbers, and may now be series. */
export const RATINGS = ["maxKw", "efficiency"];

export function isShorthand(key: string): key is Shorthand {
  return SHORTHANDS.some((name) => name === key);
}

/** A microgrid in a problem that the first release stored. */
type ReleasedMicrogrid = Pick<Microgrid, "id" | "load" | "gasMaxM3PerHour" | "carbonAllowanceKg"> &
  Partial<Record<Shorthand, Record<string, unknown>>> & { grid: { maxKw: number; lockDirection: boolean } };

export function isReleasedProblem({ market }: Pick<Problem, "market">): boolean {
  return market.isFirm === undefined;
}

/** A stored problem of any release, in today's form. */
export function upgradeProblem<Stored extends Problem>(problem: Stored): Stored {
  if (!isReleasedProblem(problem)) return problem;
  const { steps } = problem.market.horizon;
  const microgrids = (problem.microgrids as unknown as ReleasedMicrogrid[]).map((old): Microgrid => {
    const { id, load, gasMaxM3PerHour, carbonAllowanceKg, grid, wind } = old;
    const limitKw = filled(steps, grid.maxKw);
    const devices = SHORTHANDS.flatMap((kind) => {
      const fields = old[kind];
      if (!fields) return [];
      const isUnit = "regulationPrice" in fields;
      const ratings = RATINGS.map((name) => [name, isUnit ? filled(steps, fields[name]) : fields[name]]);
      const added = KINDS[kind].forms.flatMap(({ shape }) => ("wearPrice" in shape ? [["wearPrice", 0]] : []));
      return [{ ...fields, ...Object.fromEntries([...ratings, ...added]), id: kind, kind } as DeviceSpec];
    });
    return {
      id,
      load,
      devices,
      outlooks: wind ? { wind: wind as unknown as Outlook } : ({} as Microgrid["outlooks"]),
      grid: { maxBuyKw: limitKw, maxSellKw: limitKw, lockDirection: grid.lockDirection },
      gasMaxM3PerHour,
      carbonAllowanceKg,
    };
  });
  return { ...problem, market: { ...problem.market, isFirm: true, fuels: {} }, microgrids };
}
