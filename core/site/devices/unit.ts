import { z } from "zod";
import { clamp, filled, range } from "../../numbers.ts";
import { type Linear, linear, sum } from "../../solver/linear.ts";
import type { DispatchScope } from "../rules.ts";
import type { Check, Columns, Device, Flows, Movement, Numbers, Setting } from "./device.ts";

/** If moving cost nothing, a schedule that real time undoes at every wind would be as cheap as the one that runs. */
const LEAST_REGULATION_PRICE = 1e-6;

/** The fields that every controllable unit has. */
export const unitFields = {
  minKw: z.number().min(0).default(0).describe("Least output while on."),
  maxKw: z.number().min(0).describe("Greatest output."),
  rampKwPerHour: z.number().positive().optional().describe("Greatest change of output. Default: no limit."),
  regulationPrice: z
    .number()
    .min(0)
    .default(0)
    .describe(`Price per kWh moved from the plan in real time; never taken as less than ${LEAST_REGULATION_PRICE}.`),
  startCost: z.number().min(0).default(0).describe("Cost of each start."),
  minUpHours: z.number().min(0).default(0).describe("Least time on after a start."),
  minDownHours: z.number().min(0).default(0).describe("Least time off after a stop."),
  before: z
    .strictObject({
      kw: z.number().min(0).describe("Output in the last step before the day; 0 is off."),
      hours: z.number().min(0).optional().describe("For how long it has been on or off. Default: long enough."),
    })
    .optional()
    .describe("The state before the day. Default: the first step is free."),
};

export type UnitSpec = z.output<z.ZodObject<typeof unitFields>>;

/** A device whose output is scheduled day-ahead and may move in real time. */
export function unit(spec: UnitSpec, setting: Setting, perKw: Flows, flows: (kw: number) => Flows): Device {
  const rampKw = (spec.rampKwPerHour ?? Infinity) * setting.stepHours;
  const movement: Movement = {
    minKw: spec.minKw,
    maxKw: spec.maxKw,
    rampKw: rampKw < spec.maxKw ? rampKw : Infinity,
    regulationPrice: Math.max(spec.regulationPrice, LEAST_REGULATION_PRICE),
    beforeKw: spec.before?.kw,
  };
  return {
    perKw,
    movement,
    startCost: spec.startCost,
    lifted: { minKw: 0, rampKwPerHour: undefined, minUpHours: 0, minDownHours: 0 },
    plan: (scope) => planUnit(scope, spec, setting, movement),
    recheck: { flows, rules: (schedule, check) => recheckSwitching(spec, setting, schedule, check) },
    carry: {
      field: "before",
      columns: [`${setting.key}Kw`, `${setting.key}On`],
      state: (schedule) => ({ before: stateAfter(spec, setting, schedule) }),
    },
  };
}

/** on · minKw ≤ p ≤ on · maxKw. */
export function limitOutput(scope: DispatchScope, step: number, limits: Movement, kw: Linear, on: Linear): void {
  if (on.isConstant) {
    scope.require("unitOutput", step, kw.between(limits.minKw * on.constant, limits.maxKw * on.constant));
    return;
  }
  scope.require("unitOutput", step, kw.atLeast(on.times(limits.minKw)));
  scope.require("unitOutput", step, kw.atMost(on.times(limits.maxKw)));
}

/** |pₜ − p′ₜ₋₁| ≤ R, for every output p that step t may have and every p′ of the step before. */
export function limitRamp(scope: DispatchScope, { rampKw, beforeKw }: Movement, outputs: Linear[][]): void {
  if (rampKw === Infinity) return;
  outputs.forEach((choices, step) => {
    const earlier = step > 0 ? outputs[step - 1] : beforeKw === undefined ? [] : [linear(beforeKw)];
    for (const kw of choices) {
      for (const previous of earlier) scope.require("unitRamp", step, kw.minus(previous).between(-rampKw, rampKw));
    }
  });
}

