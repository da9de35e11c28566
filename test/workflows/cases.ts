import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../core/random.ts";
import { syntheticFiles } from "../../core/synthetic/index.ts";
import { tempFolder } from "../support/index.ts";

export const PRICES = {
  dayAhead: { buy: 0.12, sell: 0.04 },
  realTime: { buy: 0.24, sell: 0.02 },
  gas: 0.5,
  curtailment: 0.05,
};

/** A small microgrid with given wind. Odd ones have wind to spare, so that neighbours gain by trading. */
export function givenMicrogrid(index: number, steps = 4) {
  const random = new Random(index + 1);
  const series = (low: number, high: number) =>
    Array.from({ length: steps }, () => Number(random.between(low, high).toFixed(4)));
  const forecast = index % 2 ? series(350, 500) : series(20, 80);
  const scaled = (factor: number) => forecast.map((kw) => Number((kw * factor).toFixed(4)));
  return {
    id: `mg${index}`,
    load: { electric: series(150, 300), heat: series(60, 120) },
    wind: { forecast, lower: scaled(0.7), upper: scaled(1.2), budgetHours: 2 },
    grid: { maxKw: 800 },
    gasTurbine: { minKw: 50, maxKw: 300, efficiency: 0.35, heatRecovery: 0.664, regulationPrice: 0.03 },
    gasBoiler: { maxKw: 300, efficiency: 0.9 },
  };
}

/** Microgrids in a ring, each with lines to the next `reach`. */
export function givenCase(count: number, steps = 4, reach = 1) {
  const microgrids = Array.from({ length: count }, (_, index) => givenMicrogrid(index, steps));
  const tieLines = microgrids.flatMap(({ id }, index) =>
    Array.from({ length: reach }, (_, hop) => index + hop + 1)
      .filter((next) => count > 2 * reach || next < count)
      .map((next) => ({ from: id, to: `mg${next % count}`, maxKw: 200 })),
  );
  return { name: "ring", prices: PRICES, microgrids, tieLines };
}

/** One site that learns its wind quickly. Its files run from 1 January to 15 March 2025. */
export function learntCase(wind = {}, folder = tempFolder()) {
  const site = { id: "site", occupants: "homes", peakElectricKw: 300, peakHeatKw: 100, windKw: 400 };
  const period = { firstDay: "2025-01-01", lastDay: "2025-03-15", timezone: "UTC" };
  for (const [name, text] of syntheticFiles([site], period, 1)) writeFileSync(join(folder, name), text);
  const history = { file: "site-wind.csv", column: "Power [kW]", weatherColumns: ["Wind speed [m/s]"] };
  const microgrid = {
    id: "site",
    load: { electric: { file: "site.csv", column: "Electricity [kW]" } },
    wind: { capacityKw: 400, history, trainingSteps: 20, samples: 100, ...wind },
    grid: { maxKw: 800 },
  };
  return writeCase({ prices: PRICES, microgrids: [microgrid] }, folder);
}

export function writeCase(content: object, folder = tempFolder()): string {
  const path = join(folder, "case.json");
  writeFileSync(path, JSON.stringify(content, null, 1));
  return path;
}

export function readJson(...path: string[]) {
  return JSON.parse(readFileSync(join(...path), "utf8"));
}
