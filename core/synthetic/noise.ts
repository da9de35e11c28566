import { range } from "../numbers.ts";
import type { Random } from "../random.ts";

/** Standard normal values that each keep `memory` of the last: xₜ = φ·xₜ₋₁ + √(1 − φ²)·εₜ. */
export function smoothNoise(random: Random, count: number, memory: number): number[] {
  let value = random.normal();
  return range(count).map(() => {
    value = memory * value + Math.sqrt(1 - memory ** 2) * random.normal();
    return value;
  });
}