function planUnit(scope: DispatchScope, spec: UnitSpec, setting: Setting, movement: Movement): Columns {
  const { key, steps } = setting;
  const kw = range(steps).map((step) => scope.amount("kw", step, spec.maxKw));
  limitRamp(
    scope,
    movement,
    kw.map((output) => [output]),
  );
  if (spec.minKw === 0 && !countsStarts(spec)) return { [`${key}Kw`]: kw, [`${key}On`]: filled(steps, linear(1)) };
  const on = range(steps).map((step) => scope.binary("on", step));
  for (const step of range(steps)) limitOutput(scope, step, movement, kw[step], on[step]);
  const columns = { [`${key}Kw`]: kw, [`${key}On`]: on };
  return countsStarts(spec) ? { ...columns, [`${key}Start`]: planSwitching(scope, spec, setting, on) } : columns;
}

function countsStarts(spec: UnitSpec): boolean {
  return spec.startCost > 0 || spec.minUpHours > 0 || spec.minDownHours > 0;
}

/** Rajan and Takriti's rows: recent starts ≤ on, and recent stops ≤ 1 − on. Returns the starts. */
function planSwitching(scope: DispatchScope, spec: UnitSpec, { stepHours }: Setting, on: Linear[]): Linear[] {
  const stepsIn = (hours: number): number => Math.ceil(hours / stepHours - 1e-9);
  const wasOn = spec.before && spec.before.kw > 0;
  const owedSteps = stepsIn((wasOn ? spec.minUpHours : spec.minDownHours) - (spec.before?.hours ?? Infinity));
  const starts = on.map((_, step) => scope.amount("start", step, step > 0 || spec.before ? 1 : 0));
  const stops = on.map((_, step) => scope.amount("stop", step, step > 0 || spec.before ? 1 : 0));
  on.forEach((state, step) => {
    const previous = step > 0 ? on[step - 1] : spec.before ? Number(wasOn) : state;
    const recent = (switches: Linear[], hours: number, owed: boolean): Linear =>
      sum(switches.slice(Math.max(0, step + 1 - Math.max(1, stepsIn(hours))), step + 1)).plus(Number(owed));
    const owing = step < owedSteps;
    scope.require("unitSwitch", step, starts[step].minus(stops[step]).equals(state.minus(previous)));
    scope.require("minUpTime", step, recent(starts, spec.minUpHours, owing && wasOn === true).atMost(state));
    scope.require(
      "minDownTime",
      step,
      recent(stops, spec.minDownHours, owing && !wasOn)
        .plus(state)
        .atMost(1),
    );
  });
  return starts;
}

function recheckSwitching(spec: UnitSpec, { key, stepHours }: Setting, schedule: Numbers, check: Check): void {
  if (!countsStarts(spec)) return;
  const on = schedule[`${key}On`];
  let state = spec.before ? Number(spec.before.kw > 0) : on[0];
  let hours = spec.before?.hours ?? Infinity;
  on.forEach((next, step) => {
    const started = Number(next > state);
    check("unitSwitch", step, schedule[`${key}Start`][step], started, started);
    if (next < state) check("minUpTime", step, hours, spec.minUpHours, Infinity);
    if (next > state) check("minDownTime", step, hours, spec.minDownHours, Infinity);
    hours = next === state ? hours + stepHours : stepHours;
    state = next;
  });
}

function stateAfter(spec: UnitSpec, { key, stepHours }: Setting, schedule: Numbers): UnitSpec["before"] {
  const on = schedule[`${key}On`];
  const last = on.length - 1;
  // An output of 0 would read as off.
  const kw = on[last]
    ? clamp(schedule[`${key}Kw`][last], spec.minKw || (countsStarts(spec) ? 1e-9 : 0), spec.maxKw)
    : 0;
  const hours = (last - on.lastIndexOf(1 - on[last])) * stepHours;
  if (on.includes(1 - on[last])) return { kw, hours };
  if (spec.before && Number(spec.before.kw > 0) !== on[last]) return { kw, hours };
  return spec.before?.hours === undefined ? { kw } : { kw, hours: hours + spec.before.hours };
}
