import { clamp, tidy, total } from "../../numbers.ts";
import type { Window } from "./needs.ts";

/** Less than this is a schedule's rounding. */
const NOISE_KWH = 1e-3;

/** A need that is under way as a step begins. */
export interface Owing {
  window: Window;
  owedKwh: number;
  /** What the schedule has it owe then. */
  plannedKwh: number;
}

/**
 * What a flexible load takes in a step if it owes other than its schedule has it. More is spread over the room that the
 * need has left, after the horizon too, and less comes off every step in proportion.
 */
export function caughtUpKw(
  { minKw, maxKw }: { minKw: number; maxKw: number },
  { window, owedKwh, plannedKwh }: Owing,
  plannedKw: readonly number[],
  step: number,
  stepHours: number,
): number {
  const place = window.steps.indexOf(step);
  const extraKwh = owedKwh - plannedKwh;
  if (place < 0 || Math.abs(extraKwh) < NOISE_KWH) return plannedKw[step];
  const share = window.shares[place];
  const roomKwh = maxKw * (total(window.shares.slice(place)) * stepHours + window.hoursAfter) - plannedKwh;
  const kw =
    extraKwh < 0
      ? (plannedKw[step] * owedKwh) / plannedKwh
      : plannedKw[step] + (maxKw * share - plannedKw[step]) * (extraKwh < roomKwh ? extraKwh / roomKwh : 1);
  return tidy(kw > 0 ? clamp(Math.max(kw, minKw * share), 0, owedKwh / stepHours) : 0);
}
