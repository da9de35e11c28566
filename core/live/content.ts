import { clamp } from "../numbers.ts";
import { localPlans, type Plan } from "../plan/plan.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { own } from "./measurement.ts";

export interface ContentReading {
  microgrid: string;
  device: string;
  timeMs: number;
  kwh: number;
}

/** What a store holds at an instant if it has followed the plan since it was read. Undefined outside the plan. */
export function carriedOn(
  plan: Plan,
  { microgrid, device, timeMs, kwh }: ContentReading,
  atMs: number,
): number | undefined {
  const spec = own(plan.control?.microgrids, microgrid)?.site.devices.find(({ id }) => id === device);
  const ends = own(localPlans(plan).find(({ id }) => id === microgrid)?.schedule, `${device}Kwh`) as
    | number[]
    | undefined;
  if (!spec || !("capacityKwh" in spec) || !ends) return undefined;
  const edges = [spec.initialKwh ?? Number.NaN, ...ends];
  const plannedAt = (ms: number) => {
    const steps = (ms - Date.parse(plan.times?.[0] ?? "")) / (plan.stepMinutes * MINUTE_MS);
    const before = edges[Math.floor(steps)];
    return before + (edges[Math.ceil(steps)] - before) * (steps % 1);
  };
  const carried = kwh + plannedAt(atMs) - plannedAt(timeMs);
  return Number.isNaN(carried) ? undefined : clamp(carried, 0, spec.capacityKwh);
}
