/** Limits that several devices share: an inverter, and a ban on selling any energy but theirs. */

import { ELECTRIC } from "./devices/device.ts";
import type { SiteDevice } from "./devices/index.ts";
import type { Microgrid } from "./problem.ts";

/** lowKw ≤ the electric output of some devices, plus the net purchase if `hasMeter`, ≤ highKw. */
export interface SharedLimit {
  rule: "inverter" | "exportFrom";
  /** By device and step: what a kW of its output counts. Absent for a device that has no part in it. */
  perKw: (number[] | undefined)[];
  hasMeter: boolean;
  /** What a load gives back may always be sold, so this depends on the step's electric load. */
  lowKw(loadKw: number): number;
  highKw: number;
}

export function sharedLimitsOf({ inverters = [], grid }: Microgrid, devices: readonly SiteDevice[]): SharedLimit[] {
  const perKwOf = (ids: readonly string[]): SharedLimit["perKw"] =>
    devices.map(({ id, flows }) => (ids.includes(id) ? flows.find(({ of }) => of === ELECTRIC)?.perKw : undefined));
  const limits = inverters.map(
    ({ maxKw, devices: ids }): SharedLimit => ({
      rule: "inverter",
      perKw: perKwOf(ids),
      hasMeter: false,
      lowKw: () => -maxKw,
      highKw: maxKw,
    }),
  );
  if (!grid.exportFrom) return limits;
  const lowKw = (loadKw: number): number => Math.min(0, loadKw);
  return [...limits, { rule: "exportFrom", perKw: perKwOf(grid.exportFrom), hasMeter: true, lowKw, highKw: Infinity }];
}
