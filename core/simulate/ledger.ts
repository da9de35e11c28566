import type { Readings } from "../contracts/bill.ts";
import type { Contract } from "../contracts/contract.ts";
import { settleTrade } from "../contracts/energy.ts";
import { contractsOf } from "../contracts/index.ts";
import { total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import { LEAST_REGULATION_PRICE } from "../site/devices/unit.ts";
import { carrierColumn, type Plant } from "../site/plant.ts";

export const COST_PARTS = ["energy", "peak", "fuel", "carbon", "other"] as const;

/** `energy` is the grid and the lines. `other` is starts, regulation, wear, curtailment and unserved load. */
export type CostParts = Record<(typeof COST_PARTS)[number], number>;

export interface Billed {
  cost: number;
  parts: CostParts;
  emissionsKg: number;
  curtailedKwh: number;
  unservedKwh: number;
}

/** What a site pays for a horizon as it was lived. `firm` is its day-ahead schedule, and is empty where it made none. */
export function billLived(plant: Plant, firm: Numbers, ran: Numbers): Billed {
  const { tariff, stepHours, steps } = plant;
  const overDay = (rate: (step: number) => number): number => total(steps.map(rate)) * stepHours;
  const readings = readingsOf(plant, firm, ran);
  const dueAs = (part: Contract["part"]): number =>
    total(contractsOf(plant).map((contract) => (contract.part === part ? contract.due(readings, firm) : 0)));
  const slackKwh = (what: "Unserved" | "Surplus"): number =>
    total([...plant.loads.keys()].map((carrier) => total(ran[carrierColumn(carrier, what)]))) * stepHours;
  const failedKwh = overDay((step) => settleTrade(plant, firm, step, ran.gridKw[step]).failedKw);
  const unservedKwh = slackKwh("Unserved") + failedKwh;
  const supplies = plant.devices.filter(({ supply }) => supply);
  const parts = {
    energy: dueAs("energy") + overDay((step) => ran.importKw[step] * tariff.exchange[step]),
    peak: dueAs("peak"),
    fuel: overDay((step) => burnt(plant, ran, step).perHour),
    carbon: dueAs("carbon"),
    other: devicesCost(plant, firm, ran) + tariff.unserved * (unservedKwh + slackKwh("Surplus")),
  };
  return {
    cost: total(Object.values(parts)),
    parts,
    emissionsKg: total(readings.map(({ emissionsKg }) => emissionsKg)),
    curtailedKwh: total(supplies.map(({ id }) => total(ran[`${id}CurtailedKw`]))) * stepHours,
    unservedKwh,
  };
}

/** What the meters read in each step that has been lived. */
export function readingsOf(plant: Plant, firm: Numbers, ran: Numbers): Readings[] {
  return (ran.gridKw ?? []).map((purchaseKw, step) => {
    const boughtKg = settleTrade(plant, firm, step, purchaseKw).boughtKw * plant.market.carbon.gridKgPerKwh[step];
    return { purchaseKw, emissionsKg: (boughtKg + burnt(plant, ran, step).kgPerHour) * plant.stepHours };
  });
}

function burnt({ devices, tariff }: Plant, ran: Numbers, step: number) {
  const sum = { perHour: 0, kgPerHour: 0 };
  for (const { id, flows } of devices) {
    for (const { of, perKw, whileOnKw = 0 } of flows) {
      const fuel = tariff.fuels.get(of);
      if (!fuel) continue;
      const kw = -(perKw[step] * ran[`${id}Kw`][step] + whileOnKw * (ran[`${id}On`]?.[step] ?? 0));
      sum.perHour += kw * fuel.price[step];
      sum.kgPerHour += kw * fuel.kgPerKwh;
    }
  }
  return sum;
}

function devicesCost({ devices, stepHours }: Plant, firm: Numbers, ran: Numbers): number {
  const costs = devices.map(({ id, own, recheck, movement, supply, costPerKwh = 0 }) => {
    const regulationPrice =
      movement && movement.regulationPrice > LEAST_REGULATION_PRICE ? movement.regulationPrice : 0;
    const perHour = ran[`${id}Kw`].map((kw, step) => {
      const curtailed = supply ? ran[`${id}CurtailedKw`][step] * supply.curtailment[step] : 0;
      return kw * costPerKwh + Math.abs(kw - (firm[`${id}Kw`]?.[step] ?? kw)) * regulationPrice + curtailed;
    });
    return total(perHour) * stepHours + (recheck.cost?.(own(ran)) ?? 0);
  });
  return total(costs);
}
