/** A device's state as a step begins and as it ends, from its readings and, where it sent none, its set-point. */
import { clamp } from "../numbers.ts";
import type { DeviceSetPoint } from "../plan/step.ts";
import { HOUR_MS } from "../series/zone.ts";
import type { StoreLimits } from "../site/devices/device.ts";
import type { DeviceState, SiteDevice } from "../site/devices/index.ts";
import { contentAfter } from "../site/devices/store-limits.ts";
import { IDLING_KW } from "../site/devices/unit.ts";
import { type KnownDevice, lasting } from "./known.ts";
import { stateSeries } from "./measurement.ts";
import { canReach, FRESH_MS, type Point, type Screen, type Span } from "./screen.ts";

/** One site's readings around a step. */
export interface Reading extends Span {
  screen: Screen;
}

/** What was carried up to a step's start gives way to what is read then, or within the step. */
export function asRead(known: KnownDevice, device: SiteDevice, reading: Reading): KnownDevice {
  const field = fieldOf(device);
  if (!field) return known;
  const { screen, startMs, endMs } = reading;
  const series = field === "kw" ? device.id : stateSeries(device.id, field);
  const before = screen.last(series, { startMs: 0, endMs: startMs });
  const [first, last] = [screen.first(series, reading), screen.last(series, reading)];
  const isRecent = before !== undefined && startMs - before[0] <= endMs - startMs;
  const unseen = before && before[0] > (known.measuredMs ?? 0) ? before : undefined;
  const isAtStart = first?.[0] === startMs;
  if (field === "kw") {
    // A power that is stamped with the step's start may be its answer to that step's set-point, and not the state before.
    const isOutdone = isRecent && startMs - before[0] <= FRESH_MS && first && outputOf(device, first[1]) > 0;
    const isState = !isRecent || (isAtStart && (!isOutdone || hoursAt(device, screen, startMs) !== undefined));
    return unitAsRead(known, device, screen, (isState && first) || unseen, isRecent);
  }
  const read = ((isAtStart || !isRecent) && first) || unseen;
  const carried = read?.[1] ?? known.state[field] ?? last?.[1];
  if (carried === undefined) return known;
  const value = last ? keptTo(carried, last, reading, screen.limits?.series.get(series)?.store) : carried;
  return { ...known, state: { ...known.state, [field]: value }, measuredMs: (last ?? read)?.[0] ?? known.measuredMs };
}

/**
 * A set-point is worked out for a whole step, so the state at its start is held to one that allows no more, for the time
 * that is left, than the newest reading does. An empty store is thus empty, and vans that are full owe nothing.
 */
function keptTo(start: number, [ms, newest]: Point, { startMs, endMs }: Span, store?: StoreLimits): number {
  if (store && !canReach(store, [startMs, start], [ms, newest])) return newest;
  const ratio = (ms - startMs) / (endMs - ms);
  const [above, below] = store ? [newest - store.minKwh, store.capacityKwh - newest] : [newest, 0];
  return clamp(start, newest - Math.max(0, below) * ratio, newest + Math.max(0, above) * ratio);
}

function unitAsRead(known: KnownDevice, unit: SiteDevice, screen: Screen, read: Point | undefined, isWatched: boolean) {
  if (!read) return known;
  const { hours: carried, ...state } = known.state;
  const kw = outputOf(unit, read[1]);
  // One that is not as it was taken to be has switched just now, or at a time that nobody knows, and is then left free.
  const hours = hoursAt(unit, screen, read[0]) ?? (kw > 0 === Boolean(state.kw) ? carried : isWatched ? 0 : undefined);
  return { ...known, state: { ...state, kw, ...(hours !== undefined && { hours }) }, measuredMs: read[0] };
}

/** What a device did in a step. */
export interface Ran {
  /** The mean of its readings, or else its set-point. */
  kw: number;
  isMeasured: boolean;
  setPoint?: DeviceSetPoint;
}

/** `device` is built to begin with the step, from the state that `asRead` gave. */
export function afterStep(known: KnownDevice, device: SiteDevice, reading: Reading, ran: Ran): KnownDevice {
  const field = fieldOf(device);
  if (!field) return known;
  const { screen, startMs, endMs } = reading;
  const { kw, isMeasured, setPoint } = ran;
  const last = screen.last(field === "kw" ? device.id : stateSeries(device.id, field), reading);
  const hoursLeft = (endMs - (last?.[0] ?? startMs)) / HOUR_MS;
  // From its last state on, it went on as it was last seen to, or else as it was told.
  const since = last && screen.last(device.id, { startMs: last[0], endMs });
  const sinceKw = last && last[0] > startMs ? (since?.[1] ?? setPoint?.kw ?? kw) : kw;
  const after = (state?: DeviceState): KnownDevice => {
    const { available } = known.state;
    const whole = { ...state, ...(available !== undefined && { available }) };
    const measuredMs = last?.[0] ?? known.measuredMs;
    return { ...known, state: setPoint || isMeasured || last ? whole : lasting(whole), measuredMs };
  };
  if (device.content) {
    const fromKwh = last?.[1] ?? known.state.kwh;
    const kwh = fromKwh === undefined ? setPoint?.kwh : contentAfter(device.content, fromKwh, sinceKw, hoursLeft);
    return after(kwh === undefined ? {} : { kwh: clamp(kwh, 0, Math.max(fromKwh ?? 0, device.content.capacityKwh)) });
  }
  if (field === "owedKwh") {
    // Until a need is under way, a charger that reports nothing owed may only be waiting for it.
    const isTold = last && (last[1] > 0 || device.owes?.(0));
    return after(isTold ? { owedKwh: Math.max(0, last[1] - sinceKw * hoursLeft) } : device.stateAfter?.({ kw: [kw] }));
  }
  const toldKw = setPoint?.on ? Math.max(setPoint.kw, IDLING_KW) : 0;
  // A lone reading at the start that shows no change may have been taken before the unit was told to switch.
  const isEarly = setPoint && last?.[0] === startMs && Boolean(toldKw) !== Boolean(known.state.kw);
  const isAsBefore = last && outputOf(device, last[1]) > 0 === Boolean(known.state.kw);
  const endKw = last && !(isEarly && isAsBefore) ? outputOf(device, last[1]) : toldKw;
  const state = device.stateAfter?.({ kw: [endKw], on: [Number(endKw > 0)] });
  const hours = last && last[0] > startMs ? hoursAt(device, screen, last[0]) : undefined;
  return after({ ...state, ...(hours !== undefined && { hours: hours + hoursLeft }) });
}

/** An idle unit's meter reads a little above or below zero. */
export function outputOf({ movement }: SiteDevice, kw: number): number {
  return movement && kw <= movement.minKw / 2 ? 0 : kw;
}

function hoursAt({ id }: SiteDevice, screen: Screen, ms: number): number | undefined {
  return screen.last(stateSeries(id, "hours"), { startMs: ms, endMs: ms + 1 })?.[1];
}

/** The field of its state that a device reports. */
function fieldOf({ content, switching, isLoad }: SiteDevice) {
  return content ? "kwh" : switching ? "kw" : isLoad ? "owedKwh" : undefined;
}
