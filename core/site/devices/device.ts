import { z } from "zod";
import type { Horizon } from "../../series/horizon.ts";
import type { Outlook } from "../../series/outlook.ts";
import { type Resolved, series } from "../../series/spec.ts";
import { type Linear, linear } from "../../solver/linear.ts";
import type { DispatchScope, Rule } from "./rules.ts";

/** The carrier that the grid and the tie lines carry, and the fuel that every market has. */
export const ELECTRIC = "electric";
export const GAS = "gas";

/** The name of a device, a carrier or a fuel. Columns are named after it. */
export const plainName = z
  .string()
  .max(100)
  .refine(
    (text) => /^[\p{L}\p{N}][^\p{Cc}.]*$/u.test(text),
    "must begin with a letter or a digit, and have no full stop or control character.",
  );

/** A series of 0 and 1. */
export const flags = series("ratio", z.int().min(0).max(1));

/** Columns of a schedule as expressions: variables while it is being chosen, constants once it is fixed. */
export type Columns = Record<string, Linear[]>;

/** Columns of a schedule as numbers; on and off are 1 and 0. */
export type Numbers = Record<string, number[]>;

export function fixSchedule(schedule: Numbers): Columns {
  return Object.fromEntries(Object.entries(schedule).map(([name, values]) => [name, values.map(linear)]));
}

/** What a device is built for. */
export interface Setting {
  horizon: Horizon;
  steps: number[];
  stepHours: number;
  prices: { dayAhead: { buy: number[] }; curtailment: number[]; unserved: number };
  hasPeakCharge: boolean;
  /** The steps after which a day ends. A horizon without dates has one, its last. */
  dayEnds: number[];
  /** What looking beyond the horizon has found for this device. */
  beyond?: DeviceBeyond;
  /** What is believed of the device's own series, where that is uncertain. */
  outlook?: Outlook;
  /** False while the device is out of service. */
  isAvailable: boolean;
}

/** What a kWh in a store is worth, from this content up to the next entry's. */
export interface MarginalValue {
  fromKwh: number;
  price: number;
}

export interface DeviceBeyond {
  /** The value of what a store holds at the end, from 0 kWh up. A flexible load owes at the first price, which is negative. */
  endValues?: MarginalValue[];
  /** For a flexible load: the most that it may leave of a need that goes on. */
  leaveKwh?: number;
}

/** What a device gives to (+) or takes from (−) a carrier or a fuel: `perKw` · kw + `whileOnKw` · on. */
export interface Flow {
  of: string;
  perKw: number[];
  whileOnKw?: number;
}

/** How far a device may leave its schedule in real time. */
export interface Movement {
  minKw: number;
  maxKw: number[];
  /** The most that it may leave its schedule by, or change by between steps; Infinity where that cannot bind. */
  rampKw: number;
  /** The most in the step of a start, and in the last before a stop; Infinity where that cannot bind. */
  startKw: number;
  regulationPrice: number;
  /** Whether its column `on` is a commitment. If not, it may run in any step. */
  isSwitched: boolean;
  beforeKw?: number;
}

/** The fields of a unit that decide when it may be on. */
export interface Switching {
  minKw: number;
  maxKw: number[];
  startCost: number;
  minUpHours: number;
  minDownHours: number;
  mustRun?: number[];
  before?: { kw: number; hours?: number };
}

/** A store's fields with their defaults filled in. */
export interface StoreLimits {
  capacityKwh: number;
  minKwh: number;
  initialKwh: number;
  finalKwh: number;
  reserveShare?: number[];
  maxChargeKw: number;
  maxDischargeKw: number;
  chargeEfficiency: number;
  dischargeEfficiency: number;
  lossPerHour: number;
  wearPrice: number;
  responds?: boolean;
}

/** A content that the case asks for after a step. It may be missed, at `price` a kWh. `sign` 1 is a most, −1 a least. */
export interface Target {
  rule: "storeFinal" | "storeReturn";
  step: number;
  sign: number;
  kwh: number;
  price: number;
}

/** What a flexible load asks in one step. */
export interface Demanded {
  /** What cannot wait. */
  dueKw: number;
  /** Its range while it runs. */
  leastKw: number;
  mostKw: number;
  /** In a need's last step: what it must take so as not to fall short. Else 0. */
  lastKw: number;
  shortfallPrice?: number;
}

