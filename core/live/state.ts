/** From measurements to what a replan or a step starts from. */

import { periodOf } from "../contracts/bill.ts";
import type { Plan } from "../plan/plan.ts";
import { dayAt, dayStartMs } from "../series/horizon.ts";
import { HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { kindOf } from "../site/devices/index.ts";
import type { PeakCharge } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import { carriedOn, withinReach } from "./content.ts";
import { type Digest, inOrder, meansOver, pointsOf } from "./digest.ts";
import {
  type DeviceMeasurement,
  GRID_SERIES,
  own,
  PEAK_SERIES,
  powerOf,
  type Received,
  type SiteLayout,
  seriesOf,
} from "./measurement.ts";

/** For this long a reading stands for the present. */
const FRESH_MS = 15 * MINUTE_MS;
/** For this long a store's content, carried on as the plan had it, still says more than the plan alone. */
export const STATE_LASTS_MS = 2 * HOUR_MS;

/** A device went out of service or came back. That holds until it is reported otherwise. */
export interface ServiceChange {
  timeMs: number;
  microgrid: string;
  device: string;
  available: boolean;
}

/** What is known around one step. */
export interface Observed {
  startMs: number;
  endMs: number;
  timezone: string;
  /** From `STATE_LASTS_MS` before the step to its end. */
  measurements: Received[];
  /** In order of time. */
  changes: ServiceChange[];
}

/**
 * The state at the step's start: each field's last value up to then, or else its first within the step. A content gives
 * way to the step's newest reading as far as the two cannot both be true.
 */
export function stateAt(observed: Observed, site: Pick<SiteLayout, "id" | "devices">, plan?: Plan): SiteState {
  const { startMs, timezone } = observed;
  const all = inOrder(observed.measurements);
  const leastTrustedFirst = [
    ...all.filter(({ timeMs }) => timeMs > startMs).sort((one, other) => other.timeMs - one.timeMs),
    ...all.filter(({ timeMs }) => timeMs <= startMs),
  ];
  const midnightMs = dayStartMs(dayAt(startMs, timezone), timezone);
  const read = new Map<string, DeviceMeasurement>();
  let emittedKg: number | undefined;
  for (const { timeMs, microgrids } of leastTrustedFirst) {
    const measured = own(microgrids, site.id);
    if (startMs - timeMs > FRESH_MS) {
      for (const [device, { kwh }] of Object.entries(measured?.devices ?? {})) {
        const carried =
          plan && kwh !== undefined && carriedOn(plan, { microgrid: site.id, device, timeMs, kwh }, startMs);
        if (typeof carried === "number") read.set(device, { ...read.get(device), kwh: carried });
      }
      continue;
    }
    if (timeMs >= midnightMs) emittedKg = measured?.emittedKg ?? emittedKg;
    for (const [id, device] of Object.entries(measured?.devices ?? {})) {
      const kw = powerOf(device);
      // An idle unit's meter reads a little below zero.
      read.set(id, { ...read.get(id), ...device, ...(kw !== undefined && { kw: Math.max(0, kw) }) });
    }
  }
  for (const spec of own(plan?.control?.microgrids, site.id)?.site.devices ?? []) {
    const contentIn = ({ microgrids }: Received) => own(own(microgrids, site.id)?.devices, spec.id)?.kwh;
    const newest = all.findLast((measurement) => contentIn(measurement) !== undefined);
    const [kwh, newestKwh] = [read.get(spec.id)?.kwh, newest && contentIn(newest)];
    if (!("capacityKwh" in spec) || kwh === undefined || newestKwh === undefined) continue;
    if (!newest || newest.timeMs <= startMs) continue;
    const later = { timeMs: newest.timeMs, kwh: newestKwh };
    read.set(spec.id, { ...read.get(spec.id), kwh: withinReach(spec, kwh, startMs, later) });
  }
  const service = serviceAt(observed.changes, site.id, observed.endMs);
  const devices = site.devices.flatMap((device) => {
    const fields = Object.entries(read.get(device.id) ?? {}).filter(
      ([field]) => field in (kindOf(device).state?.schema.shape ?? {}),
    );
    if (service.has(device.id)) fields.push(["available", service.get(device.id) as boolean]);
    return fields.length > 0 ? [[device.id, Object.fromEntries(fields)]] : [];
  });
  return { ...(emittedKg !== undefined && { emittedKg }), devices: Object.fromEntries(devices) };
}

/** Whether each device that was ever reported on is in service just before an instant. */
export function serviceAt(changes: readonly ServiceChange[], microgrid: string, untilMs: number): Map<string, boolean> {
  const known = changes.filter((change) => change.microgrid === microgrid && change.timeMs < untilMs);
  return new Map(known.map(({ device, available }) => [device, available]));
}

/** The newest value of each series within the step. */
export function measuredIn({ startMs, measurements }: Observed, microgrid: string): Record<string, number> {
  const within = inOrder(measurements).filter(({ timeMs }) => timeMs >= startMs);
  return Object.fromEntries(within.flatMap(({ microgrids }) => seriesOf(own(microgrids, microgrid) ?? {})));
}

export interface Metering extends Pick<PeakCharge, "period"> {
  microgrid: string;
  timezone: string;
  averageMinutes: number;
  /** Whether the interval that starts then counts towards the charge. Default: all do. */
  counts?: (startMs: number) => boolean;
}

/** When the billing period that holds an instant began. */
export function periodStartMs(atMs: number, { period, timezone }: Pick<Metering, "period" | "timezone">): number {
  return dayStartMs(`${periodOf(dayAt(atMs, timezone), period)}-01-01`.slice(0, 10), timezone);
}

/**
 * The period's peak up to an instant. `reportedKw` is the plant's own last word on it before `heardUntilMs`, and
 * `meteredKw` the highest mean purchase in an interval that has ended since.
 */
export function peakSoFar(digests: readonly Digest[], metering: Metering, atMs: number, heardUntilMs = atMs + 1) {
  const { microgrid, averageMinutes, counts = () => true } = metering;
  const fromMs = periodStartMs(atMs, metering);
  const lengthMs = averageMinutes * MINUTE_MS;
  const reported = pointsOf(digests, microgrid, PEAK_SERIES).findLast(([ms]) => ms >= fromMs && ms < heardUntilMs);
  const means = meansOver(pointsOf(digests, microgrid, GRID_SERIES), lengthMs, fromMs)
    .filter(([ms]) => ms + lengthMs > (reported?.[0] ?? fromMs) && ms + lengthMs <= atMs && counts(ms))
    .map(([, kw]) => kw);
  const meteredKw = means.length > 0 ? means.reduce((most, kw) => Math.max(most, kw), 0) : undefined;
  return { reportedKw: reported?.[1], meteredKw };
}
