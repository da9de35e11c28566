import type { z } from "zod";
import type { Resolved } from "../../series/spec.ts";
import type { Linear } from "../../solver/linear.ts";
import type { DispatchScope, Rule } from "../rules.ts";

/** Columns of a schedule as expressions: variables while it is being chosen, constants once it is fixed. */
export type Columns = Record<string, Linear[]>;

/** Columns of a schedule as numbers; on and off are 1 and 0. */
export type Numbers = Record<string, number[]>;

/** What a device is built for. `key` is its field in the case file, and its output is the column `${key}Kw`. */
export interface Setting {
  key: string;
  steps: number;
  stepHours: number;
  gasKwhPerM3: number;
}

/** Additions to the two balances, gas burnt and money spent. */
export interface Flows {
  electricityKw?: number;
  heatKw?: number;
  gasM3PerHour?: number;
  costPerHour?: number;
}

/** How far a device may leave its schedule in real time. */
export interface Movement {
  minKw: number;
  maxKw: number;
  /** The most that it may leave its schedule by, or change by between steps; Infinity where that cannot bind. */
  rampKw: number;
  regulationPrice: number;
  beforeKw?: number;
}

/** Records a broken rule unless lower ≤ value ≤ upper. */
export type Check = (rule: Rule, step: number, value: number, lower: number, upper: number) => void;

export interface Device {
  /** The flows of one kW of output. */
  perKw: Flows;
  /** Absent for a device that is held to its schedule. */
  movement?: Movement;
  /** Paid for each 1 in the column `${key}Start`. */
  startCost?: number;
  /** Fields that can make a case infeasible, each with the value that lifts its limit. */
  lifted?: Record<string, number | undefined>;
  /** Adds the day-ahead variables and rules, and returns the device's columns. */
  plan(scope: DispatchScope): Columns;
  /** For the verifier, again in plain arithmetic: the flows at an output, and any rules beyond `movement`. */
  recheck: { flows(kw: number): Flows; rules?(schedule: Numbers, check: Check): void };
  /** How the day's end, read from `columns`, sets `field` (and any that go with it) for the next day. */
  carry?: { field: string; columns: string[]; state(schedule: Numbers): Record<string, unknown> };
}

export interface DeviceKind<Schema extends z.ZodType> {
  label: string;
  schema: Schema;
  build(spec: Resolved<z.output<Schema>>, setting: Setting): Device;
}

export function deviceKind<Schema extends z.ZodType>(kind: DeviceKind<Schema>): DeviceKind<Schema> {
  return kind;
}
