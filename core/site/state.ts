import { z } from "zod";
import { InputError } from "../errors.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Numbers } from "./devices/device.ts";
import { isOwedUnknown, owedUnder } from "./devices/flexible-load.ts";
import { type DeviceSpec, deviceState, kindOf } from "./devices/index.ts";
import type { Grid, Microgrid, PeakCharge } from "./problem.ts";

export const siteState = z.strictObject({
  peakKw: z.number().min(0).optional().describe("The highest net purchase so far in the peak charge's period."),
  registers: z
    .record(z.string(), z.record(z.string(), z.number()))
    .optional()
    .describe("What a tariff with more than one plain peak charge has counted, as a plan's `endState` gives it."),
  emittedKg: z.number().optional().describe("Emitted so far today, less any credit for exports."),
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
  const { grid } = microgrid;
  const peakCharges = grid.peakCharges?.map((charge) => {
    const isRegistered = state.registers?.[`peak ${charge.name}`] !== undefined;
    const soFarKw = (takesPeakKw(grid, charge) ? peakKw : undefined) ?? (isRegistered ? 0 : undefined);
    return soFarKw === undefined ? charge : { statedKw: charge.soFarKw, ...charge, soFarKw };
  });
  return {
    ...microgrid,
    devices,
    grid: { ...grid, ...(peakCharges && { peakCharges }) },
    ...(emittedKg !== undefined && { emittedKg }),
    ...(state.registers && { registers: { ...microgrid.registers, ...state.registers } }),
  };
}

/** Whether a demand charge links one day to the next. */
export function hasLastingPeak({ grid }: Microgrid): boolean {
  return grid.peakCharges?.some(({ period }) => period !== "day") ?? false;
}

/** Whether a site has one demand charge, whose state is one peak. */
export function isLonePeak({ peakCharges = [] }: Grid): boolean {
  return peakCharges.length === 1 && (peakCharges[0].meanOf ?? 1) === 1;
}

/** A state's `peakKw` is that of a lone charge or, among several, of those that count every step of a month. */
export function takesPeakKw(grid: Grid, { when, meanOf = 1, period }: PeakCharge): boolean {
  return isLonePeak(grid) || (!when && meanOf === 1 && period === "month");
}

/** The parts of a state that several contracts keep, as one. */
export function merged(states: readonly (SiteState | undefined)[]): SiteState {
  const kept = states.map((state) => state?.registers).filter(Boolean);
  return Object.assign({}, ...states, kept.length > 0 && { registers: Object.assign({}, ...kept) });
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
