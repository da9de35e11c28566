/** A load that is read from the grid's meter already holds what the site's own sun and wind give. */

import { fitLine } from "../forecast/maths/statistics.ts";
import type { Resolved } from "../series/spec.ts";
import type { Fault } from "./faults.ts";
import type { MicrogridSpec } from "./schema.ts";
import { devicesIn, type Located } from "./walk.ts";

/**
 * The load must fall by about as much as the supply rises: within `tolerance`, and clear of half by so many standard
 * `errors`. Fewer `changes` than these often fit by chance.
 */
const MIRRORED = { tolerance: 0.25, errors: 3, changes: 6 };

/** On one day, a load can follow the sun by chance, so it must also go below zero, and by no more than the supply. */
export function netLoadOfDay(microgrid: Located<Resolved<MicrogridSpec>>): Fault[] {
  const { electric } = microgrid.value.load;
  const loadKw = Array.isArray(electric) ? electric : "forecast" in electric ? electric.forecast : [];
  return devicesIn(microgrid).flatMap(({ value }) => {
    if (!("forecast" in value) || !loadKw.some((kw) => kw < 0)) return [];
    const isCovered = loadKw.every((kw, step) => kw + value.forecast[step] >= 0);
    return isCovered ? netLoad(microgrid, value.id, { loadKw, supplyKw: value.forecast, lag: 1 }) : [];
  });
}

interface Readings {
  /** On the same steps. */
  loadKw: ArrayLike<number>;
  supplyKw: ArrayLike<number>;
  /** Changes over this many steps are compared. A day's worth takes out what both do by the clock. */
  lag: number;
}

export function netLoad(microgrid: Located<{ grossLoad?: boolean }>, device: string, readings: Readings): Fault[] {
  const [load, supply] = [readings.loadKw, readings.supplyKw].map((kw) =>
    Float64Array.from(kw, (value, step) => value - kw[step - readings.lag]),
  );
  const { slope, correlation } = fitLine(supply, load);
  // Errors persist for hours, so a day's worth of changes counts as four.
  const count =
    supply.filter((change, step) => change && !Number.isNaN(load[step])).length / Math.max(readings.lag / 4, 1);
  const error = Math.abs(slope) * Math.sqrt((1 / correlation ** 2 - 1) / count);
  const isNet = Math.abs(slope + 1) < MIRRORED.tolerance && slope + MIRRORED.errors * error < -0.5;
  if (!isNet || count < MIRRORED.changes || microgrid.value.grossLoad) return [];
  const cause =
    `falls by as much as "${device}" gives, as a net meter does, so that power would be counted twice. Add it back, ` +
    `as with \`column: [meter, ${device}]\`. If the meter does not see "${device}", give the microgrid \`grossLoad: true\`.`;
  return [{ path: [...microgrid.path, "load", "electric"], cause }];
}
