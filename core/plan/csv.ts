import { range } from "../numbers.ts";
import type { MicrogridPlan, Plan } from "./plan.ts";

type Cells = readonly (number | boolean | string)[];

/** schedule.csv: one row a step, and one column for each series of each microgrid and line. */
export function scheduleCsv(plan: Pick<Plan, "times" | "microgrids" | "tieLines">): string {
  const columns: [string, Cells][] = [
    ...plan.microgrids.flatMap((microgrid) => (microgrid.remote ? [] : columnsOf(microgrid))),
    ...plan.tieLines.map(({ from, to, kw }, index): [string, Cells] => {
      const twins = plan.tieLines.slice(0, index).filter((line) => line.from === from && line.to === to).length;
      return [`${from}>${to}${twins ? `.${twins + 1}` : ""}.flowKw`, kw];
    }),
  ];
  const steps = range(plan.times?.length ?? columns[0]?.[1].length ?? 0);
  const all: [string, Cells][] = [
    plan.times ? ["time", plan.times] : ["step", steps.map((step) => step + 1)],
    ...columns,
  ];
  const rows = steps.map((step) => all.map(([, cells]) => cells[step]));
  return csvText([all.map(([name]) => name), ...rows]);
}

/** Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe; true and false are 1 and 0. */
export function csvText(rows: readonly Cells[]): string {
  return rows.map((row) => `${row.map(cellText).join(",")}\n`).join("");
}

function cellText(cell: Cells[number]): string {
  if (typeof cell !== "string") return String(Math.round(Number(cell) * 1e6) / 1e6 + 0);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function columnsOf({ id, load, wind, schedule }: MicrogridPlan): [string, Cells][] {
  const series = {
    electricLoadKw: load.electric,
    heatLoadKw: load.heat,
    ...schedule,
    windLowerKw: wind.lower,
    windForecastKw: wind.forecast,
    windUpperKw: wind.upper,
  };
  return Object.entries(series).map(([name, cells]) => [`${id}.${name}`, cells ?? []]);
}
