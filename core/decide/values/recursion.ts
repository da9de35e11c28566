/**
 * Stochastic dynamic programming over sampled scenarios, for one store and one demand charge. What a step has shown is
 * summed up in one signal. Scenarios with a like signal share their cost to come, so no decision knows its own future.
 */

import { zeros } from "../../floats.ts";
import { range } from "../../numbers.ts";
import { Choice } from "./choice.ts";
import type { CostToGo } from "./cost-to-go.ts";
import { addTo, between, blank, blend, costAt, freePeakKw, placeAmong, shareOf, tabulate } from "./cost-to-go.ts";
import type { Curves } from "./curves.ts";
import { aligned, expectedCurves } from "./held.ts";
import type { Sample } from "./sample.ts";
import { classesOf } from "./sample.ts";

const PEAK_LEVELS = 14;
/** Levels lie closer together near the peak so far, where the next decision falls. */
const PEAK_SPACING = 1.5;

export interface Task {
  /** The fills to value. */
  kwh: Float64Array;
  /** The share of its content that the store keeps through a step, and so what is left of each fill. */
  keeps: number;
  idleKwh: Float64Array;
  /** Whether it must choose before it sees the step. */
  isHeld: boolean;
  /** By step, and within that by scenario. */
  signalsKw: Float64Array[];
  /** By step: the scenarios that stand for all, and a curve for each of them. */
  samples: Sample[];
  curves: Curves[];
  /** How many signals get a table of their own. */
  classes: number;
  /** What it costs to end a step with some content, beside the cost to come. */
  penalty(step: number): ((kwh: number) => number) | undefined;
  peak?: Peak;
}

export interface Peak {
  price: number;
  soFarKw: number;
  counts(step: number): boolean;
  endsPeriod(step: number): boolean;
  /** Where units can lower the meter too: the scenarios' curves under a cap. */
  curvesWithin?(step: number, capKw: number): Curves;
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
  const choice = new Choice();
  let [tables, signalKw] = [[terminal], [0]];
  for (let step = curves.length - 1; step >= 0; step--) {
    const after = atStepEnd(task, step, tables);
    recursion.after[step] = { signalKw, tables: after };
    const sample = task.samples[step];
    const later = zeros(sample.scenarios.length);
    for (let at = 0; at < later.length; at++) later[at] = placeAmong(signalKw, signalsKw[step][sample.scenarios[at]]);
    const earlierKw = signalsKw[step - 1] ?? zeros(sample.places.length);
    const classes = classesOf(earlierKw, task.samples[Math.max(0, step - 1)].ranked, task.classes, sample);
    const weights = classes.map((own) => own.weights);
    signalKw = classes.map((own) => own.signalKw);
    tables = (task.isHeld ? heldStep : respondingStep)(task, choice, { step, after, later, weights });
    recursion.before[step] = blend(
      tables,
      classes.map(({ share }) => share),
    );
  }
  return recursion;
}

/** One step back. */
interface Stage {
  step: number;
  after: CostToGo[];
  /** Each sampled scenario's place among the signals of this step. */
  later: Float64Array;
  /** Their weights, for each signal of the step before. */
  weights: Float64Array[];
}

/** Each scenario decides on its own curve, against the tables of its own signal. */
function respondingStep(task: Task, choice: Choice, { step, after, later, weights }: Stage): CostToGo[] {
  const tables = weights.map(() => blank(after[0]));
  const [table, { cost }] = [blank(after[0]), blank(after[0])];
  const { peakKw } = table;
  const isCounted = task.peak?.counts(step);
  const curves = range(peakKw.length).map(
    (level) => (isCounted && task.peak?.curvesWithin?.(step, peakKw[level])) || task.curves[step],
  );
  for (let scenario = 0; scenario < later.length; scenario++) {
    between(
      table.cost,
      after[Math.floor(later[scenario])].cost,
      after[Math.ceil(later[scenario])].cost,
      later[scenario] % 1,
    );
    for (let level = peakKw.length - 1; level >= 0; level--) {
      choice.set(curves[level], scenario, table, level, isCounted ? peakKw[level] : Infinity);
      fillRow(task, choice, cost, level);
    }
    for (let own = 0; own < tables.length; own++) addTo(tables[own].cost, cost, weights[own][scenario]);
  }
  return tables;
}