/** Records a broken rule unless lower ≤ value ≤ upper. */
export type Check = (
  rule: Rule | `${string}.balance`,
  step: number,
  value: number,
  lower: number,
  upper: number,
) => void;

/** Every function here sees the device's own columns only, under the names in `columns`. */
export interface Device<State = object> {
  /** The first is the one that `kw` measures. */
  flows: Flow[];
  /** `kw` and any others. A plan shows `kwh` of the device `ice` as `iceKwh`, and a flag as true or false. */
  columns: Record<string, "amount" | "flag">;
  /** Paid on `kw`, as it runs. */
  costPerKwh?: number;
  /** Absent for a device that is held to its schedule. */
  movement?: Movement;
  /** For a device that gives what the weather allows: how much that may be, and the price of leaving it unused. */
  supply?: { outlook: Outlook; curtailment: number[]; planBelowForecast: boolean };
  /** For a supply, certain or not: what it is expected to have. */
  availableKw?: number[];
  /** For a store. */
  content?: StoreLimits;
  /** For a store: the contents that the case asks for. */
  targets?: Target[];
  /** For a flexible load: what it takes if each need is spread evenly. */
  usualKw?: number[];
  /** For a unit: when it may be on. */
  switching?: Switching;
  /** Whether what it takes is load, which real time may shed. */
  isLoad?: boolean;
  /** Fields that can make a case infeasible, each with the value that lifts its limit. */
  lifted?: Record<string, unknown>;
  /** Adds the day-ahead variables and rules, and returns the columns. With `isOutputFree`, real time chooses a unit's. */
  plan(scope: DispatchScope, isOutputFree?: boolean): Columns;
  /** For a flexible load: whether a need is under way as a step begins. */
  owes?(step: number): boolean;
  /** If so, what it takes in that step of its schedule when it owes so much. */
  catchUp?(own: Numbers, step: number, owedKwh: number): number | undefined;
  /** For a flexible load: what it may take in a step, after what it took in each one before. */
  demand?(step: number, takenKw: readonly number[]): Demanded;
  /** What its schedule costs besides fuel and `costPerKwh`, such as starts and wear. */
  cost?(scope: DispatchScope, own: Columns): Linear;
  /** A term of the objective that nobody pays today, such as for work that is left to tomorrow. */
  steering?(scope: DispatchScope, own: Columns): Linear;
  /** For the verifier, all of that again in plain arithmetic. It checks `movement` and `supply` itself. */
  recheck: {
    flows(kw: number, on: number, step: number): Record<string, number>;
    rules?(own: Numbers, check: Check): void;
    cost?(own: Numbers): number;
    steering?(own: Numbers): number;
  };
  /** The state after the steps in `own`, which may be only the first few. */
  stateAfter?(own: Numbers): State;
  /** What the operator should know, each to follow the device's name. */
  warnings?(own: Numbers): string[];
}

/** How a kind of device takes up a state, measured or carried from the day before. */
export interface Carried<Spec, Schema extends z.ZodObject> {
  schema: Schema;
  /** The state that its fields say it starts from, if they do. */
  given(spec: Spec): z.output<Schema> | undefined;
  /** The fields that make a device start from the state. */
  apply(spec: Spec, state: z.output<Schema>): Partial<Spec>;
}

export interface DeviceKind<Form extends z.ZodObject = z.ZodObject, State extends z.ZodObject = z.ZodObject> {
  label: string;
  about: string;
  /** Its fields in a case, in each form that it may take. */
  forms: readonly Form[];
  state?: Carried<Resolved<z.output<Form>>, State>;
  /** What is wrong with it on this horizon, by field. */
  faults?(spec: Resolved<z.output<Form>>, horizon: Horizon): { field: PropertyKey[]; cause: string }[];
  build(spec: Resolved<z.output<Form>>, setting: Setting): Device<z.output<State>>;
}

export function deviceKind<const Forms extends readonly z.ZodObject[], State extends z.ZodObject>(
  kind: { forms: Forms } & DeviceKind<Forms[number], State>,
): { forms: Forms } & DeviceKind<Forms[number], State> {
  return kind;
}
