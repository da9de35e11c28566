import { z } from "zod";
import { InputError } from "../errors.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Numbers } from "./devices/device.ts";
import { isOwedUnknown, owedUnder } from "./devices/flexible-load.ts";
import { type DeviceSpec, deviceState, kindOf } from "./devices/index.ts";
import type { Microgrid } from "./problem.ts";

export const siteState = z.strictObject({
  peakKw: z.number().min(0).optional().describe("The highest net purchase so far in the peak charge's period."),
  emittedKg: z.number().min(0).optional().describe("Emitted so far today."),
  devices: z.record(z.string(), deviceState).optional().describe("By each device's id."),
});

/** All of a site's past that its future depends on. */
export type SiteState = z.output<typeof siteState>;

/** The microgrid as it starts from a state. */
export function startFrom(microgrid: Microgrid, state: SiteState): Microgrid {
  const { peakKw, emittedKg = microgrid.emittedKg } = state;
  const states = new Map(Object.entries(state.devices ?? {}));
  const devices = microgrid.devices.map((spec): DeviceSpec => {
    const { available = spec.available, ...own } = states.get(spec.id) ?? {};
    const carried = kindOf(spec).state;
    const strange = Object.keys(own).find((field) => !carried || !(field in carried.schema.shape));
    if (strange)
      throw new InputError(`${microgrid.id}'s ${spec.id} is a ${spec.kind}, whose state has no "${strange}".`);
    const applies = carried && Object.keys(own).length > 0;
    return { ...spec, ...(applies && carried.apply(spec, own)), ...(available !== undefined && { available }) };
  });
  const { peakCharge } = microgrid.grid;
  const peak = peakCharge &&
    peakKw !== undefined && { peakCharge: { statedKw: peakCharge.soFarKw, ...peakCharge, soFarKw: peakKw } };
  return { ...microgrid, devices, grid: { ...microgrid.grid, ...peak }, ...(emittedKg !== undefined && { emittedKg }) };
}

/** The state of each device, as far as the microgrid says how it starts. */
export function startOf({ devices }: Microgrid): NonNullable<SiteState["devices"]> {
  const states = devices.map((spec) => [
    spec.id,
    { ...kindOf(spec).state?.given(spec), ...(spec.available === false && { available: false }) },
  ]);
  return Object.fromEntries(states);
}

/** What is measured of a group at one instant. Every part may be left out. */
export const stateSchema = z.strictObject({
  microgrids: z.record(z.string(), siteState).optional().describe("By each microgrid's id."),
});

export type MeasuredState = z.output<typeof stateSchema>;

/** The microgrid with each need that was under way, and of which nothing was known, owing what a schedule gives it. */
export function owingAs(microgrid: Microgrid, horizon: Horizon, schedule: Numbers): Microgrid {
  const devices = microgrid.devices.map((spec) => {
    if (!("needs" in spec) || !isOwedUnknown(spec, horizon)) return spec;
    const own = { kw: schedule[`${spec.id}Kw`], shortfallKwh: schedule[`${spec.id}ShortfallKwh`] };
    return { ...spec, owedKwh: owedUnder(spec, horizon, own) };
  });
  return { ...microgrid, devices };
}
