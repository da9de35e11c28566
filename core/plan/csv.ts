import { type Cells, csvText } from "../csv.ts";
import { range } from "../numbers.ts";
import { localPlans, type MicrogridPlan, type Plan } from "./plan.ts";

/** schedule.csv: one row a step, and one column for each series of each microgrid and line. */
export function scheduleCsv(plan: Pick<Plan, "times" | "microgrids" | "tieLines">): string {
  const columns: [string, Cells][] = [
    ...localPlans(plan).flatMap(columnsOf),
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
