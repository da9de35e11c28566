import type { Kind } from "../site/devices/index.ts";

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

/** Fields of a unit that may be a number or a series. */
export const RATINGS = ["maxKw", "efficiency"];

export function isShorthand(key: string): key is Shorthand {
  return SHORTHANDS.some((name) => name === key);
}
