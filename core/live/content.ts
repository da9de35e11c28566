import { clamp } from "../numbers.ts";
import { localPlans, type Plan } from "../plan/plan.ts";
import { HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { storeLimits } from "../site/devices/store.ts";
import { own } from "./measurement.ts";

type StoreSpec = Parameters<typeof storeLimits>[0];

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

/** The content nearest to `kwh` from which a store, at its full power, can get to a reading that was made after `atMs`. */
export function withinReach(spec: StoreSpec, kwh: number, atMs: number, later: Pick<ContentReading, "timeMs" | "kwh">) {
  const { maxChargeKw, maxDischargeKw, chargeEfficiency, dischargeEfficiency, lossPerHour } = storeLimits(spec);
  const hours = (later.timeMs - atMs) / HOUR_MS;
  const most = (later.kwh + (maxDischargeKw / dischargeEfficiency) * hours) / (1 - lossPerHour) ** hours;
  return clamp(kwh, later.kwh - maxChargeKw * chargeEfficiency * hours, most);
}
