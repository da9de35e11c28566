import { mean, total } from "../numbers.ts";
import type { Outcome } from "./day.ts";
import { type BacktestDay, type ByWay, byWay, type Way, type WaySummary } from "./result.ts";
import type { PastDay } from "./ways.ts";

/** A promise is kept to the cent. */
const CENT = 0.005;

export function backtestDay(day: string, came: PastDay["came"], outcomes: ByWay<Outcome>): BacktestDay {
  const across = (field: Exclude<keyof Outcome, "wasRelaxed">) => byWay((way) => outcomes[way][field]);
  const steps = came.flatMap((wind) => wind?.isMeasured ?? []);
  const measuredSteps = steps.filter(Boolean).length;
  return {
    day,
    promisedCost: outcomes.leeway.promised,
    cost: across("cost"),
    promised: across("promised"),
    emissionsKg: across("emissionsKg"),
    curtailedKwh: across("curtailedKwh"),
    unservedKwh: across("unservedKwh"),
    coveredSteps: across("coveredSteps"),
    solveSeconds: across("solveSeconds"),
    measuredSteps,
    filledSteps: steps.length - measuredSteps,
  };
}

export function summariseWay(days: readonly BacktestDay[], way: Way): WaySummary {
  const sumOf = (pick: (day: BacktestDay) => ByWay<number>) => total(days.map((day) => pick(day)[way]));
  const excesses = days.map(({ cost }) => cost[way] - cost.perfect);
  const measuredSteps = total(days.map((day) => day.measuredSteps));
  const hasInterval = (way === "leeway" || way === "article") && measuredSteps > 0;
  return {
    cost: sumOf((day) => day.cost),
    meanExcess: mean(excesses),
    worstTenthExcess: worstTenth(excesses),
    emissionsKg: sumOf((day) => day.emissionsKg),
    curtailedKwh: sumOf((day) => day.curtailedKwh),
    unservedKwh: sumOf((day) => day.unservedKwh),
    coverage: hasInterval ? sumOf((day) => day.coveredSteps) / measuredSteps : null,
    promiseHeld: mean(days.map(({ cost, promised }) => Number(isKept(promised[way], cost[way])))),
    meanPromisedCost: sumOf((day) => day.promised) / days.length,
    solveSeconds: sumOf((day) => day.solveSeconds),
  };
}

export function isKept(promised: number, cost: number): boolean {
  return cost <= promised + CENT;
}

/** The mean of the largest tenth of the values, their count rounded up. */
export function worstTenth(values: readonly number[]): number {
  return mean(values.toSorted((one, other) => other - one).slice(0, Math.ceil(values.length / 10)));
}
