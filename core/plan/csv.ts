import { type Cells, csvText } from "../csv.ts";
import { range } from "../numbers.ts";
import { carrierColumn } from "../site/plant.ts";
import { localPlans, type MicrogridPlan, type Plan } from "./plan.ts";
import { balanceKey, isShorthandSite } from "./shorthands.ts";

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

function columnsOf(microgrid: MicrogridPlan): [string, Cells][] {
  const { id, load, wind, schedule, uncertain, balance } = microgrid;
  const hasAll = isShorthandSite(microgrid);
  const loads = Object.entries(load)
    .filter(([carrier]) => hasAll || balance[balanceKey(carrier)]?.length > 0)
    .map(([carrier, kw]): [string, Cells] => [carrierColumn(carrier, "Load"), kw]);
  const series = uncertain.series.map((one) => ({ ...one, stem: one.column.slice(0, -"Kw".length) }));
  const standIn = hasAll && !series.some(({ stem }) => stem === "wind") ? [{ ...wind, stem: "wind" }] : [];
  const intervals = [...standIn, ...series].flatMap(({ stem, lower, forecast, upper }): [string, Cells][] => [
    [`${stem}LowerKw`, lower],
    [`${stem}ForecastKw`, forecast],
    [`${stem}UpperKw`, upper],
  ]);
  return [...loads, ...Object.entries(schedule), ...intervals].map(([name, cells]) => [`${id}.${name}`, cells ?? []]);
}
