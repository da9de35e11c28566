/** What a plant reports: a state, and beside it the powers that it measures. */
import { z } from "zod";
import { nearestName } from "../case/nearest.ts";
import { deviceState, type Kind } from "../site/devices/index.ts";
import { loadSeries } from "../site/problem.ts";
import { type SiteState, siteState } from "../site/state.ts";

/** The name of the meter among a microgrid's series. No device's id has a dot. */
export const GRID_SERIES = "grid.kw";
export const PEAK_SERIES = "grid.peakKw";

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
}

/** What a microgrid has, by name. */
export interface SiteLayout {
  id: string;
  carriers: string[];
  devices: { id: string; kind: Kind }[];
}

export interface FieldFault {
  field: string;
  cause: string;
}

export function schemaFaults({ issues }: { issues: readonly z.core.$ZodIssue[] }): FieldFault[] {
  return issues.flatMap((issue) => {
    const at = (...more: string[]) => [...issue.path.map(String), ...more].join(".");
    if (issue.code !== "unrecognized_keys") return [{ field: at(), cause: issue.message }];
    return issue.keys.map((key) => ({ field: at(key), cause: "is not a known field" }));
  });
}

/** The names in a measurement that the case does not have. */
export function strangeNames({ microgrids }: Measurement, sites: readonly SiteLayout[]): FieldFault[] {
  const strange = (parent: string, given: object | undefined, known: string[], what: string) =>
    Object.keys(given ?? {})
      .filter((name) => !known.includes(name))
      .slice(0, 10)
      .map((name) => {
        const nearest = nearestName(name.slice(0, 100), known);
        return {
          field: `${parent}.${name}`,
          cause: `is not ${what} of the case${nearest ? `, but "${nearest}" is` : ""}`,
        };
      });
  const ids = (named: readonly { id: string }[]) => named.map(({ id }) => id);
  return [
    ...strange("microgrids", microgrids, ids(sites), "a microgrid"),
    ...sites.flatMap(({ id, carriers, devices }) => [
      ...strange(`microgrids.${id}.load`, own(microgrids, id)?.load, carriers, "a load"),
      ...strange(`microgrids.${id}.devices`, own(microgrids, id)?.devices, ids(devices), "a device"),
    ]),
  ];
}

/** Each number that is followed over time, under its series' name. */
export function seriesOf({ gridKw, peakKw, load = {}, devices = {} }: SiteMeasurement): [string, number][] {
  const all: [string, number | undefined][] = [
    [GRID_SERIES, gridKw],
    [PEAK_SERIES, peakKw],
    ...Object.entries(load).map(([carrier, kw]): [string, number] => [loadSeries(carrier), kw]),
    ...Object.entries(devices).flatMap(([id, device]): [string, number | undefined][] => [
      [id, powerOf(device)],
      [contentSeries(id), device.kwh],
    ]),
  ];
  return all.filter((entry): entry is [string, number] => entry[1] !== undefined);
}

export function contentSeries(deviceId: string): string {
  return `${deviceId}.kwh`;
}

export function powerOf({ kw, on }: DeviceMeasurement): number | undefined {
  return kw ?? (on === false ? 0 : undefined);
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
