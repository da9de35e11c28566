import { csvText } from "../csv.ts";
import { COST_PARTS } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Backtest, Way } from "./result.ts";

const FIELDS = ["cost", "promised", "emissionsKg", "curtailedKwh", "unservedKwh", "coveredSteps"] as const;

const LATER_FIELDS = ["physicalEmissionsKg", "displacedKg", "leftValue", "steering"] as const;

/** One microgrid's day as one way simulated it. */
export interface SimulatedColumns {
  times: readonly string[];
  way: Way;
  microgrid: string;
  ran: Numbers;
}

/** backtest.csv: one row for each day and way. */
export function backtestCsv({ days, ways }: Pick<Backtest, "days" | "ways">): string {
  const rows = days.flatMap((day) =>
    ways.map((way) => [
      day.day,
      way,
      ...FIELDS.map((field) => day[field][way] ?? ""),
      day.measuredSteps,
      day.filledSteps,
      ...COST_PARTS.map((part) => day.parts[way]?.[part] ?? ""),
      ...LATER_FIELDS.map((field) => day[field][way] ?? ""),
    ]),
  );
  return csvText([
    [
      "day",
      "way",
      ...FIELDS,
      "measuredSteps",
      "filledSteps",
      ...COST_PARTS.map((part) => `${part}Cost`),
      ...LATER_FIELDS,
    ],
    ...rows,
  ]);
}

/** steps.csv: one row for each time, way and microgrid. A column that a microgrid lacks is empty there. */
export function stepsCsv(days: readonly (readonly SimulatedColumns[])[]): string {
  const names = new Set(["gridKw", "importKw"]);
  for (const { ran } of days.flat()) for (const name of Object.keys(ran)) names.add(name);
  const columns = [...names];
  const dayText = (parts: readonly SimulatedColumns[]): string =>
    csvText(
      parts[0].times.flatMap((time, step) =>
        parts.map(({ way, microgrid, ran }) => [
          time,
          way,
          microgrid,
          ...columns.map((name) => ran[name]?.[step] ?? ""),
        ]),
      ),
    );
  return csvText([["time", "way", "microgrid", ...columns]]) + days.map(dayText).join("");
}
