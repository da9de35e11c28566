import { z } from "zod";
import { clamp, filled, total } from "../../numbers.ts";
import { type Resolved, series } from "../../series/spec.ts";
import { sum } from "../../solver/linear.ts";
import { type Carried, type Device, flags, type Movement, type Numbers, type Setting } from "./device.ts";
import { limitOutput, limitRamp } from "./movement.ts";
import { outagesField, outsideOutages } from "./outages.ts";
import { countsStarts, planStates, planSwitching, recheckSwitching } from "./switching.ts";

/** If moving cost nothing, a schedule that real time undoes in every event would be as cheap as the one that runs. */
export const LEAST_REGULATION_PRICE = 1e-6;
/** Likewise an hour on, for a unit that could stay on and make nothing. */
const LEAST_IDLING_PRICE = 1e-5;
/** Stands for a unit that is on and makes nothing, since an output of 0 reads as off. */
export const IDLING_KW = 1e-9;

const unitState = z.strictObject({
  kw: z.number().min(0).describe("Output in the last step before; 0 is off."),
  hours: z.number().min(0).optional().describe("For how long it has been on or off. Default: long enough."),
});

/** The fields that every controllable unit has. */
export const unitFields = {
  minKw: z.number().min(0).default(0).describe("Least output while on."),
  maxKw: series("power", z.number().min(0)).describe("Greatest output; 0 for maintenance."),
  rampKwPerHour: z.number().positive().optional().describe("Greatest change of output. Default: no limit."),
  startKw: z
    .number()
    .positive()
    .optional()
    .describe("Most in the step of a start and in the last before a stop. Default: `minKw` or a step's ramp, if more."),
  regulationPrice: z
    .number()
    .min(0)
    .default(0)
    .describe(`Price per kWh moved from the plan in real time; never taken as less than ${LEAST_REGULATION_PRICE}.`),
  startCost: z.number().min(0).default(0).describe("Cost of each start."),
  minUpHours: z.number().min(0).default(0).describe("Least time on after a start."),
  minDownHours: z.number().min(0).default(0).describe("Least time off after a stop."),
  mustRun: flags.optional().describe("1 in the steps in which it must be on, else 0."),
  outages: outagesField.describe("When it is out of service, such as for maintenance."),
  before: unitState.optional().describe("The state before the day. Default: the first step is free."),
};

export function efficiencyField(most: number) {
  return series("ratio", z.number().positive().max(most));
}

export type UnitSpec = Resolved<z.output<z.ZodObject<typeof unitFields>>>;
export type UnitState = z.output<typeof unitState>;

export const carriedUnit: Carried<Pick<UnitSpec, "before">, typeof unitState> = {
  schema: unitState,
  given: ({ before }) => before,
  apply: ({ before }, state) => ({ before: { ...state, kw: state.kw ?? before?.kw ?? 0 } }),
};

/** What a kind of unit adds to those fields: its flows, for the model and again for the verifier. */
type Making = Pick<Device, "flows" | "costPerKwh"> & { recheck: Device["recheck"]["flows"] };

/** A device whose output is scheduled day-ahead and may move in real time. */
export function unit(given: UnitSpec, setting: Setting, { flows, costPerKwh, recheck }: Making): Device<UnitState> {
  const { steps, stepHours, isAvailable } = setting;
  const inService = (values: number[]): number[] =>
    isAvailable ? outsideOutages(values, given.outages, setting.horizon) : filled(steps.length, 0);
  const spec = {
    ...given,
    maxKw: inService(given.maxKw),
    mustRun: isAvailable ? given.mustRun && inService(given.mustRun) : undefined,
  };
  const isSwitched =
    spec.minKw > 0 ||
    countsStarts(spec) ||
    Boolean(spec.startKw || spec.mustRun || flows.some((flow) => flow.whileOnKw));
  const movement = movementOf(spec, stepHours, isSwitched);
  const idlingPrice = isSwitched && spec.minKw === 0 ? LEAST_IDLING_PRICE * stepHours : 0;
  const { before } = spec;
  return {
    flows,
    costPerKwh,
    movement,
    switching: spec,
    columns: { kw: "amount", on: "flag", ...(countsStarts(spec) && { start: "flag" }) },
    lifted: {
      minKw: 0,
      rampKwPerHour: undefined,
      startKw: undefined,
      minUpHours: 0,
      minDownHours: 0,
      mustRun: undefined,
      outages: undefined,
    },
    plan(scope, isOutputFree) {
      const kw = steps.map((step) => scope.amount("kw", step, isOutputFree ? 0 : spec.maxKw[step]));
      const on = planStates(scope, spec, isSwitched);
      const outputs = kw.map((output) => [output]);
      if (!isOutputFree) limitRamp(scope, movement, outputs, on);
      if (!isOutputFree && isSwitched) for (const step of steps) limitOutput(scope, step, movement, kw[step], on[step]);
      return { kw, on, ...(countsStarts(spec) && { start: planSwitching(scope, spec, stepHours, on) }) };
    },
    cost: (_, { on, start = [] }) => sum(start).times(spec.startCost).plus(sum(on).times(idlingPrice)),
    recheck: {
      flows: recheck,
      rules: (own, check) => recheckSwitching(spec, stepHours, own, check),
      cost: ({ on, start = [] }) => spec.startCost * total(start) + idlingPrice * total(on),
    },
    stateAfter: (own) => stateAfter(spec, stepHours, own, isSwitched),
    warnings: () =>
      before && isAvailable && movement.rampKw < Infinity && before.kw > (movement.beforeKw ?? 0) + 1e-6
        ? [`ran at ${before.kw} kW before, and must come down to its maxKw faster than its ramp allows.`]
        : [],
  };
}

function movementOf(spec: UnitSpec, stepHours: number, isSwitched: boolean): Movement {
  const { minKw, maxKw, before } = spec;
  const rampKw = (spec.rampKwPerHour ?? Infinity) * stepHours;
  const startKw = spec.startKw ?? Math.max(minKw, rampKw);
  const binding = (kw: number): number => (kw < Math.max(...maxKw) ? kw : Infinity);
  // The state before is a fact, so it counts as no higher than the unit can still come down from in time.
  const highest = maxKw.map((kw, step) =>
    isSwitched && (kw === 0 || kw < minKw) ? startKw + (step && step * rampKw) : kw + (step + 1) * rampKw,
  );
  const lowest = before?.kw ? Math.max(0, minKw - rampKw) : 0;
  return {
    minKw,
    maxKw,
    rampKw: binding(rampKw),
    startKw: binding(startKw),
    regulationPrice: Math.max(spec.regulationPrice, LEAST_REGULATION_PRICE),
    isSwitched,
    beforeKw: before && Math.min(Math.max(before.kw, lowest), ...highest),
  };
}

function stateAfter(spec: UnitSpec, stepHours: number, own: Numbers, isSwitched: boolean): UnitState {
  const on = isSwitched ? own.on : own.kw.map((kw) => Number(kw > 0));
  const last = on.length - 1;
  const kw = on[last] ? clamp(own.kw[last], spec.minKw || IDLING_KW, Infinity) : 0;
  const hours = (last - on.lastIndexOf(1 - on[last])) * stepHours;
  if (on.includes(1 - on[last])) return { kw, hours };
  if (spec.before && Number(spec.before.kw > 0) !== on[last]) return { kw, hours };
  return spec.before?.hours === undefined ? { kw } : { kw, hours: hours + spec.before.hours };
}
