import { mean, range, tidy, total } from "../numbers.ts";
import { totalKg } from "../simulate/cash.ts";
import type { EndValues } from "../simulate/end-values.ts";
import { valueOfState } from "../simulate/end-values.ts";
import { COST_PARTS, type CostParts } from "../simulate/ledger.ts";
import type { PastDay } from "./past.ts";
import type { Saving } from "./result.ts";
import { type BacktestDay, type ByWay, byWay, WAYS, type Way, type WaySummary } from "./result.ts";
import type { WayOutcome } from "./simulated.ts";

/** A promise is kept to the cent. */
const CENT = 0.005;

export function backtestDay(
  day: string,
  measuredKw: PastDay["measuredKw"],
  outcomes: ByWay<WayOutcome>,
  values: EndValues,
): BacktestDay {
  const across = <Field extends keyof WayOutcome>(field: Field) => byWay(WAYS, (way) => outcomes[way]?.[field]);
  const steps = measuredKw.flatMap((site) => Object.values(site).flat());
  const measuredSteps = steps.filter((kw) => kw !== null).length;
  const { likelyCost, cost: paid = 0, steering = 0 } = outcomes.leeway ?? {};
  const cost = paid + steering;
  return {
    day,
    promisedCost: outcomes.leeway?.promised,
    likelyCost,
    likelyHeld: likelyCost && isKept(cost, likelyCost.low) && isKept(likelyCost.high, cost),
    cost: across("cost"),
    parts: across("parts"),
    leftValue: byWay(WAYS, (way) => outcomes[way] && leftValueOf(outcomes[way], values)),
    periodPeak: across("periodPeak"),
    steering: across("steering"),
    promised: across("promised"),
    emissionsKg: across("emissionsKg"),
    physicalEmissionsKg: across("physicalEmissionsKg"),
    displacedKg: across("displacedKg"),
    curtailedKwh: across("curtailedKwh"),
    unservedKwh: across("unservedKwh"),
    coveredSteps: across("coveredSteps"),
    solveSeconds: across("solveSeconds"),
    measuredSteps,
    filledSteps: steps.length - measuredSteps,
  };
}

function leftValueOf({ sites, foreseen }: WayOutcome, values: EndValues): number {
  return tidy(total(sites.map((site) => gainedValue(site, values))) + (foreseen?.spare ?? 0));
}

export function gainedValue({ id, began, ended }: WayOutcome["sites"][number], values: EndValues): number {
  return valueOfState(id, values, ended) - valueOfState(id, values, began);
}

/** A day's cost with what it left priced in. */
export function netCost({ cost, leftValue }: BacktestDay, way: Way): number {
  return (cost[way] ?? 0) - (leftValue[way] ?? 0);
}

/** What the plans' own figures stand for. */
export function plannedFor({ cost, steering }: BacktestDay, way: Way): number {
  return (cost[way] ?? 0) + (steering[way] ?? 0);
}

/** From each day's saving, and its part on a period's peak. One interval sets that, so it is no sample of days. */
export function savingOf(saved: readonly number[], onPeak: readonly number[]): Saving {
  const error = standardError(saved.map((amount, day) => amount - onPeak[day]));
  return {
    total: tidy(total(saved)),
    ...(onPeak.some(Boolean) && { peak: tidy(total(onPeak)) }),
    standardError: error === null ? null : error * saved.length,
  };
}

export function summariseWay(days: readonly BacktestDay[], way: Way): WaySummary {
  const sumOf = (pick: (day: BacktestDay) => ByWay<number>) => total(days.map((day) => pick(day)[way] ?? 0));
  const has = (other: Way): boolean => other in days[0].cost;
  const above = (dearer: Way, cheaper: Way): number[] =>
    days.map((day) => netCost(day, dearer) - netCost(day, cheaper));
  const onPeak = (dearer: Way, cheaper: Way): number[] =>
    days.map(({ periodPeak }) => (periodPeak[dearer] ?? 0) - (periodPeak[cheaper] ?? 0));
  const against = (other: Way): Saving | undefined =>
    has(other) ? savingOf(above(other, way), onPeak(other, way)) : undefined;
  const excesses = has("perfect") && above(way, "perfect");
  const recurring = excesses && onPeak(way, "perfect").map((peak, day) => excesses[day] - peak);
  const measuredSteps = total(days.map((day) => day.measuredSteps));
  const hasPlan = days.every(({ promised }) => way in promised);
  const hasInterval = hasPlan && way !== "forecastOnly" && measuredSteps > 0;
  return {
    cost: sumOf((day) => day.cost),
    parts: Object.fromEntries(
      COST_PARTS.map((part) => [part, total(days.map(({ parts }) => parts[way]?.[part] ?? 0))]),
    ) as CostParts,
    leftValue: sumOf((day) => day.leftValue),
    steering: sumOf((day) => day.steering),
    saving: against("rules"),
    savingOnActual: against("actual"),
    meanExcess: excesses ? mean(excesses) : null,
    excessError: recurring ? standardError(recurring) : null,
    worstTenthExcess: recurring ? worstTenth(recurring) : null,
    emissionsKg: totalKg(days.map((day) => day.emissionsKg[way])),
    physicalEmissionsKg: totalKg(days.map((day) => day.physicalEmissionsKg[way])),
    displacedKg: totalKg(days.map((day) => day.displacedKg[way])),
    curtailedKwh: sumOf((day) => day.curtailedKwh),
    unservedKwh: sumOf((day) => day.unservedKwh),
    coverage: hasInterval ? sumOf((day) => day.coveredSteps) / measuredSteps : null,
    promiseHeld: hasPlan ? mean(days.map((day) => Number(isKept(day.promised[way] ?? 0, plannedFor(day, way))))) : null,
    meanPromisedCost: hasPlan ? sumOf((day) => day.promised) / days.length : null,
    solveSeconds: sumOf((day) => day.solveSeconds),
  };
}

export function likelyHeld(days: readonly BacktestDay[]): number | undefined {
  const held = days.flatMap((day) => (day.likelyHeld === undefined ? [] : Number(day.likelyHeld)));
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
