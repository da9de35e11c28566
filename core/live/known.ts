/** What is known of a site at one instant. It outlasts plans, and follows the site through edits of its case. */
import { overMidnight } from "../plan/carry-over.ts";
import { addDays } from "../series/horizon.ts";
import { DAY_MS } from "../series/zone.ts";
import type { DeviceSpec, DeviceState, Kind } from "../site/devices/index.ts";
import type { Plant } from "../site/plant.ts";
import { isLonePeak, type SiteState, startOf } from "../site/state.ts";
import { own } from "./measurement.ts";
import { isAvailable, type ServiceMark } from "./service.ts";

/** For this long after a device has reported its state, one that is written in the case gives way. */
const REPORTING_MS = 7 * DAY_MS;

interface Named {
  /** Its id, and then those that it had before. */
  ids: string[];
  /** What it is like, by which it is known under a new id. */
  likeness: string;
}

export interface KnownDevice extends Named {
  kind: Kind;
  state: DeviceState;
  /** When its state was last measured. Since then it is taken to have followed its set-points. */
  measuredMs?: number;
}

export interface KnownSite extends Named {
  day: string;
  devices: KnownDevice[];
  /** The rest of its state. */
  contracts: Omit<SiteState, "devices">;
  /** The case's `soFarKw`, as it was last seen. */
  statedKw?: number;
  /** What has been heard of this period's peak. */
  peakFrom?: "meter" | "report";
}

export function stateOfKnown({ contracts, devices }: KnownSite): SiteState {
  return { ...contracts, devices: Object.fromEntries(devices.map(({ ids: [id], state }) => [id, state])) };
}

/**
 * What is known, for each of these plants and its devices in their order. Where one has gone and another of its kind has
 * come, it has been renamed.
 */
export function knownAs(known: readonly KnownSite[], plants: readonly Plant[]): KnownSite[] {
  const named = plants.map(({ microgrid: { id, devices } }) => ({ id, likeness: devices.map((one) => one.id).join() }));
  const isOnly = known.length === 1 && plants.length === 1;
  return matched(known, named, (old, now) => isOnly || old.likeness === now.likeness).map(({ old, ...name }, site) => {
    const { microgrid, market } = plants[site];
    const day = market.horizon.day as string;
    const isNewDay = old !== undefined && old.day !== day;
    const specs = microgrid.devices.map((spec) => ({ id: spec.id, kind: spec.kind, likeness: likenessOf(spec) }));
    const devices = matched(old?.devices ?? [], specs, (then, now) => then.kind === now.kind).map(
      ({ old: then, ...device }, at): KnownDevice => {
        const state = then?.kind === specs[at].kind ? then.state : {};
        const isAfterGap = isNewDay && addDays(old.day, 1) !== day;
        return { ...then, ...device, kind: specs[at].kind, state: isAfterGap ? lasting(state) : state };
      },
    );
    const contracts = isNewDay ? overMidnight(old.contracts, microgrid, old.day, day) : (old?.contracts ?? {});
    return { ...old, ...name, day, devices, contracts, peakFrom: contracts.peakKw ? old?.peakFrom : undefined };
  });
}

/** What still holds after a time in which a device had no set-points and sent nothing. */
export function lasting({ kwh, available }: DeviceState): DeviceState {
  return { ...(kwh !== undefined && { kwh }), ...(available !== undefined && { available }) };
}

/** With what a plan or a case says of how it starts: all that is not known otherwise, and at `startMs` what a person stated. */
export function withStart(site: KnownSite, plant: Plant, startMs?: number): KnownSite {
  const { devices: stated, ...contracts } = (startMs !== undefined && plant.microgrid.stated) || {};
  const start = startOf(plant.microgrid);
  const devices = site.devices.map((device) => {
    const [id, { available, ...state }] = [device.ids[0], device.state];
    const isReporting = (startMs ?? 0) - (device.measuredMs ?? -Infinity) < REPORTING_MS;
    const { available: isIn = available ?? start[id].available, ...given } = (!isReporting && own(stated, id)) || {};
    const found = [given, state, start[id]].find((one) => Object.keys(one).length > 0);
    return { ...device, state: { ...found, ...(isIn !== undefined && { available: isIn }) } };
  });
  const restated = withStatedPeak(site, plant);
  return { ...restated, devices, contracts: { ...restated.contracts, ...contracts } };
}

/** With the marks that were made before an instant, under any of its names. */
export function withService(site: KnownSite, marks: readonly ServiceMark[], untilMs: number): KnownSite {
  const ofSite = marks.filter(({ microgrid, timeMs }) => timeMs < untilMs && site.ids.includes(microgrid));
  const devices = site.devices.map((device) => {
    const available = isAvailable(ofSite.filter((mark) => device.ids.includes(mark.device)));
    return available === undefined ? device : { ...device, state: { ...device.state, available } };
  });
  return { ...site, devices };
}

/** A figure that was not in the case before is the operator's word, which only the meter can raise. */
function withStatedPeak(site: KnownSite, plant: Plant): KnownSite {
  const { grid } = plant.microgrid;
  const demand = isLonePeak(grid) ? grid.peakCharges?.[0] : undefined;
  const statedKw = demand?.statedKw ?? demand?.soFarKw;
  if (!demand || statedKw === site.statedKw) return { ...site, statedKw };
  const isFirst = site.statedKw === undefined;
  const saidKw = isFirst ? (site.peakFrom === "report" ? 0 : demand.soFarKw) : (statedKw ?? 0);
  const peakKw = Math.max(saidKw, (site.peakFrom && site.contracts.peakKw) || 0);
  return { ...site, statedKw, contracts: { ...site.contracts, peakKw } };
}

/** For each of `now`, the one of `before` that it is: by its id, by an earlier id, by its likeness, or as the next that may be. */
function matched<Old extends Named, Now extends { id: string; likeness: string }>(
  before: readonly Old[],
  now: readonly Now[],
  mayBe: (old: Old, one: Now) => boolean,
): (Named & { old?: Old })[] {
  const tests: (typeof mayBe)[] = [
    ({ ids }, { id }) => ids[0] === id,
    ({ ids }, { id }) => ids.includes(id),
    (old, one) => mayBe(old, one) && old.likeness === one.likeness,
    mayBe,
  ];
  const found: (Old | undefined)[] = [];
  for (const test of tests)
    for (const [at, one] of now.entries()) found[at] ??= before.find((old) => !found.includes(old) && test(old, one));
  return now.map(({ id, likeness }, at) => {
    const former = found[at]?.ids.filter((other) => !now.some((one) => one.id === other)) ?? [];
    return { ids: [id, ...former], likeness, old: found[at] };
  });
}

function likenessOf(spec: DeviceSpec): string {
  const sizes = Object.entries(spec).filter(([field]) => /^(capacityKwh?|m(in|ax)Kw|to|carrier)$/.test(field));
  return sizes.map(([, size]) => (Array.isArray(size) ? Math.max(...size) : size)).join();
}
