/**
 * Stochastic dynamic programming over sampled scenarios, for one store and one demand charge. What a step has shown is
 * summed up in one signal. Scenarios with a like signal share their cost to come, so no decision knows its own future.
 */

import { filled, mean, range, total } from "../../numbers.ts";
import { TOLERANCE_KW } from "../balance/merit-order.ts";
import { aligned, Choice, expectedCurves } from "./choice.ts";
import type { CostToGo } from "./cost-to-go.ts";
import { addTo, blend, costAt, freePeakKw, sharesOf, tabulate } from "./cost-to-go.ts";
import type { Curve } from "./curves.ts";

/** The signals that tables are kept for run from this quantile of the scenarios' to its opposite. */
const OUTER_SHARE = 0.05;
const PEAK_LEVELS = 14;
/** Levels lie closer together near the peak so far, where the next decision falls. */
const PEAK_SPACING = 1.5;

export interface Task {
  /** The fills to value. */
  kwh: number[];
  /** The share of its content that the store keeps through a step. */
  keeps: number;
  /** Whether it must choose before it sees the step. */
  isHeld: boolean;
  /** By step and scenario. */
  curves: Curve[][];
  signalsKw: number[][];
  /** How many signals get a table of their own. */
  classes: number;
  /** What it costs to end a step with some content, where the case asks for more. */
  penalty(step: number): ((kwh: number) => number) | undefined;
  peak?: Peak;
}

export interface Peak {
  price: number;
  soFarKw: number;
  counts(step: number): boolean;
  endsPeriod(step: number): boolean;
  /** Where units can lower the meter too: the scenarios' curves under a cap. */
  curvesWithin?(step: number, capKw: number): Curve[];
}

/** The cost to come after a step, for each of some rising signals. */
export interface StepValues {
  signalKw: number[];
  tables: CostToGo[];
}

export interface Recursion {
  after: StepValues[];
  /** The mean cost to come as each step begins, and last that of the horizon's end. */
  before: CostToGo[];
}

export function recurse(task: Task, terminal: CostToGo): Recursion {
  const { curves, signalsKw } = task;
  const recursion: Recursion = { after: [], before: [] };
  recursion.before[curves.length] = terminal;
  let [tables, signalKw] = [[terminal], [0]];
  let shares = curves[0].map(() => [1]);
  for (let step = curves.length - 1; step >= 0; step--) {
    const after = atStepEnd(task, step, tables);
    recursion.after[step] = { signalKw, tables: after };
    const later = shares;
    signalKw = step > 0 ? anchorsOf(signalsKw[step - 1], task.classes) : [0];
    shares = curves[step].map((_, scenario) => sharesOf(signalKw, signalsKw[step - 1]?.[scenario] ?? 0));
    const counts = signalKw.map((_, own) => total(shares.map((share) => share[own])));
    const weights = counts.map((count, own) => shares.map((share) => share[own] / count));
    tables = (task.isHeld ? heldStep : respondingStep)(task, step, after, later, weights);
    recursion.before[step] = blend(
      tables,
      counts.map((count) => count / shares.length),
    );
  }
  return recursion;
}

/** Each scenario decides on its own curve, against the tables of its own signal. */
function respondingStep(
  task: Task,
  step: number,
  after: CostToGo[],
  later: number[][],
  weights: number[][],
): CostToGo[] {
  const [{ peakKw, cost }] = after;
  const tables = weights.map(() => ({ ...after[0], cost: new Float64Array(cost.length) }));
  const [mixed, own] = [new Float64Array(cost.length), new Float64Array(cost.length)];
  const counts = task.peak?.counts(step);
  const curves = peakKw.map((capKw) => (counts && task.peak?.curvesWithin?.(step, capKw)) || task.curves[step]);
  later.forEach((shares, scenario) => {
    const table = blend(after, shares, mixed);
    fill(task, own, (level) => new Choice(curves[level][scenario], table, level, counts ? peakKw[level] : Infinity));
    for (let index = 0; index < tables.length; index++) addTo(tables[index].cost, own, weights[index][scenario]);
  });
  return tables;
}

/** All scenarios with one signal in the step before decide alike. */
function heldStep(task: Task, step: number, after: CostToGo[], later: number[][], weights: number[][]): CostToGo[] {
  const counts = task.peak?.counts(step) ?? false;
  const common = aligned(task.curves[step]);
  const within = counts && task.peak?.curvesWithin;
  const capped = within ? after[0].peakKw.map((capKw) => aligned(within(step, capKw))) : undefined;
  return weights.map((own) => {
    const table = blend(
      after,
      after.map((_, next) => total(own.map((weight, scenario) => weight * later[scenario][next]))),
    );
    const expected = expectedCurves(common, own, table, counts);
    const cost = new Float64Array(table.cost.length);
    fill(task, cost, (level) => {
      const curve = (capped ? expectedCurves(capped[level], own, table, counts) : expected)(table.peakKw[level]);
      return new Choice(curve, table, level, Infinity);
    });
    return { ...table, cost };
  });
}

/** Works out a table level by level. The peak may always be raised to the next. */
function fill({ kwh, keeps }: Task, cost: Float64Array, choiceAt: (level: number) => Choice): void {
  const fills = kwh.length;
  for (let row = cost.length - fills; row >= 0; row -= fills) {
    const choice = choiceAt(row / fills);
    for (let at = 0; at < fills; at++) {
      const own = choice.costFrom(kwh[at] * keeps);
      cost[row + at] = row + fills < cost.length ? Math.min(own, cost[row + fills + at]) : own;
    }
  }
}

