/** What a plant reports: a state, and beside it the powers that it measures. */
import { z } from "zod";
import { nearestName } from "../case/nearest.ts";
import { deviceState } from "../site/devices/index.ts";
import { loadSeries } from "../site/problem.ts";
import { type SiteState, siteState } from "../site/state.ts";

/** The name of the meter among a microgrid's series. No device's id has a dot. */
export const GRID_SERIES = "grid.kw";
export const PEAK_SERIES = "grid.peakKw";
export const EMITTED_SERIES = "grid.emittedKg";

/** More are no help to a reader, and would only fill the store. */
export const MOST_FAULTS = 10;

/** Also with a space for the T, as Python and Home Assistant print a time, and with an offset as strftime writes it. */
const INSTANT = /^(\d{4}-\d\d-\d\d)[T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d)$/;

export const instantSchema = z
  .string()
  .refine(isInstant, "must be an instant with its zone, such as 2026-03-02T11:00:00Z")
  .meta({ format: "date-time" });

const power = z.number().min(-1e9).max(1e9);

const deviceMeasurement = (deviceState as unknown as z.ZodObject).extend({
  kw: power.optional().describe("Its power, with the sign of its set-point."),
  on: z.boolean().optional().describe("False stands for a `kw` of 0."),
}) as unknown as z.ZodType<DeviceMeasurement, DeviceMeasurement>;

const siteMeasurement = siteState.extend({
  gridKw: power.optional().describe("Net purchase at the meter."),
  load: z.record(z.string(), power).optional().describe("In kW, by carrier, such as `electric`."),
  devices: z.record(z.string(), deviceMeasurement).optional().describe("By each device's id, wind and solar too."),
});

export const measurementSchema = z.strictObject({
  time: instantSchema.describe("When it was measured."),
  microgrids: z.record(z.string(), siteMeasurement).describe("By each microgrid's id. Every field may be left out."),
});

export type DeviceMeasurement = NonNullable<SiteState["devices"]>[string] & { kw?: number; on?: boolean };
export type SiteMeasurement = z.output<typeof siteMeasurement>;
export type Measurement = z.output<typeof measurementSchema>;

/** A measurement as it is kept. */
export interface Received extends Pick<Measurement, "microgrids"> {
  timeMs: number;
  receivedMs: number;
  /** An operator said it, so it is no sign that the plant is reporting. */
  isByHand?: boolean;
  /** What it held besides, and could not be used. */
  leftOut?: FieldFault[];
}

/** What a microgrid has, by name. */
export interface SiteLayout {
  id: string;
  carriers: string[];
  devices: string[];
}

export interface FieldFault {
  field: string;
  cause: string;
}

export function schemaFaults({ issues }: { issues: readonly z.core.$ZodIssue[] }): FieldFault[] {
  return issues.flatMap(placesOf).map(({ path, cause }) => ({ field: path.join("."), cause }));
}

function placesOf(issue: z.core.$ZodIssue): { path: string[]; cause: string }[] {
  const path = issue.path.map(String);
  if (issue.code !== "unrecognized_keys") return [{ path, cause: issue.message }];
  return issue.keys.map((key) => ({ path: [...path, key], cause: "is not a known field" }));
}

/**
 * One bad field or unknown name must not cost a reading its other values. `measurement` is absent where nothing in it can be
 * used. Unknown names stay in it, since the case may be about to get them. Without `sites`, no name is unknown.
 */
export function readMeasurement(
  sent: unknown,
  sites?: readonly SiteLayout[],
): { measurement?: Measurement; leftOut: FieldFault[] } {
  const first = measurementSchema.safeParse(sent);
  const measurement = first.data ?? measurementSchema.safeParse(without(sent, first.error?.issues ?? [])).data;
  const leftOut = [
    ...(first.error ? schemaFaults(first.error) : []),
    ...(measurement && sites ? strangeNames(measurement, sites) : []),
  ];
  const isUsable = (value: unknown, field: string): boolean =>
    !leftOut.some((fault) => fault.field === field) &&
    (typeof value !== "object" ||
      Object.entries(value ?? {}).some(([name, inner]) => isUsable(inner, `${field}.${name}`)));
  const isKept = leftOut.length === 0 || isUsable(measurement?.microgrids ?? {}, "microgrids");
  const told = leftOut.slice(0, MOST_FAULTS).map(({ field, cause }) => ({ field: field.slice(0, 200), cause }));
  return { measurement: isKept ? measurement : undefined, leftOut: told };
}

