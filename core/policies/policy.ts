/** A policy turns a state and one step's measurements into set-points. */

import { demandOf } from "../contracts/index.ts";
import type { DeviceState } from "../site/devices/index.ts";
import { IDLING_KW } from "../site/devices/unit.ts";
import type { Plant } from "../site/plant.ts";
import type { SiteState } from "../site/state.ts";

/** One step of a site, by column: `batteryKw`, `gridKw`, `heatUnservedKw`. */
export type Row = Record<string, number>;

/** A site as a step begins, and what is measured in it. */
export interface Observation {
  state: SiteState;
  /** In kW, by series. What is missing is as forecast. */
  measured: (series: string) => number | undefined;
}

/** A row for each site, and a flow for each line. */
export interface Decision {
  rows: Row[];
  flowsKw: number[];
}

export interface Policy {
  plants: readonly Plant[];
  /** The observations follow the plants. */
  decide(observations: readonly Observation[], step: number): Decision;
}

export function stateOf({ devices }: SiteState, id: string): DeviceState {
  return devices && Object.hasOwn(devices, id) ? devices[id] : {};
}

/** As much of the state after a step as the next step needs. `stateAfter` gives all that a replan needs. */
export function nextState(plant: Plant, step: number, state: SiteState, row: Row): SiteState {
  const devices = plant.devices.map(({ id, content, columns, owes }): [string, DeviceState] => {
    const { available, owedKwh, kw, hours } = stateOf(state, id);
    const next: DeviceState = available === undefined ? {} : { available };
    if (content) next.kwh = row[`${id}Kwh`];
    if (columns.on) next.kw = row[`${id}On`] && Math.max(row[`${id}Kw`], IDLING_KW);
    // These two are as planned, unless a state has said otherwise.
    if (hours !== undefined) next.hours = plant.stepHours + (Boolean(kw) === Boolean(next.kw) ? hours : 0);
    if (owedKwh !== undefined && owes?.(step) && owes(step + 1))
      next.owedKwh = Math.max(0, owedKwh - row[`${id}Kw`] * plant.stepHours);
    return [id, next];
  });
  const { registers, ...peak } = demandOf(plant)?.after(state, step, row.gridKw) ?? {};
  const kept = (registers ?? state.registers) && { registers: { ...state.registers, ...registers } };
  return { ...peak, ...kept, devices: Object.fromEntries(devices) };
}
