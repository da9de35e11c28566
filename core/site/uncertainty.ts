import { InputError } from "../errors.ts";
import { range, total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Outlook, WeightedPath } from "../series/outlook.ts";

/** A part of a carrier's net demand that is known only when its step comes: a load, or a supply, which lessens it. */
export interface Uncertain {
  /** A device's id, or `load.CARRIER`. */
  id: string;
  /** Its column in a response table. */
  column: string;
  carrier: string;
  outlook: Outlook;
  /** For a supply: the price of each kWh that is left unused. Absent for a load. */
  curtailment?: number[];
}

/** A value in kW for each uncertain series, in their order, and each step. */
export type ScenarioKw = number[][];

/** A level for each step. */
export type Path = number[];

/** The set of scenarios that a worst case is proven for, and those that an expectation is taken over. */
export interface Uncertainty {
  series: Uncertain[];
  /** The places in `series` of those that the set moves together: supplies that can stand in for each other. */
  axes: number[][];
  /** The forecast, all lower edges, all upper edges, and then each other corner of the axes. */
  levels: ScenarioKw[];
  /** The level of the highest net demand. */
  tightest: number;
  /** Γ: the steps that may leave the forecast. */
  budgetSteps: number;
  scenarios: { probability: number; scenarioKw: ScenarioKw }[];
  /** Whether each scenario is a day that could come, and so has bills of its own. */
  hasPaths: boolean;
}

/** Places in `levels`. */
export const [FORECAST, LOWER, UPPER] = [0, 1, 2];

/** A table has a row for each corner, so each further axis doubles it. */
export const MOST_AXES = 6;
/** The share of each outer point in Pearson and Tukey's three-point rule for a 90 % interval. */
const OUTER_PROBABILITY = 0.185;

/**
 * Each series has a budget of its own. Their sum, spent in any step where any series departs, gives a set that holds
 * all of those and is simpler. With `wide`, a series that has no budget keeps its edges among the levels.
 */
export function uncertaintyOf(owner: string, series: Uncertain[], horizon: Horizon, wide = false): Uncertainty {
  const budgets = series.map(({ outlook }) =>
    varies(outlook) ? Math.min(horizon.steps, Math.round((outlook.budgetHours * 60) / horizon.stepMinutes)) : 0,
  );
  const axes = axesOf(series, (index) => (wide ? varies(series[index].outlook) : budgets[index] > 0));
  if (axes.length > MOST_AXES) {
    throw new InputError(`${owner} has ${axes.length} uncertain loads and kinds of supply; the limit is ${MOST_AXES}.`);
  }
  const corners = range(2 ** axes.length).map((bits) => axes.map((_, axis) => Boolean((bits >> axis) & 1)));
  const ordered = [corners[0], corners[corners.length - 1], ...corners.slice(1, -1)];
  const atCorner = (isUpper: boolean[]): ScenarioKw =>
    series.map(({ outlook }, index) => {
      const axis = axes.findIndex((members) => members.includes(index));
      return axis < 0 ? outlook.forecast : isUpper[axis] ? outlook.upper : outlook.lower;
    });
  const isTightest = (isUpper: boolean[]) =>
    axes.every(([first], axis) => isUpper[axis] === !series[first].curtailment);
  return {
    series,
    axes,
    levels: [series.map(({ outlook }) => outlook.forecast), ...ordered.map(atCorner)],
    tightest: 1 + ordered.findIndex(isTightest),
    budgetSteps: Math.min(horizon.steps, total(budgets)),
    ...scenariosOf(series, budgets, horizon.steps),
  };
}

/** The scenario that takes one level in each step. */
export function seriesAlong({ series, levels }: Uncertainty, path: readonly number[]): ScenarioKw {
  return series.map((_, index) => path.map((level, step) => levels[level][index][step]));
}

/** As in a plan's response table and in exported models. */
export function levelName(level: number): string {
  return ["forecast", "lower", "upper"][level] ?? `corner${level - UPPER}`;
}

function varies({ lower, upper }: Outlook): boolean {
  return lower.some((kw, step) => kw !== upper[step]);
}

function axesOf(series: readonly Uncertain[], departs: (index: number) => boolean): number[][] {
  const axes = new Map<string, number[]>();
  series.forEach(({ carrier, curtailment }, index) => {
    const key = JSON.stringify([carrier, curtailment]);
    if (departs(index)) axes.set(key, [...(axes.get(key) ?? []), index]);
  });
  return [...axes.values()];
}

/** A series without paths holds one quantile all day, and the same quantile of net demand as every other such series. */
function scenariosOf(series: readonly Uncertain[], budgets: number[], steps: number) {
  const paths = Math.max(0, ...series.map(({ outlook }) => outlook.paths?.length ?? 0));
  const spreads = series.map(({ outlook, curtailment }, index) => {
    const rising = outlook.distribution ?? threePoints(outlook, budgets[index] / steps);
    const ordered = curtailment ? rising : rising.toReversed();
    return ordered.map(({ kw }, at) => ({ kw, upTo: total(ordered.slice(0, at + 1).map((one) => one.probability)) }));
  });
  const cuts = paths > 0 ? range(paths).map((path) => (path + 1) / paths) : spreads.flat().map(({ upTo }) => upTo);
  const ends = [0, ...cuts, 1].sort((a, b) => a - b).filter((cut, at, all) => at === 0 || cut > all[at - 1] + 1e-9);
  const scenarios = ends.slice(1).map((end, at) => ({
    probability: end - ends[at],
    scenarioKw: series.map(({ outlook: { paths: own } }, index) => {
      const spread = spreads[index];
      const held = spread.find(({ upTo }) => upTo > (ends[at] + end) / 2) ?? spread[spread.length - 1];
      return own?.[at % own.length] ?? held.kw;
    }),
  }));
  return { scenarios, hasPaths: paths > 0 };
}

/** A distribution for given intervals, which on average leaves the forecast no more often than the budget allows. */
function threePoints({ lower, forecast, upper }: Outlook, budgetShare: number): WeightedPath[] {
  const outer = Math.min(OUTER_PROBABILITY, budgetShare / 2);
  return [
    { probability: outer, kw: lower },
    { probability: 1 - 2 * outer, kw: forecast },
    { probability: outer, kw: upper },
  ];
}
