/**
 * The values of a stretch's stores, and of room under its peak. Each pool of stores has a recursion of its own, in which the
 * others act as their own values have them do.
 */

import { demandOf } from "../../contracts/index.ts";
import { zeros } from "../../floats.ts";
import { clamp, mean, range, total } from "../../numbers.ts";
import type { Target } from "../../site/devices/device.ts";
import { ELECTRIC } from "../../site/devices/device.ts";
import { storeLimits } from "../../site/devices/store.ts";
import { outputFor } from "../../site/devices/store-limits.ts";
import type { Plant } from "../../site/plant.ts";
import type { Microgrid } from "../../site/problem.ts";
import type { Uncertain } from "../../site/uncertainty.ts";
import { BUY_SHIFT } from "../scenarios.ts";
import type { CostToGo } from "./cost-to-go.ts";
import { tabulate } from "./cost-to-go.ts";
import type { Curves, Outputs, Stretch, Subject } from "./curves.ts";
import { curvesAt } from "./curves.ts";
import { gainsUnder } from "./forward.ts";
import { overflowOf } from "./overflow.ts";
import { poolsOf, viewOf } from "./pools.ts";
import type { Recursion, Task } from "./recursion.ts";
import { recurse } from "./recursion.ts";
import { sampleOf } from "./sample.ts";

const FILLS = { alone: 33, withPeak: 17 };
const CLASSES = 5;
/** So many scenarios stand for all in a step. A held store's first hours are what it will do, and there all count. */
const SAMPLED = { scenarios: 12, afterHours: 2 };
/**
 * What a kWh in store is worth for each hour under a demand charge, as a share of that charge, against a peak that no
 * scenario shows. It settles little but a tie: to refill now and not just in time.
 */
const READINESS = 2e-6;
/** A stand-in with which a peak is valued where there is no store. */
const NO_STORE = storeLimits({ capacityKwh: 1, minKwh: 0, lossPerHour: 0, wearPrice: 0 });

/** What has been learnt of one store. */
export interface Valuation extends Recursion {
  subject: Subject;
  /** What was valued, of which this store may be only a part. */
  pool: Recursion & { subject: Subject };
  /** The uncertain series whose net demand is its signal. */
  signal: { site: number; series: Uncertain }[];
  /** For a store that is held: its output in each step. */
  heldKw?: number[];
}

export interface Learning {
  /** The cost to come as the stretch ends. Default: content is worth nothing, and the period ends. */
  terminalOf(subject: Subject): CostToGo | undefined;
  /** Whether a store that is held is scheduled afresh as measurements come in. */
  isReplanned: boolean;
  /** The steps for which tables are wanted, and outputs of held stores. */
  publishedSteps?: number;
  /** The signal forgets earlier steps over so many hours. Default: it is the step's own. */
  memoryHours?: number;
  /** Default: those of the plants. */
  steps?: number;
  /** Whether to ignore the states that the plants start in. */
  isTimeless?: boolean;
}

/** The stores that can move, the quickest first; or the stand-in, where only units and loads can spare a peak. */
export function subjectsOf(plants: readonly Plant[]): Subject[] {
  const peaks = plants.flatMap((plant, site) => (demandOf(plant) ? site : []));
  const stores = plants.flatMap(({ devices }, site) =>
    devices.flatMap((store) => {
      const limits = store.content;
      if (!limits || limits.capacityKwh <= limits.minKwh || limits.maxChargeKw + limits.maxDischargeKw === 0) return [];
      return { site, store, limits, peakSite: peaks.includes(site) ? site : peaks[0] };
    }),
  );
  const hoursOf = ({ limits }: Subject): number => limits.capacityKwh / (limits.maxChargeKw + limits.maxDischargeKw);
  if (stores.length > 0) return stores.sort((one, other) => hoursOf(one) - hoursOf(other));
  const canSpare = unitsSparePeak(plants) || plants.some(({ devices }) => devices.some(({ isLoad }) => isLoad));
  return canSpare ? peaks.slice(0, 1).map((site) => ({ site, limits: NO_STORE, peakSite: site })) : [];
}

