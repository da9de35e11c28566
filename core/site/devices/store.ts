import { z } from "zod";
import { clamp, total } from "../../numbers.ts";
import { type Linear, linear, sum, ZERO } from "../../solver/linear.ts";
import {
  type Carried,
  type Check,
  type Columns,
  type Device,
  deviceKind,
  ELECTRIC,
  type Numbers,
  plainName,
  type Setting,
  type StoreLimits,
} from "./device.ts";
import type { DispatchScope } from "./rules.ts";

/** What an hour outside its limits weighs for each kWh, as a share of `prices.unserved`: above any price of energy. */
const URGENCY = 0.1;

const amount = z.number().min(0);
const share = z.number().positive().max(1).optional();

const storeFields = z.strictObject({
  capacityKwh: amount.describe("Greatest content."),
  maxKw: amount.optional().describe("Greatest power either way, on the carrier's side."),
  maxChargeKw: amount.optional().describe("Default: `maxKw`."),
  maxDischargeKw: amount.optional().describe("Default: `maxKw`."),
  initialKwh: amount
    .optional()
    .describe("Content at the day's start. Default: in a schedule, the day before's end; else `finalKwh` or `minKwh`."),
  minKwh: amount.default(0).describe("Least content."),
  finalKwh: amount
    .optional()
    .describe("Least content at the day's end. Default: `initialKwh`; under `intraday`, none."),
  efficiency: share.describe("Share kept each way."),
  chargeEfficiency: share.describe("Default: `efficiency`."),
  dischargeEfficiency: share.describe("Default: `efficiency`."),
  lossPerHour: amount.lt(1).default(0).describe("Share of the content lost each hour."),
  wearPrice: amount.default(0).describe("Paid per kWh given out."),
  responds: z
    .boolean()
    .optional()
    .describe(
      "Leave the schedule within a step to take up errors, by the rule that the plan publishes. Default: false.",
    ),
});

const storeState = z.strictObject({ kwh: amount.describe("A store's content.") });

type StoreSpec = z.output<typeof storeFields>;

const carried: Carried<StoreSpec, typeof storeState> = {
  schema: storeState,
  isGiven: ({ initialKwh }) => initialKwh !== undefined,
  // The end level stays where it was set, so that a day that ends full does not bind all later days.
  apply: (spec, { kwh }) => ({ initialKwh: kwh, finalKwh: storeLimits(spec).finalKwh }),
};

export const battery = storeOf("Battery", ELECTRIC, "A store of electricity.");

export const heatStore = storeOf("Heat store", "heat", "A store of heat.");

export const store = deviceKind({
  label: "Store",
  about: "A store of any carrier.",
  forms: [z.strictObject({ carrier: plainName.describe("What it holds, such as `cold`."), ...storeFields.shape })],
  state: carried,
  faults: missingSides,
  build: (spec, setting) => buildStore(spec.carrier, spec, setting),
});

function storeOf(label: string, carrier: string, about: string) {
  return deviceKind({
    label,
    about,
    forms: [storeFields],
    state: carried,
    faults: missingSides,
    build: (spec, setting) => buildStore(carrier, spec, setting),
  });
}

function missingSides(spec: StoreSpec): { field: string[]; cause: string }[] {
  const pairs = [
    ["maxKw", "maxChargeKw", "maxDischargeKw"],
    ["efficiency", "chargeEfficiency", "dischargeEfficiency"],
  ] as const;
  return pairs
    .filter(([both, ...sides]) => spec[both] === undefined && sides.some((side) => spec[side] === undefined))
    .map(([both, ...sides]) => ({ field: [both], cause: `is missing. Give it, or both ${sides.join(" and ")}.` }));
}

