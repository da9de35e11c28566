/** Writes the examples' synthetic data into the folder given, by default examples/data. */
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type SyntheticSite, syntheticFiles } from "../core/synthetic/index.ts";

const SEED = 2023;
const PERIOD = { firstDay: "2024-03-01", lastDay: "2025-03-31", timezone: "Europe/Berlin" };
const SITES: SyntheticSite[] = [
  { id: "factory", occupants: "workplace", peakElectricKw: 850, peakHeatKw: 400, windKw: 400 },
  { id: "town", occupants: "homes", peakElectricKw: 750, peakHeatKw: 400, windKw: 400, solarKw: 250 },
  { id: "harbour", occupants: "workplace", peakElectricKw: 350, peakHeatKw: 200, windKw: 800 },
  { id: "farm", occupants: "homes", peakElectricKw: 300, peakHeatKw: 200, windKw: 800 },
];

const folder = process.argv[2] ?? "examples/data";
await mkdir(folder, { recursive: true });
for (const [name, text] of syntheticFiles(SITES, PERIOD, SEED)) {
  const path = join(folder, name);
  // Another run may be reading a file that is already right.
  if ((await readFile(path, "utf8").catch(() => "")) !== text) await writeFile(path, text);
}
