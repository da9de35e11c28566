import { total } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import type { Plant } from "../site/plant.ts";

/**
 * A rough price of a carrier. Electricity costs what the grid asks. A carrier with a load costs what its cheapest unit
 * needs to make it, and one without, such as hydrogen, is worth the electricity that it gives.
 */
export function carrierPrice(plant: Plant, carrier: string, step: number): number {
  const isBought = plant.microgrid.grid.maxBuyKw[step] > 0;
  const electricity = isBought ? plant.tariff.dayAhead.buy[step] : cheapest(plant, ELECTRIC, step, 0);
  if (carrier === ELECTRIC) return electricity;
  if (plant.loads.get(carrier)?.some(Boolean)) return cheapest(plant, carrier, step, electricity);
  const users = plant.movers.filter((unit) => flowKw(unit, carrier, step) < 0);
  return Math.max(
    0,
    ...users.map((unit) => runningPrice(plant, unit, step, electricity) / flowKw(unit, carrier, step)),
  );
}

/** What a kWh of a unit's output costs in fuel, in running and in electricity, less the electricity that it makes. */
export function runningPrice(
  plant: Plant,
  unit: SiteDevice,
  step: number,
  electricityPrice: number,
  kgPrice = 0,
): number {
  const costs = unit.flows.map(({ of, perKw }) => {
    const fuel = plant.tariff.fuels.get(of);
    return -perKw[step] * (fuel ? fuel.price[step] + fuel.kgPerKwh * kgPrice : of === ELECTRIC ? electricityPrice : 0);
  });
  return total(costs) + (unit.costPerKwh ?? 0);
}

/** What a kW of a device's output gives to a carrier. */
export function flowKw({ flows }: SiteDevice, carrier: string, step: number): number {
  return flows.find(({ of }) => of === carrier)?.perKw[step] ?? 0;
}

/** Of the units that burn a fuel or draw electricity; 0 where there is none. */
function cheapest(plant: Plant, carrier: string, step: number, electricityPrice: number): number {
  const isPriced = ({ flows }: SiteDevice): boolean =>
    flows.every(({ of, perKw }) => perKw[step] >= 0 || of === ELECTRIC || plant.tariff.fuels.has(of));
  const makers = plant.movers.filter((unit) => flowKw(unit, carrier, step) > 0 && isPriced(unit));
  const prices = makers.map((unit) => runningPrice(plant, unit, step, electricityPrice) / flowKw(unit, carrier, step));
  return prices.length > 0 ? Math.max(0, Math.min(...prices)) : 0;
}