/** A store's fields with their defaults filled in. */
export function storeLimits({ maxKw = 0, efficiency = 1, ...spec }: StoreSpec, isAvailable = true): StoreLimits {
  const initialKwh = spec.initialKwh ?? Math.max(spec.finalKwh ?? 0, spec.minKwh);
  return {
    ...spec,
    maxChargeKw: isAvailable ? (spec.maxChargeKw ?? maxKw) : 0,
    maxDischargeKw: isAvailable ? (spec.maxDischargeKw ?? maxKw) : 0,
    chargeEfficiency: spec.chargeEfficiency ?? efficiency,
    dischargeEfficiency: spec.dischargeEfficiency ?? efficiency,
    initialKwh,
    finalKwh: isAvailable ? (spec.finalKwh ?? Math.min(initialKwh, spec.capacityKwh)) : 0,
    minKwh: isAvailable ? spec.minKwh : 0,
  };
}

/** Output is discharge − charge. Eₜ = Eₜ₋₁ · (1 − loss)^Δ + (η꜀ · charge − discharge / η_d) · Δ. */
function buildStore(carrier: string, given: StoreSpec, setting: Setting): Device<z.output<typeof storeState>> {
  const { steps, stepHours, prices } = setting;
  const spec = storeLimits(given, setting.isAvailable);
  const { initialKwh, minKwh, capacityKwh, wearPrice } = spec;
  const way = wayBack(spec, setting);
  const lateWeight = URGENCY * prices.unserved * stepHours;
  const late = (scope: DispatchScope, kwh: Linear, { step, sign, dueKwh }: Waypoint): Linear =>
    scope.positivePart("storeReturn", step, kwh.minus(dueKwh).times(sign));
  return {
    flows: [{ of: carrier, perKw: steps.map(() => 1) }],
    columns: { kw: "amount", kwh: "amount" },
    content: spec,
    lifted: { finalKwh: 0 },
    plan: (scope, options) => planStore(scope, spec, setting, options?.isRelaxed),
    cost: (scope, { kw }) =>
      wearPrice
        ? sum(kw.map((out, step) => scope.positivePart("storeWear", step, out))).times(wearPrice * stepHours)
        : ZERO,
    steering: (scope, { kwh }) => sum(way.map((point) => late(scope, kwh[point.step], point))).times(lateWeight),
    recheck: {
      flows: (kw) => ({ [carrier]: kw }),
      rules: (own, check) => recheckStore(spec, stepHours, own, check),
      cost: ({ kw }) => total(kw.map((out) => Math.max(0, out))) * stepHours * wearPrice,
      steering: ({ kwh }) => lateWeight * total(way.map((at) => Math.max(0, (kwh[at.step] - at.dueKwh) * at.sign))),
    },
    stateAfter({ kwh }) {
      const last = kwh[kwh.length - 1];
      const within = clamp(last, minKwh, capacityKwh);
      return { kwh: Math.abs(within - last) < 1e-4 ? within : last };
    },
    warnings() {
      if (way.length === 0) return [];
      const limit = initialKwh < minKwh ? `below its minKwh of ${minKwh}` : `above its capacityKwh of ${capacityKwh}`;
      return [`starts at ${initialKwh} kWh, ${limit}. The plan brings it back as fast as it can.`];
    },
  };
}

/** The content after some hours at an output. */
export function contentAfter(spec: StoreLimits, kwh: number, kw: number, hours: number): number {
  return (
    kwh * (1 - spec.lossPerHour) ** hours -
    (kw > 0 ? kw / spec.dischargeEfficiency : kw * spec.chargeEfficiency) * hours
  );
}

/** The outputs that a store can keep up for some hours from a content. It must charge to reach `dueKwh`, if need be. */
export function powerRange(spec: StoreLimits, kwh: number, hours: number, dueKwh: number): [number, number] {
  const idleKwh = contentAfter(spec, kwh, 0, hours);
  const towards = (endKwh: number): number => {
    const kw = (idleKwh - endKwh) / hours;
    return clamp(
      kw > 0 ? kw * spec.dischargeEfficiency : kw / spec.chargeEfficiency,
      -spec.maxChargeKw,
      spec.maxDischargeKw,
    );
  };
  const leastKw = Math.min(0, towards(spec.capacityKwh));
  return [leastKw, Math.max(leastKw, towards(Math.max(Math.min(spec.minKwh, idleKwh), dueKwh)))];
}

