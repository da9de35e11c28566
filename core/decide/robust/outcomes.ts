import { addLines, type BillLine, linesOf, type Readings } from "../../contracts/bill.ts";
import { dearestChoice } from "../../contracts/dearest.ts";
import { billsOf } from "../../contracts/index.ts";
import { filled, tidy, total } from "../../numbers.ts";
import type { Numbers } from "../../site/devices/device.ts";
import type { Plant } from "../../site/plant.ts";
import { FORECAST, type Path } from "../../site/uncertainty.ts";
import { cancelOpposites } from "../model/day-ahead.ts";
import { ANSWER_ITEMS, type Answer, type AnswerItem } from "../model/real-time.ts";

/** An answer in numbers. */
export interface PricedAnswer extends Readings {
  cost: number;
  items: Record<AnswerItem, number>;
}

/** A path with its second-stage cost and bills. */
export interface WorstPath {
  path: Path;
  cost: number;
}

export function outcomeOf({ cost, items, readings }: Answer, values: Float64Array): PricedAnswer {
  return {
    cost: cost.valueAt(values),
    items: Object.fromEntries(ANSWER_ITEMS.map((item) => [item, items[item].valueAt(values)])) as PricedAnswer["items"],
    emissionsKg: readings.emissionsKg.valueAt(values),
    purchaseKw: readings.purchaseKw.valueAt(values),
  };
}

/** The values with no step both buying and selling, which at equal prices a solver may leave. */
export function netted(answers: readonly Answer[], solved: Float64Array): Float64Array {
  const values = solved.slice();
  for (const { trades } of answers) {
    const bothKw = Math.min(...trades.map((kw) => kw.valueAt(values)));
    if (bothKw > 0) for (const { columns } of trades) values[columns[0]] -= bothKw;
  }
  return values;
}

export function readSetPoints(answers: readonly Answer[], values: Float64Array): Numbers {
  const read = (name: string): number[] => answers.map((answer) => tidy(answer.setPoints[name].valueAt(values)));
  const numbers = Object.fromEntries(Object.keys(answers[0].setPoints).map((name) => [name, read(name)]));
  cancelOpposites(numbers.realTimeBuyKw, numbers.realTimeSellKw);
  return numbers;
}

/** The dearest path through outcomes by step and level, with the bills on one line: the Γ deviations that add most. */
export function dearestPath(plant: Plant, outcomes: readonly PricedAnswer[][], { rates, offset }: BillLine): WorstPath {
  const costs = outcomes.map((row, step) =>
    row.map((one) => one.cost + rates.emissionsKg[step] * one.emissionsKg + rates.purchaseKw[step] * one.purchaseKw),
  );
  const deviations = costs.map((row, step) => {
    const most = Math.max(...row);
    return { step, level: row.indexOf(most), added: most - row[FORECAST] };
  });
  const path = plant.steps.map(() => FORECAST);
  for (const { step, level } of deviations.sort((a, b) => b.added - a.added).slice(0, plant.budgetSteps)) {
    path[step] = level;
  }
  return { path, cost: total(path.map((level, step) => costs[step][level])) + offset };
}

/** The same on whichever line of each bill makes it dearest. */
export function dearestUnderBills(plant: Plant, outcomes: readonly PricedAnswer[][]): WorstPath {
  const reachable = outcomes.map((row) => (plant.budgetSteps > 0 ? row : [row[FORECAST]]));
  const groups = billsOf(plant).map((bill) => {
    const highest = reachable.map((row) => Math.max(...row.map((one) => one[bill.meter])));
    return linesOf(bill, plant.steps.length).map((line) => ({
      line,
      most: line.offset + total(line.rates[bill.meter].map((rate, step) => rate * highest[step])),
    }));
  });
  return dearestChoice(groups, (chosen) => {
    const lines = chosen.map(({ line }) => line);
    return dearestPath(plant, outcomes, addLines(lines, filled(lines.length, 1), plant.steps.length));
  });
}

export function dearer<Costed extends { cost: number }>(first: Costed, second: Costed): Costed {
  return second.cost > first.cost ? second : first;
}
