import { mean, range, total } from "../numbers.ts";
import { COST_PARTS, type CostParts } from "../simulate/ledger.ts";
import type { Outcome } from "./day.ts";
import type { PastDay } from "./past.ts";
import { type BacktestDay, type ByWay, byWay, WAYS, type Way, type WaySummary } from "./result.ts";

/** A promise is kept to the cent. */
const CENT = 0.005;

export function backtestDay(day: string, measuredKw: PastDay["measuredKw"], outcomes: ByWay<Outcome>): BacktestDay {
  const across = <Field extends keyof Outcome>(field: Field) => byWay(WAYS, (way) => outcomes[way]?.[field]);
  const steps = measuredKw.flatMap((site) => Object.values(site).flat());
  const measuredSteps = steps.filter((kw) => kw !== null).length;
  return {
    day,
    promisedCost: outcomes.leeway?.promised,
    likelyCost: outcomes.leeway?.likelyCost,
    cost: across("cost"),
    parts: across("parts"),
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
  const sumOf = (pick: (day: BacktestDay) => ByWay<number>) => total(days.map((day) => pick(day)[way] ?? 0));
  const above = (dearer: Way, cheaper: Way): number[] | undefined =>
    dearer in days[0].cost && cheaper in days[0].cost
      ? days.map(({ cost }) => (cost[dearer] ?? 0) - (cost[cheaper] ?? 0))
      : undefined;
  const [excesses, savings] = [above(way, "perfect"), above("rules", way)];
  const savingError = savings ? standardError(savings) : null;
  const measuredSteps = total(days.map((day) => day.measuredSteps));
  const hasInterval = !["forecastOnly", "rules", "perfect"].includes(way) && measuredSteps > 0;
  const hasPlan = way in days[0].promised;
  return {
    cost: sumOf((day) => day.cost),
    parts: Object.fromEntries(
      COST_PARTS.map((part) => [part, total(days.map(({ parts }) => parts[way]?.[part] ?? 0))]),
    ) as CostParts,
    saving: savings && {
      total: total(savings),
      standardError: savingError === null ? null : savingError * days.length,
    },
    meanExcess: excesses ? mean(excesses) : null,
    excessError: excesses ? standardError(excesses) : null,
    worstTenthExcess: excesses ? worstTenth(excesses) : null,
    emissionsKg: sumOf((day) => day.emissionsKg),
    curtailedKwh: sumOf((day) => day.curtailedKwh),
    unservedKwh: sumOf((day) => day.unservedKwh),
    coverage: hasInterval ? sumOf((day) => day.coveredSteps) / measuredSteps : null,
    promiseHeld: hasPlan
      ? mean(days.map(({ cost, promised }) => Number(isKept(promised[way] ?? 0, cost[way] ?? 0))))
      : null,
    meanPromisedCost: hasPlan ? sumOf((day) => day.promised) / days.length : null,
    solveSeconds: sumOf((day) => day.solveSeconds),
  };
}

export function likelyHeld(days: readonly BacktestDay[]): number | undefined {
  const held = days.flatMap(({ likelyCost, cost: { leeway } }) =>
    likelyCost && leeway !== undefined
      ? Number(leeway >= likelyCost.low - CENT && isKept(likelyCost.high, leeway))
      : [],
  );
  return held.length > 0 ? mean(held) : undefined;
}

export function isKept(promised: number, cost: number): boolean {
  return cost <= promised + CENT;
}

/** The mean of the largest tenth of the values, their count rounded up. */
export function worstTenth(values: readonly number[]): number {
  return mean(values.toSorted((one, other) => other - one).slice(0, Math.ceil(values.length / 10)));
}

/**
 * The standard error of a mean of days; null for a single day. Weather and stores link a day to the next, so it is
 * taken from the sums of blocks of days, each as long as the cube root of their number.
 */
export function standardError(values: readonly number[]): number | null {
  if (values.length < 2) return null;
  const [middle, length] = [mean(values), Math.floor(Math.cbrt(values.length))];
  const sums = range(Math.ceil(values.length / length)).map((block) =>
    total(values.slice(block * length, (block + 1) * length).map((value) => value - middle)),
  );
  return Math.sqrt((total(sums.map((sum) => sum ** 2)) * sums.length) / (sums.length - 1)) / values.length;
}
