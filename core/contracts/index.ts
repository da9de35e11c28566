/** All that a site pays on its meters. A new contract is a file, and a line in `signed`. */

import { total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { merged, type SiteState } from "../site/state.ts";
import { type Bill, dueOn, type Readings } from "./bill.ts";
import { carbonContract } from "./carbon.ts";
import { type Contract, dueUnder } from "./contract.ts";
import { type DemandCharge, demandCharge } from "./demand.ts";
import { energyContract } from "./energy.ts";
import { fixedContract, minimumContract } from "./fixed.ts";
import { type Demand, jointDemand } from "./joint-demand.ts";
import { tiersContract } from "./tiers.ts";

const known = new WeakMap<Plant, { contracts: Contract[]; charges: DemandCharge[]; demand?: Demand }>();

function signed(plant: Plant) {
  const found = known.get(plant);
  if (found) return found;
  const { grid, terms } = plant.microgrid;
  const charges = (grid.peakCharges ?? []).map((charge) => demandCharge(plant, charge));
  const [energy, ...others] = [
    energyContract(plant),
    ...(terms && (terms.tiers.length > 0 || terms.netting !== "step") ? [tiersContract(plant, terms, charges)] : []),
    ...charges,
    ...(terms?.fixed ?? []).map((charge) => fixedContract(plant, charge)),
  ];
  for (const charge of terms?.minimum ?? []) others.push(minimumContract(plant, charge, [energy, ...others]));
  const contracts = [energy, carbonContract(plant), ...others];
  const own = { contracts, charges, demand: charges.length > 0 ? jointDemand(plant, charges) : undefined };
  known.set(plant, own);
  return own;
}

/** Energy at the planned prices comes first. */
export function contractsOf(plant: Plant): Contract[] {
  return signed(plant).contracts;
}

/** The convex charges of all contracts. There is always one on the first day's emissions, and it comes first. */
export function billsOf(plant: Plant): Bill[] {
  return contractsOf(plant).flatMap(({ bills }) => bills);
}

export function chargesOf(plant: Plant): DemandCharge[] {
  return signed(plant).charges;
}

export function demandOf(plant: Plant): Demand | undefined {
  return signed(plant).demand;
}

/** What is due for some readings, by part, besides energy at the planned prices. */
export function dueBesides(plant: Plant, readings: readonly Readings[]) {
  const due = { energy: 0, peak: 0, fixed: 0, carbon: 0 };
  for (const contract of contractsOf(plant).slice(1)) due[contract.part] += dueUnder(contract, readings, {});
  return { tiers: due.energy, peak: due.peak, fixed: due.fixed, carbon: due.carbon };
}

/** By how much that exceeds what the model's convex charges make of them. */
export function unmodelled(plant: Plant, readings: readonly Readings[]): number {
  return total(Object.values(dueBesides(plant, readings))) - dueOn(billsOf(plant), readings);
}

/** The state after the horizon's first steps, one for each reading, from the columns that ran. All lie in one day. */
export function stateAfter(plant: Plant, ran: Numbers, readings: readonly Readings[]): SiteState {
  const soFar = Object.fromEntries(Object.entries(ran).map(([name, all]) => [name, all.slice(0, readings.length)]));
  const states = plant.devices.flatMap(({ id, own, stateAfter }) => (stateAfter ? [[id, stateAfter(own(soFar))]] : []));
  return { ...carriedBy(plant, readings), devices: Object.fromEntries(states) };
}

/** The part of that state which the contracts keep. */
export function carriedBy(plant: Plant, readings: readonly Readings[]): SiteState {
  return merged(contractsOf(plant).map((contract) => contract.carried?.(readings)));
}