/** All scenarios with one signal in the step before decide alike. */
function heldStep(task: Task, choice: Choice, { step, after, later, weights: all }: Stage): CostToGo[] {
  const isCounted = task.peak?.counts(step) ?? false;
  const within = isCounted && task.peak?.curvesWithin;
  const curves = within
    ? Array.from(after[0].peakKw, (capKw) => aligned(within(step, capKw)))
    : [aligned(task.curves[step])];
  return all.map((weights) => {
    const table = blend(after, countsOf(later, after.length, weights));
    const expected = curves.map((one) => expectedCurves(one, weights, table, isCounted));
    const result = blank(table);
    for (let level = table.peakKw.length - 1; level >= 0; level--) {
      choice.set(expected[level] ?? expected[0], level, table, level, Infinity);
      fillRow(task, choice, result.cost, level);
    }
    return result;
  });
}

/** Works out one level of a table whose higher levels are done. The peak may always be raised to the next. */
function fillRow({ idleKwh }: Task, choice: Choice, cost: Float64Array, level: number): void {
  const fills = idleKwh.length;
  choice.costsFrom(idleKwh, cost, level * fills);
  const end = Math.min((level + 1) * fills, cost.length - fills);
  for (let at = level * fills; at < end; at++) if (cost[at + fills] < cost[at]) cost[at] = cost[at + fills];
}

/** How much of the scenarios' weight each of so many anchors has. */
export function countsOf(places: Float64Array, anchors: number, weights?: Float64Array): Float64Array {
  const counts = zeros(anchors);
  for (let scenario = 0; scenario < places.length; scenario++) {
    for (let own = Math.floor(places[scenario]); own <= Math.ceil(places[scenario]); own++)
      counts[own] += shareOf(places[scenario], own) * (weights ? weights[scenario] : 1);
  }
  return counts;
}

/** The next step's tables as this one ends: on this period's grid, with a new period's peak begun afresh. */
function atStepEnd(task: Task, step: number, tables: CostToGo[]): CostToGo[] {
  const { kwh, peak } = task;
  const penalty = task.penalty(step);
  const isReset = peak?.endsPeriod(step);
  const isNewGrid = isReset || step === task.curves.length - 1;
  const peakKw =
    isNewGrid && (peak ? peakLevels(task, peak, step, isReset ? undefined : tables[0]) : Float64Array.of(0));
  const own = !peakKw
    ? tables
    : tables.map((table) =>
        tabulate({ kwh, peakKw, peakPrice: peak?.price ?? 0 }, (content, kw) =>
          isReset ? costAt(table, content, 0) + kw * table.peakPrice : costAt(table, content, kw),
        ),
      );
  if (!penalty) return own;
  const byFill = kwh.map(penalty);
  return own.map((table) => {
    const charged = blank(table);
    for (let at = 0; at < table.cost.length; at++) charged.cost[at] = table.cost[at] + byFill[at % kwh.length];
    return charged;
  });
}

/** The peaks to value for the period that `last` lies in: the peak so far, and from the least that it will come to. */
function peakLevels({ curves, samples, kwh }: Task, peak: Peak, last: number, later?: CostToGo): Float64Array {
  let first = last;
  while (first > 0 && !peak.endsPeriod(first - 1)) first--;
  const fromKw = first === 0 ? peak.soFarKw : 0;
  const steps = range(last + 1).filter((step) => step >= first && peak.counts(step));
  // For each scenario, the highest that the meter must read whatever the store does; and the highest of all if it idles.
  const forcedKw = new Float64Array(samples[0].places.length);
  let idleKw = 0;
  for (const step of steps) {
    const { starts, gainKwh, meterKw } = curves[step];
    const leastKw = samples[step].scenarios.map((_, curve) => {
      let least = Infinity;
      for (let at = starts[curve]; at < starts[curve + 1]; at++) {
        least = Math.min(least, meterKw[at]);
        if (gainKwh[at] === 0) idleKw = Math.max(idleKw, meterKw[at]);
      }
      return least;
    });
    for (const [scenario, place] of samples[step].places.entries())
      forcedKw[scenario] = Math.max(forcedKw[scenario], leastKw[Math.floor(place)]);
  }
  const sureKw = peak.curvesWithin ? 0 : Math.min(...forcedKw);
  const lowKw = Math.max(fromKw, sureKw, later ? freePeakKw(later, kwh[kwh.length - 1]) : 0);
  const laterKw = later?.peakKw.at(-1) ?? 0;
  const topKw = Math.max(idleKw, lowKw + 0.5 * (laterKw - lowKw), 1.05 * lowKw + 1e-3);
  const levels = range(PEAK_LEVELS).map(
    (level) => lowKw + (topKw - lowKw) * (level / (PEAK_LEVELS - 1)) ** PEAK_SPACING,
  );
  return Float64Array.from(lowKw > fromKw ? [fromKw, ...levels] : levels);
}