/** The next step's tables as this one ends: on this period's grid, with a new period's peak begun afresh. */
function atStepEnd(task: Task, step: number, tables: CostToGo[]): CostToGo[] {
  const { kwh, peak } = task;
  const penalty = task.penalty(step);
  const isReset = peak?.endsPeriod(step);
  const isNewGrid = isReset || step === task.curves.length - 1;
  if (!isNewGrid && !penalty) return tables;
  const peakKw = !isNewGrid
    ? tables[0].peakKw
    : peak
      ? peakLevels(task, peak, step, isReset ? undefined : tables[0])
      : [0];
  return tables.map((table) =>
    tabulate({ kwh, peakKw, peakPrice: peak?.price ?? 0 }, (content, kw) => {
      const later = isReset ? costAt(table, content, 0) + kw * table.peakPrice : costAt(table, content, kw);
      return later + (penalty?.(content) ?? 0);
    }),
  );
}

/** The peaks to value for the period that `last` lies in: the peak so far, and from the least that it will come to. */
function peakLevels({ curves, kwh }: Task, peak: Peak, last: number, later?: CostToGo): number[] {
  let first = last;
  while (first > 0 && !peak.endsPeriod(first - 1)) first--;
  const fromKw = first === 0 ? peak.soFarKw : 0;
  const steps = range(last + 1).filter((step) => step >= first && peak.counts(step));
  const highest = (of: (curve: Curve) => number): number[] =>
    curves[0].map((_, scenario) => steps.reduce((most, step) => Math.max(most, of(curves[step][scenario])), 0));
  const sureKw = peak.curvesWithin ? 0 : Math.min(...highest(({ meterKw }) => Math.min(...meterKw)));
  const lowKw = Math.max(fromKw, sureKw, later ? freePeakKw(later, kwh[kwh.length - 1]) : 0);
  const idleKw = Math.max(...highest(({ gainKwh, meterKw }) => meterKw[gainKwh.indexOf(0)]));
  const laterKw = later?.peakKw.at(-1) ?? 0;
  const topKw = Math.max(idleKw, lowKw + 0.5 * (laterKw - lowKw), 1.05 * lowKw + 1e-3);
  const levels = range(PEAK_LEVELS).map(
    (level) => lowKw + (topKw - lowKw) * (level / (PEAK_LEVELS - 1)) ** PEAK_SPACING,
  );
  return lowKw > fromKw ? [fromKw, ...levels] : levels;
}

/** Some of the signals themselves, evenly spaced by rank, so that every table has a scenario behind it. */
function anchorsOf(signalsKw: readonly number[], count: number): number[] {
  const sorted = Float64Array.from(signalsKw).sort();
  const shareOf = (place: number): number =>
    count > 1 ? OUTER_SHARE + ((1 - 2 * OUTER_SHARE) * place) / (count - 1) : 0.5;
  return range(count)
    .map((place) => sorted[Math.round(shareOf(place) * (sorted.length - 1))])
    .filter((kw, place, all) => place === 0 || kw > all[place - 1] + 1e-6);
}

/** The store's gain in each scenario and step, as it acts on its values. A held one does the same in all. */
export function gainsUnder(task: Task, { after }: Recursion, startKwh: number, steps: number): number[][] {
  const { curves, peak, keeps, signalsKw } = task;
  const weights = curves[0].map(() => 1 / curves[0].length);
  const gainsOf = (scenario: number): number[] => {
    let [kwh, soFarKw] = [startKwh, peak?.soFarKw ?? 0];
    return range(steps).map((step) => {
      const { signalKw, tables } = after[step];
      const counts = peak?.counts(step) ?? false;
      const within = (capKw: number): Curve[] => (counts && peak?.curvesWithin?.(step, capKw)) || curves[step];
      const shares = (task.isHeld ? signalsKw[step] : [signalsKw[step][scenario]]).map((kw) => sharesOf(signalKw, kw));
      const table = blend(
        tables,
        tables.map((_, own) => mean(shares.map((share) => share[own]))),
      );
      let best = { cost: Infinity, gainKwh: 0, meterKw: 0 };
      const first = Math.max(
        0,
        table.peakKw.findLastIndex((kw) => kw <= soFarKw),
      );
      for (let level = first; level < (task.isHeld || !counts ? first + 1 : table.peakKw.length); level++) {
        const capKw = table.peakKw[level];
        const choice = task.isHeld
          ? new Choice(expectedCurves(aligned(within(capKw)), weights, table, counts)(capKw), table, level, Infinity)
          : new Choice(within(capKw)[scenario], table, level, counts ? Math.max(capKw, soFarKw) : Infinity);
        const cost = choice.costFrom(kwh * keeps);
        if (cost < best.cost) best = { cost, gainKwh: choice.gainKwh, meterKw: choice.meterKw };
        if (choice.meterKw < capKw - TOLERANCE_KW) break;
      }
      kwh = kwh * keeps + best.gainKwh;
      soFarKw = peak?.endsPeriod(step) ? 0 : Math.max(soFarKw, counts && !task.isHeld ? best.meterKw : 0);
      return best.gainKwh;
    });
  };
  return task.isHeld ? filled(weights.length, gainsOf(0)) : weights.map((_, scenario) => gainsOf(scenario));
}