/** The content that a store would have after a step, if it made for its limits at full power. `sign` points outwards. */
interface Waypoint {
  step: number;
  sign: number;
  dueKwh: number;
}

/** The site may lack the power for that, so the way back is urged through the objective and is no hard rule. */
function wayBack(spec: StoreLimits, { steps, stepHours }: Setting): Waypoint[] {
  const { minKwh, capacityKwh } = spec;
  const sign = Number(spec.initialKwh > capacityKwh) - Number(spec.initialKwh < minKwh);
  let dueKwh = spec.initialKwh;
  return (sign === 0 ? [] : steps).map((step) => {
    const kept = dueKwh * (1 - spec.lossPerHour) ** stepHours;
    dueKwh =
      sign < 0
        ? Math.min(minKwh, kept + spec.maxChargeKw * spec.chargeEfficiency * stepHours)
        : Math.max(capacityKwh, kept - (spec.maxDischargeKw / spec.dischargeEfficiency) * stepHours);
    return { step, sign, dueKwh };
  });
}

/** The limits of the content after a step. A store that starts outside them goes no further out than it would idle. */
function contentLimits({ initialKwh, minKwh, capacityKwh, lossPerHour }: StoreLimits, hours: number): [number, number] {
  return [initialKwh < minKwh ? initialKwh * (1 - lossPerHour) ** hours : minKwh, Math.max(capacityKwh, initialKwh)];
}

function planStore(scope: DispatchScope, spec: StoreLimits, { steps, stepHours }: Setting, isRelaxed = false): Columns {
  const { maxChargeKw, maxDischargeKw, chargeEfficiency, dischargeEfficiency } = spec;
  const kw: Linear[] = [];
  const kwh: Linear[] = [];
  let content = linear(spec.initialKwh);
  for (const step of steps) {
    const charge = scope.amount("charge", step, maxChargeKw);
    const discharge = scope.amount("discharge", step, maxDischargeKw);
    // Without losses, doing both at once is the same as doing the difference.
    if (!isRelaxed && chargeEfficiency * dischargeEfficiency < 1 && maxChargeKw * maxDischargeKw > 0) {
      const charging = scope.binary("charging", step);
      scope.require("storeDirection", step, charge.atMost(charging.times(maxChargeKw)));
      scope.require("storeDirection", step, discharge.plus(charging.times(maxDischargeKw)).atMost(maxDischargeKw));
    }
    const kept = content.times((1 - spec.lossPerHour) ** stepHours);
    const gained = charge.times(chargeEfficiency).minus(discharge.times(1 / dischargeEfficiency));
    content = scope.variable("kwh", step, ...contentLimits(spec, (step + 1) * stepHours));
    scope.require("storeContent", step, content.equals(kept.plus(gained.times(stepHours))));
    kw.push(discharge.minus(charge));
    kwh.push(content);
  }
  if (spec.finalKwh > spec.minKwh) scope.require("storeFinal", steps.length - 1, content.atLeast(spec.finalKwh));
  return { kw, kwh };
}

function recheckStore(spec: StoreLimits, stepHours: number, own: Numbers, check: Check): void {
  let content = spec.initialKwh;
  own.kw.forEach((kw, step) => {
    const drawnKw = kw > 0 ? kw / spec.dischargeEfficiency : kw * spec.chargeEfficiency;
    const due = content * (1 - spec.lossPerHour) ** stepHours - drawnKw * stepHours;
    content = own.kwh[step];
    check("storeDirection", step, kw, -spec.maxChargeKw, spec.maxDischargeKw);
    check("storeContent", step, content, due, due);
    check("storeContent", step, content, ...contentLimits(spec, (step + 1) * stepHours));
  });
  if (spec.finalKwh > spec.minKwh) check("storeFinal", own.kw.length - 1, content, spec.finalKwh, Infinity);
}
