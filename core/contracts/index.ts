/** All that a site pays on its meters. A new contract is a file, and a line in `contractsOf`. */

import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { SiteState } from "../site/state.ts";
import type { Bill, Readings } from "./bill.ts";
import { carbonContract } from "./carbon.ts";
import type { Contract } from "./contract.ts";
import type { DemandContract } from "./demand.ts";
import { demandContract } from "./demand.ts";
import { energyContract } from "./energy.ts";

const known = new WeakMap<Plant, Contract[]>();

export function contractsOf(plant: Plant): Contract[] {
  const contracts =
    known.get(plant) ??
    [energyContract(plant), carbonContract(plant), demandContract(plant)].filter((one) => one !== undefined);
  known.set(plant, contracts);
  return contracts;
}

/** The convex charges of all contracts. There is always one on the first day's emissions, and it comes first. */
export function billsOf(plant: Plant): Bill[] {
  return contractsOf(plant).flatMap(({ bills }) => bills);
}

export function demandOf(plant: Plant): DemandContract | undefined {
  return contractsOf(plant).find((contract): contract is DemandContract => contract.part === "peak");
}

/** The state after the horizon's first steps, one for each reading, from the columns that ran. All lie in one day. */
export function stateAfter(plant: Plant, ran: Numbers, readings: readonly Readings[]): SiteState {
  const soFar = Object.fromEntries(Object.entries(ran).map(([name, all]) => [name, all.slice(0, readings.length)]));
  const states = plant.devices.flatMap(({ id, own, stateAfter }) => (stateAfter ? [[id, stateAfter(own(soFar))]] : []));
  return { ...carriedBy(plant, readings), devices: Object.fromEntries(states) };
}

/** The part of that state which the contracts keep. */
export function carriedBy(plant: Plant, readings: readonly Readings[]): SiteState {
  return Object.assign({}, ...contractsOf(plant).map((contract) => contract.carried?.(readings)));
}