export function learnValues(stretch: Stretch, learning: Learning): Valuation[] {
  const pools = poolsOf(stretch.plants, subjectsOf(stretch.plants));
  const { stepHours, steps: all } = stretch.plants[0];
  const steps = learning.steps ?? all.length;
  const outputs: Outputs = new Map();
  const valuations: Valuation[][] = [];
  const startKwh = ({ limits }: Subject): number =>
    learning.isTimeless ? (limits.minKwh + limits.capacityKwh) / 2 : limits.initialKwh;
  // The quickest pool has seen the others idle, and so has a second turn.
  const turns = pools.length > 1 ? pools.length + 1 : pools.length;
  for (const turn of range(turns)) {
    const pool = pools[turn % pools.length];
    for (const { subject } of pool.members) if (subject.store) outputs.delete(subject.store);
    const signal = signalOf(stretch.plants, pool.subject);
    const task = taskOf(stretch, pool.subject, new Map(outputs), signal, { ...learning, steps });
    const ending = { kwh: task.kwh, peakKw: Float64Array.of(0), peakPrice: task.peak?.price ?? 0 };
    const learnt = recurse(task, learning.terminalOf(pool.subject) ?? tabulate(ending, () => 0));
    const overflow = pool.subject.isPool ? overflowOf(stretch, pool, all.length) : undefined;
    const published = learning.publishedSteps ?? 0;
    const wanted = turn < turns - 1 ? steps : task.isHeld || (pool.subject.isPool && published > 1) ? published : 0;
    // Of each member that has been run: its mean content as each step begins. A table after a step takes that of its start.
    const contents = new Map<Subject, number[]>();
    const kwhOf = (other: Subject, step: number): number => {
      const own = contents.get(other) ?? [other.limits.initialKwh];
      return learning.isTimeless ? 0 : own[clamp(step - 1, 0, own.length - 1)];
    };
    valuations[turn % pools.length] = pool.members.map((member) => {
      const { subject } = member;
      const view = viewOf(pool, member, kwhOf, overflow);
      const after = learnt.after
        .slice(0, Math.max(wanted, published))
        .map(({ signalKw, tables }, step) => ({ signalKw, tables: tables.map((table) => view(table, step + 1)) }));
      const valuation = {
        subject,
        signal,
        after,
        before: learnt.before.map(view),
        pool: { ...learnt, subject: pool.subject },
      };
      if (!subject.store || wanted === 0) return valuation;
      const own = pool.subject.isPool
        ? taskOf(stretch, subject, new Map(outputs), signal, { ...learning, steps: wanted })
        : task;
      const gainsKwh = gainsUnder(own, after, startKwh(subject), wanted);
      const meanKwh = [startKwh(subject)];
      for (const step of range(wanted))
        meanKwh.push(meanKwh[step] * own.keeps + mean(gainsKwh.map((gains) => gains[step])));
      contents.set(subject, meanKwh);
      const outputsKw = gainsKwh.map((gains) => gains.map((gainKwh) => outputFor(subject.limits, gainKwh, stepHours)));
      outputs.set(subject.store, outputsKw);
      return { ...valuation, heldKw: task.isHeld ? outputsKw[0] : undefined };
    });
  }
  return valuations.flat();
}

