import type { Costs } from "../../core/study/result.ts";
import type { Series } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { fixed, money } from "../page/format.ts";
import { type Column, column } from "../page/table.ts";
import { sumOf } from "./rows.ts";

export interface Quantity {
  title: string;
  unit: string;
  series: Series[];
}

/** Cost and emissions, in the worst case and as settled, with one value for each group of rows. */
export function outcomesOf(groups: readonly Costs[][], currency: string): Quantity[] {
  const seriesOf = (worst: keyof Costs, settled: keyof Costs): Series[] =>
    [
      { label: "Worst case", colour: COLOURS.vermilion, values: groups.map((rows) => sumOf(rows, worst)) },
      {
        label: "Settled on the wind that came",
        colour: COLOURS.blue,
        values: groups.map((rows) => sumOf(rows, settled)),
      },
    ].filter(({ values }) => values.some((value) => value !== null));
  return [
    { title: "Cost", unit: currency, series: seriesOf("worstCaseCost", "settledCost") },
    { title: "Emissions", unit: "kg CO₂", series: seriesOf("emissionsKg", "settledEmissionsKg") },
  ].filter(({ series }) => series.length > 0);
}

export function costColumns(rows: readonly Costs[], currency: string): (Column | false)[] {
  const settled = rows.some(({ settledCost }) => settledCost !== null);
  return [
    column(rows, "worstCaseCost", `Cost, ${currency}`, money, "Worst case"),
    column(rows, "emissionsKg", "CO₂, kg", fixed, "Worst case"),
    settled && column(rows, "settledCost", `Cost, ${currency}`, money, "Settled"),
    settled && column(rows, "settledEmissionsKg", "CO₂, kg", fixed, "Settled"),
  ];
}
