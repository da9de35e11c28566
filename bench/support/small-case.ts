import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type SyntheticSite, syntheticFiles } from "../../core/synthetic/index.ts";

const PERIOD = { firstDay: "2025-01-15", lastDay: "2025-03-14", timezone: "UTC" };
const SITES: SyntheticSite[] = [
  { id: "town", occupants: "homes", peakElectricKw: 600, peakHeatKw: 300, windKw: 200 },
  { id: "farm", occupants: "workplace", peakElectricKw: 250, peakHeatKw: 150, windKw: 800 },
];

/** A day that the small case covers. */
export const SMALL_CASE_DAY = "2025-03-12";

/** Writes two linked synthetic microgrids, which go through every stage in seconds, and gives the case's path. */
export function writeSmallCase(folder: string): string {
  for (const [name, text] of syntheticFiles(SITES, PERIOD, 1)) writeFileSync(join(folder, name), text);
  const price = (scale: number, add = 0) => ({ file: "prices.csv", column: "Price [EUR/MWh]", scale, add });
  const microgrid = (id: string, wind: object) => ({
    id,
    load: {
      electric: { file: `${id}.csv`, column: "Electricity [kW]" },
      heat: { file: `${id}.csv`, column: "Heat [kW]" },
    },
    wind,
    grid: { maxKw: 800 },
    gasBoiler: { maxKw: 400, efficiency: 0.9, regulationPrice: 0.015 },
  });
  const gasTurbine = { minKw: 50, maxKw: 400, efficiency: 0.35, heatRecovery: 0.6, regulationPrice: 0.03 };
  const history = { file: "farm-wind.csv", column: "Power [kW]", weatherColumns: ["Wind speed [m/s]"] };
  const spec = {
    name: "small",
    prices: {
      dayAhead: { buy: price(1, 0.03), sell: price(0.7) },
      realTime: { buy: price(2, 0.03), sell: price(0.3) },
      gas: 0.5,
      curtailment: 0.05,
    },
    carbon: { price: 0.04, stepKg: 200, stepGrowth: 0.25, gridKgPerKwh: 0.4 },
    microgrids: [
      { ...microgrid("town", { forecast: 80, lower: 40, upper: 120, budgetHours: 6 }), gasTurbine },
      microgrid("farm", { capacityKw: 800, history, trainingSteps: 100, samples: 200 }),
    ],
    tieLines: [{ from: "town", to: "farm", maxKw: 300 }],
  };
  const path = join(folder, "case.json");
  writeFileSync(path, JSON.stringify(spec));
  return path;
}
