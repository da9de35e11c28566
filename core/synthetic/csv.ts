import type { Hour } from "./calendar.ts";

export type Column = [header: string, values: number[]];

export function inKw(name: string, shares: number[], fullKw: number): Column {
  return [`${name} [kW]`, shares.map((share) => share * fullKw)];
}

export function csv(hours: readonly Hour[], columns: Column[]): string {
  return [
    "# Synthetic data from Leeway's generator. Nothing here was measured.",
    ["Time", ...columns.map(([header]) => header)].join(),
    ...hours.map(({ time }, index) => [time, ...columns.map(([, values]) => values[index].toFixed(1))].join()),
    "",
  ].join("\n");
}
