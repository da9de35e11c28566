import { DateTime } from "luxon";
import type { Horizon } from "../series/horizon.ts";

/** A step as the operator knows it: its local time, and its number from 1. */
export function nameStep({ times, timezone, stepMinutes }: Horizon, step: number): string {
  const start = times
    ? DateTime.fromISO(times[step], { zone: timezone })
    : DateTime.fromMillis(step * stepMinutes * 60_000, { zone: "UTC" });
  return `${start.toFormat("HH:mm")} (step ${step + 1})`;
}

/** "at 06:00 (step 7)", or "in step 7" for a horizon without dates. */
export function atStep(horizon: Horizon, step: number): string {
  return horizon.times ? `at ${nameStep(horizon, step)}` : `in step ${step + 1}`;
}

/** To begin a sentence. */
export function nameCarrier(carrier: string): string {
  return carrier === "electric" ? "Electricity" : carrier[0].toUpperCase() + carrier.slice(1);
}