function taskOf(
  stretch: Stretch,
  subject: Subject,
  others: Outputs,
  signal: Valuation["signal"],
  { steps = 0, isReplanned, memoryHours = 0, isTimeless }: Learning,
): Task {
  const { plants, scenarios } = stretch;
  const { store, limits, site, peakSite } = subject;
  const { stepHours, tariff } = plants[site];
  const demand = peakSite === undefined ? undefined : demandOf(plants[peakSite]);
  const isHeld = store !== undefined && !limits.responds;
  const meanPrice = mean(tariff.dayAhead.buy.map(Math.abs)) || 1;
  const usualKw = usualDrawKw(plants[site].microgrid, subject);
  const lasting = Math.exp(-stepHours / memoryHours);
  const signalsKw = range(steps).map(() => zeros(scenarios.length));
  scenarios.forEach((scenario, path) => {
    const add = (values: readonly number[] | undefined, factor: number): void => {
      for (let step = 0; values && step < steps; step++) signalsKw[step][path] += factor * values[step];
    };
    for (const { site, series } of signal) add(scenario[site][series.id], series.curtailment ? -1 : 1);
    // A dearer price weighs as much as the demand that would cost as much more.
    add(scenario[site][BUY_SHIFT], usualKw / meanPrice);
    for (let step = 1; lasting > 0 && step < steps; step++)
      signalsKw[step][path] += lasting * signalsKw[step - 1][path];
  });
  const targets = (store?.targets ?? []).filter(({ sign, kwh }) => sign < 0 && kwh > limits.minKwh);
  const kwh = store ? fillsOf(subject, targets, demand ? FILLS.withPeak : FILLS.alone) : Float64Array.of(0, 1);
  const keeps = (1 - limits.lossPerHour) ** stepHours;
  // A signal that remembers earlier steps does not tell which scenarios are alike in this one.
  const isWhole = (step: number): boolean => memoryHours > 0 || (isHeld && step * stepHours < SAMPLED.afterHours);
  const samples = signalsKw.map((own, step) => sampleOf(own, isWhole(step) ? Infinity : SAMPLED.scenarios));
  const within = (step: number, capKw?: number): Curves =>
    curvesAt(stretch, subject, others, step, samples[step].scenarios, capKw);
  const readiness = demand && store?.flows[0].of === ELECTRIC ? READINESS * demand.price * stepHours : 0;
  return {
    kwh,
    keeps,
    idleKwh: kwh.map((content) => content * keeps),
    isHeld,
    curves: range(steps).map((step) => within(step)),
    signalsKw,
    samples,
    classes: isHeld && !isReplanned ? 1 : CLASSES,
    penalty(step) {
      const own = targets.filter((target) => target.step === step);
      if (own.length === 0 && readiness === 0) return undefined;
      return (kwh) => total(own.map((due) => due.price * Math.max(0, due.kwh - kwh))) - readiness * kwh;
    },
    peak: demand && {
      price: demand.price,
      soFarKw: isTimeless ? 0 : demand.soFarKw,
      counts: (step) => demand.weights[step] > 0,
      endsPeriod: (step) => demand.periodEnds.includes(step),
      curvesWithin: unitsSparePeak(plants) ? within : undefined,
    },
  };
}

/** How quickly a store is drawn on: by its carrier's mean load or, where that has none, at a part of its power. */
export function usualDrawKw({ load }: Microgrid, { store, limits }: Subject): number {
  const loadKw = mean(load[store?.flows[0].of ?? ELECTRIC] ?? [0]);
  return Math.min(limits.maxDischargeKw, loadKw > 0 ? loadKw : limits.maxDischargeKw / 4);
}

/** The series of the store's own carrier or, where it has none, those of electricity. */
function signalOf(plants: readonly Plant[], { site, store }: Subject): Valuation["signal"] {
  const all = plants.flatMap((plant, at) => plant.series.map((series) => ({ site: at, series })));
  const carrier = store?.flows[0].of;
  const own = all.filter((one) => carrier !== ELECTRIC && one.site === site && one.series.carrier === carrier);
  return own.length > 0 ? own : all.filter(({ series }) => series.carrier === ELECTRIC);
}

/** Even steps, with the nearest moved onto each content that the case asks for. A pool's last reserve is a small part of it. */
function fillsOf({ limits, isPool }: Subject, targets: readonly Target[], count: number): Float64Array {
  const { minKwh, capacityKwh } = limits;
  const cellKwh = (capacityKwh - minKwh) / (count - 1);
  const fills = range(count).map((place) => minKwh + place * cellKwh * (isPool ? place / (count - 1) : 1));
  for (const { kwh } of targets) {
    if (kwh < capacityKwh) fills[clamp(Math.round((kwh - minKwh) / cellKwh), 1, count - 2)] = kwh;
  }
  return new Float64Array(fills.with(-1, capacityKwh));
}

/** Whether some unit joins electricity to a fuel or to a load, and so could lower the meter without any store. */
function unitsSparePeak(plants: readonly Plant[]): boolean {
  return plants.some(({ movers, tariff, loads }) =>
    movers.some(
      ({ flows }) =>
        flows.some(({ of }) => of === ELECTRIC) &&
        flows.some(({ of }) => of !== ELECTRIC && (tariff.fuels.has(of) || loads.get(of)?.some(Boolean))),
    ),
  );
}
