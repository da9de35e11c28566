import { z } from "zod";
import type { Resolved } from "../../series/spec.ts";
import { converter } from "./converter.ts";
import type { Device, DeviceKind, Setting } from "./device.ts";
import { electricBoiler } from "./electric-boiler.ts";
import { flexibleLoad } from "./flexible-load.ts";
import { gasBoiler } from "./gas-boiler.ts";
import { gasTurbine } from "./gas-turbine.ts";
import { heatDump } from "./heat-dump.ts";
import { solar } from "./solar.ts";
import { battery, heatStore, store } from "./store.ts";
import { wind } from "./wind.ts";

/** Every kind of device. The schema, model, verifier and outputs all follow this list. */
export const KINDS = {
  gasTurbine,
  gasBoiler,
  electricBoiler,
  solar,
  battery,
  heatStore,
  heatDump,
  wind,
  converter,
  store,
  flexibleLoad,
};

export type Kind = keyof typeof KINDS;

type Form<Name extends Kind> = (typeof KINDS)[Name]["forms"][number];
type Entry<Name extends Kind> = { id: string; kind: Name; available?: boolean };

/** An entry of a microgrid's `devices`: as it is written, with its defaults, and laid on a horizon. */
export type DeviceInput = { [Name in Kind]: Entry<Name> & z.input<Form<Name>> }[Kind];
export type WrittenDevice = { [Name in Kind]: Entry<Name> & z.output<Form<Name>> }[Kind];
export type DeviceSpec = Resolved<WrittenDevice>;

type StateOf<Name extends Kind> = z.output<NonNullable<(typeof KINDS)[Name]["state"]>["schema"]>;
type Known<State> = State extends unknown ? (string extends keyof State ? never : State) : never;
type States = Known<{ [Name in Kind]: StateOf<Name> }[Kind]>;
type Fields<State> = State extends unknown ? keyof State : never;

/** The fields of every kind's state. A device takes those of its own kind, and `available`. */
export type DeviceState = { available?: boolean } & { [Field in Fields<States>]?: number };

export const deviceState = z.strictObject({
  available: z.boolean().optional().describe("False while the device is out of service."),
  ...Object.assign({}, ...Object.values(KINDS).map(({ state }) => state?.schema.partial().shape)),
}) as z.ZodType<DeviceState, DeviceState>;

export interface SiteDevice extends Device<DeviceState> {
  id: string;
  kind: Kind;
  label: string;
  /** Its columns among a whole schedule's, under its own names. */
  own<Cell>(schedule: Record<string, Cell[]>): Record<string, Cell[]>;
}

export function kindOf({ kind }: { kind: Kind }): DeviceKind {
  return KINDS[kind] as unknown as DeviceKind;
}

export function buildDevice(spec: DeviceSpec, setting: Setting): SiteDevice {
  const { id, kind } = spec;
  const device = kindOf(spec).build(spec, setting);
  const names = Object.keys(device.columns).map((name) => [name, columnName(id, name)]);
  return {
    ...device,
    id,
    kind,
    label: id === kind ? KINDS[kind].label : id,
    own: (schedule) => Object.fromEntries(names.map(([name, column]) => [name, schedule[column]])),
  };
}

/** Such as `chp1Kw` and `chp1On`. */
export function columnName(id: string, name: string): string {
  return id + name[0].toUpperCase() + name.slice(1);
}
