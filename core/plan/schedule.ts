import { withoutEmptySlacks } from "../decide/model/day-ahead.ts";
import { tidy } from "../numbers.ts";
import { ELECTRIC, type Numbers } from "../site/devices/device.ts";
import { columnName } from "../site/devices/index.ts";
import { carrierColumn, type Plant } from "../site/plant.ts";
import type { Schedule } from "./plan.ts";

/** The solver's columns as plan.json has them: flags as booleans, and the locked direction in words. */
export function scheduleOf({ devices }: Pick<Plant, "devices">, numbers: Numbers): Partial<Schedule> {
  const flags = devices.flatMap(({ id, columns }) =>
    Object.entries(columns).flatMap(([name, type]) => (type === "flag" ? [columnName(id, name)] : [])),
  );
  const columns = Object.entries(numbers).map(([name, values]) => {
    if (name === "gridBuying") return ["gridDirection", values.map((value) => (value > 0.5 ? "buy" : "sell"))];
    return [name, flags.includes(name) ? values.map((value) => value > 0.5) : values];
  });
  return Object.fromEntries(columns);
}

/** The inverse of `scheduleOf`. */
export function numbersOf(schedule: Schedule): Numbers {
  const columns = Object.entries(schedule).map(([name, values = []]) =>
    name === "gridDirection"
      ? ["gridBuying", values.map((value) => Number(value === "buy"))]
      : [name, values.map(Number)],
  );
  return Object.fromEntries(columns);
}

/** The net purchase at the meter. Only a replan's schedule has real-time trades. */
export function meterOf({ gridBuyKw, gridSellKw, realTimeBuyKw, realTimeSellKw }: Numbers): number[] {
  return gridBuyKw.map(
    (kw, step) => kw - gridSellKw[step] + (realTimeBuyKw?.[step] ?? 0) - (realTimeSellKw?.[step] ?? 0),
  );
}

/** A negotiated replan's schedule is its answer to the forecast: outputs, departures from the firm trades, and what goes unserved. */
export function asAnswered(plant: Plant, schedule: Numbers, answer: Numbers): Numbers {
  if (!plant.microgrid.firm || schedule.realTimeBuyKw) return schedule;
  const { realTimeBuyKw, realTimeSellKw } = answer;
  const answered: Numbers = { ...schedule, realTimeBuyKw, realTimeSellKw };
  for (const { id } of plant.movers) answered[`${id}Kw`] = answer[`${id}Kw`];
  const supplies = plant.series.filter(({ curtailment }) => curtailment);
  for (const { column } of supplies) answered[column] = [...answer[column]];
  for (const step of plant.steps) {
    let leftKw = answer.curtailedKw[step];
    for (const { id, column } of supplies.toSorted(
      (a, b) => (a.curtailment?.[step] ?? 0) - (b.curtailment?.[step] ?? 0),
    )) {
      const kw = answer[`${id}CurtailedKw`]?.[step] ?? Math.min(leftKw, Math.max(0, answer[column][step]));
      answered[column][step] = tidy(answer[column][step] - kw);
      leftKw -= kw;
    }
  }
  for (const carrier of plant.loads.keys()) {
    const column = carrierColumn(carrier, "Unserved");
    const failed = carrier === ELECTRIC ? [answer.undeliveredSaleKw, answer.undeliveredExportKw] : [];
    const shortKw = answer[column].map((kw, step) => failed.reduce((sum, own) => sum + (own?.[step] ?? 0), kw));
    answered[column] = shortKw;
    answered[carrierColumn(carrier, "Surplus")] = answer[carrierColumn(carrier, "Surplus")];
  }
  return withoutEmptySlacks(answered);
}
