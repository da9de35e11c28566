import { total } from "../numbers.ts";
import { type Check, ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";

/** One step as a plan has it. `outputs` follow the devices, with what is curtailed taken off. */
interface Ran {
  outputs: readonly number[];
  meterKw: number;
  loadKw: number;
  /** By how much a supply has come in below what the schedule was made for, by its id. */
  shortKw?(id: string): number;
}

/** Checks each inverter, and that no more is sold than may be. */
export function verifyShared({ devices, microgrid }: Plant, check: Check, step: number, ran: Ran): void {
  const givenKw = (ids: readonly string[]): number =>
    total(
      devices.map(({ id, recheck }, at) => (ids.includes(id) ? recheck.flows(ran.outputs[at], 0, step)[ELECTRIC] : 0)),
    );
  for (const { maxKw, devices: ids } of microgrid.inverters ?? [])
    check("inverter", step, givenKw(ids), -maxKw - total(ids.map((id) => ran.shortKw?.(id) ?? 0)), maxKw);
  const { exportFrom } = microgrid.grid;
  if (exportFrom) check("exportFrom", step, -ran.meterKw, -Infinity, givenKw(exportFrom) + Math.max(0, -ran.loadKw));
}
