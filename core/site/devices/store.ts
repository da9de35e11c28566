import { z } from "zod";
import { clamp, nameAmount, total } from "../../numbers.ts";
import type { Resolved } from "../../series/spec.ts";
import { series } from "../../series/spec.ts";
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
import { contentLimits, targetsOf, valueOfContent } from "./store-limits.ts";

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
  reserveShare: series("ratio", amount.max(1))
    .optional()
    .describe("Share of `capacityKwh` to keep. It is spent while the grid is out, or to spare load. Default: none."),
  finalKwh: amount
    .optional()
    .describe(
      "Least content at the day's end, as far as it can be reached. Default: `initialKwh`; under `intraday`, none.",
    ),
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

type StoreSpec = Resolved<z.output<typeof storeFields>>;

const carried: Carried<StoreSpec, typeof storeState> = {
  schema: storeState,
  given: ({ initialKwh }) => (initialKwh === undefined ? undefined : { kwh: initialKwh }),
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
    reserveShare: isAvailable ? spec.reserveShare : undefined,
  };
}

/** Output is discharge − charge. Eₜ = Eₜ₋₁ · (1 − loss)^Δ + (η꜀ · charge − discharge / η_d) · Δ. */
function buildStore(carrier: string, given: StoreSpec, setting: Setting): Device<z.output<typeof storeState>> {
  const { steps, stepHours } = setting;
  const spec = storeLimits(given, setting.isAvailable);
  const { initialKwh, minKwh, capacityKwh, finalKwh, wearPrice } = spec;
  const targets = targetsOf(spec, setting);
  const endValues = setting.beyond?.endValues ?? [];
  const last = steps.length - 1;
  const heldValue = valueOfContent(endValues, initialKwh);
  return {
    flows: [{ of: carrier, perKw: steps.map(() => 1) }],
    columns: { kw: "amount", kwh: "amount" },
    content: spec,
    targets,
    plan: (scope) => planStore(scope, spec, setting),
    cost: (scope, { kw }) =>
      wearPrice
        ? sum(kw.map((out, step) => scope.positivePart("storeWear", step, out))).times(wearPrice * stepHours)
        : ZERO,
    steering(scope, { kwh }) {
      const missed = targets.map(({ rule, step, sign, kwh: dueKwh, price }) =>
        scope.positivePart(rule, step, kwh[step].minus(dueKwh).times(sign)).times(price),
      );
      const lines = endValues.map(({ fromKwh, price }) =>
        kwh[last]
          .minus(fromKwh)
          .times(-price)
          .plus(heldValue - valueOfContent(endValues, fromKwh)),
      );
      const lost =
        kwh[last].isConstant || lines.length === 0
          ? heldValue - valueOfContent(endValues, kwh[last].constant)
          : scope.largest("endValue", lines, last).value;
      return sum(missed).plus(lost);
    },
    recheck: {
      flows: (kw) => ({ [carrier]: kw }),
      rules: (own, check) => recheckStore(spec, stepHours, own, check),
      cost: ({ kw }) => total(kw.map((out) => Math.max(0, out))) * stepHours * wearPrice,
      steering: ({ kwh }) =>
        total(targets.map((due) => due.price * Math.max(0, (kwh[due.step] - due.kwh) * due.sign))) +
        (heldValue - valueOfContent(endValues, kwh[last])),
    },
    stateAfter({ kwh }) {
      const endKwh = kwh[kwh.length - 1];
      const within = clamp(endKwh, minKwh, capacityKwh);
      return { kwh: Math.abs(within - endKwh) < 1e-4 ? within : endKwh };
    },
    warnings({ kwh }) {
      const limit = initialKwh < minKwh ? `below its minKwh of ${minKwh}` : `above its capacityKwh of ${capacityKwh}`;
      const isOutside = Math.abs(clamp(initialKwh, minKwh, capacityKwh) - initialKwh) > 1e-4;
      const isShort = finalKwh > minKwh && kwh[last] < finalKwh * (1 - 1e-6) - 1e-3;
      return [
        isOutside &&
          `starts at ${Number(initialKwh.toFixed(4))} kWh, ${limit}. The plan brings it back as fast as it can.`,
        isShort &&
          `can reach only ${nameAmount(kwh[last])} kWh by midnight, short of its finalKwh of ${nameAmount(finalKwh)}.`,
      ].filter((warning) => typeof warning === "string");
    },
  };
}

function planStore(scope: DispatchScope, spec: StoreLimits, { steps, stepHours }: Setting): Columns {
  const { maxChargeKw, maxDischargeKw, chargeEfficiency, dischargeEfficiency } = spec;
  const kw: Linear[] = [];
  const kwh: Linear[] = [];
  let content = linear(spec.initialKwh);
  for (const step of steps) {
    const charge = scope.amount("charge", step, maxChargeKw);
    const discharge = scope.amount("discharge", step, maxDischargeKw);
    // Without losses, doing both at once is the same as doing the difference.
    if (chargeEfficiency * dischargeEfficiency < 1 && maxChargeKw * maxDischargeKw > 0) {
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
}