function without(sent: unknown, issues: readonly z.core.$ZodIssue[]): unknown {
  const copy = structuredClone(sent);
  for (const { path } of issues.flatMap(placesOf)) {
    const parent = path.slice(0, -1).reduce((part, name) => own(part as Record<string, unknown>, name), copy);
    if (path.length > 0 && parent) Reflect.deleteProperty(parent, path[path.length - 1]);
  }
  return copy;
}

/** The names in a measurement that none of these layouts has. Several may be of one microgrid. */
function strangeNames({ microgrids }: Measurement, sites: readonly SiteLayout[]): FieldFault[] {
  const strange = (parent: string, given: object | undefined, known: string[], what: string) =>
    Object.keys(given ?? {})
      .filter((name) => !known.includes(name))
      .map((name, count) => {
        const nearest = count < MOST_FAULTS && nearestName(name.slice(0, 100), known);
        return {
          field: `${parent}.${name}`,
          cause: `is not ${what} of the case${nearest ? `, but "${nearest}" is` : ""}`,
        };
      });
  const ids = [...new Set(sites.map(({ id }) => id))];
  const named = (id: string, list: "carriers" | "devices") =>
    sites.flatMap((site) => (site.id === id ? site[list] : []));
  return [
    ...strange("microgrids", microgrids, ids, "a microgrid"),
    ...ids.flatMap((id) => [
      ...strange(`microgrids.${id}.load`, own(microgrids, id)?.load, named(id, "carriers"), "a load"),
      ...strange(`microgrids.${id}.devices`, own(microgrids, id)?.devices, named(id, "devices"), "a device"),
    ]),
  ];
}

/** Each number that is followed over time, under its series' name. */
export function seriesOf({ gridKw, peakKw, emittedKg, load = {}, devices = {} }: SiteMeasurement): [string, number][] {
  const all: [string, number | undefined][] = [
    [GRID_SERIES, gridKw],
    [PEAK_SERIES, peakKw],
    [EMITTED_SERIES, emittedKg],
    ...Object.entries(load).map(([carrier, kw]): [string, number] => [loadSeries(carrier), kw]),
    ...Object.entries(devices).flatMap(([id, { kw, on, available: _available, ...state }]) => [
      [id, kw ?? (on === false ? 0 : undefined)] as [string, number | undefined],
      ...Object.entries(state).map(([field, value]): [string, number] => [stateSeries(id, field), value]),
    ]),
  ];
  return all.filter((entry): entry is [string, number] => entry[1] !== undefined);
}

/** Such as `battery.kwh`. A device's power has its bare id. */
export function stateSeries(deviceId: string, field: string): string {
  return `${deviceId}.${field}`;
}

/** Where a measurement holds a series. */
export function fieldOf(microgrid: string, series: string): string {
  const ofSite = { [GRID_SERIES]: "gridKw", [PEAK_SERIES]: "peakKw", [EMITTED_SERIES]: "emittedKg" };
  const ofDevice = `devices.${series.includes(".") ? series : `${series}.kw`}`;
  return `microgrids.${microgrid}.${own(ofSite, series) ?? (series.startsWith("load.") ? series : ofDevice)}`;
}

/** A lookup by a user's name, which must not find `constructor`. */
export function own<Value>(record: Record<string, Value> | undefined, name: string): Value | undefined {
  return record && Object.hasOwn(record, name) ? record[name] : undefined;
}

function isInstant(text: string): boolean {
  const day = INSTANT.exec(text)?.[1];
  // Date.parse would take 30 February for 2 March.
  return day !== undefined && Date.parse(text) > 0 && day < "9000" && new Date(day).toISOString().startsWith(day);
}
