import { z } from "zod";
import { clamp, range } from "../../numbers.ts";
import { type Linear, linear } from "../../solver/linear.ts";
import type { DispatchScope } from "../rules.ts";
import { type Check, type Columns, type DeviceKind, deviceKind, type Numbers, type Setting } from "./device.ts";

const storeSchema = z.strictObject({
  capacityKwh: z.number().min(0).describe("Greatest content."),
  maxKw: z.number().min(0).describe("Greatest charging or discharging power."),
  initialKwh: z
    .number()
    .min(0)
    .optional()
    .describe("Content at the day's start. Default: in a schedule, the day before's end; else `finalKwh` or `minKwh`."),
  minKwh: z.number().min(0).default(0).describe("Least content."),
  finalKwh: z.number().min(0).optional().describe("Least content at the day's end. Default: `initialKwh`."),
  efficiency: z.number().positive().max(1).describe("Share kept each way."),
  lossPerHour: z.number().min(0).lt(1).default(0).describe("Share of the content lost each hour."),
});

type StoreSpec = Required<z.output<typeof storeSchema>>;

export const battery = store("Battery", "electricityKw", "A battery, scheduled day-ahead and held in real time.");

export const heatStore = store("Heat store", "heatKw", "A heat store, scheduled day-ahead and held in real time.");

/** Output is discharge − charge. Eₜ = Eₜ₋₁ · (1 − loss)^Δ + (η · charge − discharge / η) · Δ. */
function store(label: string, balance: "electricityKw" | "heatKw", about: string): DeviceKind<typeof storeSchema> {
  return deviceKind({
    label,
    schema: storeSchema.describe(about),
    build(given, setting) {
      const initialKwh = given.initialKwh ?? Math.max(given.finalKwh ?? 0, given.minKwh);
      const spec = { ...given, initialKwh, finalKwh: given.finalKwh ?? initialKwh };
      return {
        perKw: { [balance]: 1 },
        lifted: { finalKwh: 0 },
        plan: (scope) => planStore(scope, spec, setting),
        recheck: {
          flows: (kw) => ({ [balance]: kw }),
          rules: (schedule, check) => recheckStore(spec, setting, schedule, check),
        },
        carry: {
          field: "initialKwh",
          columns: [`${setting.key}Kwh`],
          // The end level stays where it was set, so that a day that ends full does not bind all later days.
          state: (schedule) => ({
            initialKwh: clamp(schedule[`${setting.key}Kwh`].at(-1) ?? initialKwh, spec.minKwh, spec.capacityKwh),
            finalKwh: spec.finalKwh,
          }),
        },
      };
    },
  });
}

function planStore(scope: DispatchScope, spec: StoreSpec, { key, steps, stepHours }: Setting): Columns {
  const kw: Linear[] = [];
  const kwh: Linear[] = [];
  let content = linear(spec.initialKwh);
  for (const step of range(steps)) {
    const charge = scope.amount("charge", step, spec.maxKw);
    const discharge = scope.amount("discharge", step, spec.maxKw);
    // Without losses, doing both at once is the same as doing the difference.
    if (spec.efficiency < 1) {
      const charging = scope.binary("charging", step);
      scope.require("storeDirection", step, charge.atMost(charging.times(spec.maxKw)));
      scope.require("storeDirection", step, discharge.plus(charging.times(spec.maxKw)).atMost(spec.maxKw));
    }
    const kept = content.times((1 - spec.lossPerHour) ** stepHours);
    const gained = charge.times(spec.efficiency).minus(discharge.times(1 / spec.efficiency));
    content = scope.variable("kwh", step, spec.minKwh, spec.capacityKwh);
    scope.require("storeContent", step, content.equals(kept.plus(gained.times(stepHours))));
    kw.push(discharge.minus(charge));
    kwh.push(content);
  }
  scope.require("storeFinal", steps - 1, content.atLeast(spec.finalKwh));
  return { [`${key}Kw`]: kw, [`${key}Kwh`]: kwh };
}

function recheckStore(spec: StoreSpec, { key, steps, stepHours }: Setting, schedule: Numbers, check: Check): void {
  let content = spec.initialKwh;
  schedule[`${key}Kw`].forEach((kw, step) => {
    const drawnKw = kw > 0 ? kw / spec.efficiency : kw * spec.efficiency;
    const due = content * (1 - spec.lossPerHour) ** stepHours - drawnKw * stepHours;
    content = schedule[`${key}Kwh`][step];
    check("storeDirection", step, kw, -spec.maxKw, spec.maxKw);
    check("storeContent", step, content, due, due);
    check("storeContent", step, content, spec.minKwh, spec.capacityKwh);
  });
  check("storeFinal", steps - 1, content, spec.finalKwh, Infinity);
}
