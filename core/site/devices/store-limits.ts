/** What a store can hold and give, and what the case asks of its content. */

import { clamp, total } from "../../numbers.ts";
import type { MarginalValue, Setting, StoreLimits, Target } from "./device.ts";

/**
 * As shares of `prices.unserved`, so more than any energy and less than shedding load: what a kWh weighs that is
 * missing at midnight, and one that lies outside the limits or below the reserve for an hour.
 */
export const URGENCY = { final: 0.5, hourly: 0.1 };

/** The content after some hours at an output. */
export function contentAfter(spec: StoreLimits, kwh: number, kw: number, hours: number): number {
  return (
    kwh * (1 - spec.lossPerHour) ** hours -
    (kw > 0 ? kw / spec.dischargeEfficiency : kw * spec.chargeEfficiency) * hours
  );
}

/** The output that changes the content by so much, leaks apart. */
export function outputFor(spec: StoreLimits, gainKwh: number, hours: number): number {
  return (gainKwh < 0 ? -gainKwh * spec.dischargeEfficiency : -gainKwh / spec.chargeEfficiency) / hours;
}

/** The outputs that a store can keep up for some hours from a content. */
export function powerRange(spec: StoreLimits, kwh: number, hours: number): [number, number] {
  const idleKwh = contentAfter(spec, kwh, 0, hours);
  return [
    clamp(outputFor(spec, spec.capacityKwh - idleKwh, hours), -spec.maxChargeKw, 0),
    clamp(outputFor(spec, spec.minKwh - idleKwh, hours), 0, spec.maxDischargeKw),
  ];
}

/** The limits of the content after some hours. A leak may take it below its floor, and it may start outside them. */
export function contentLimits(
  { initialKwh, minKwh, capacityKwh, lossPerHour }: StoreLimits,
  hours: number,
): [number, number] {
  return [Math.min(initialKwh, minKwh) * (1 - lossPerHour) ** hours, Math.max(capacityKwh, initialKwh)];
}

/**
 * The site may lack the power for these, so they are urged through the objective and are no hard rules. A store that
 * starts outside its limits or below its reserve is asked for what full power would reach.
 */
export function targetsOf(spec: StoreLimits, { steps, stepHours, prices, dayEnds }: Setting): Target[] {
  const { minKwh, capacityKwh, finalKwh, reserveShare } = spec;
  const hourly = { rule: "storeReturn", price: URGENCY.hourly * prices.unserved * stepHours } as const;
  let [mostKwh, leastKwh] = [spec.initialKwh, spec.initialKwh];
  const targets = steps.flatMap((step): Target[] => {
    mostKwh = contentAfter(spec, mostKwh, -spec.maxChargeKw, stepHours);
    leastKwh = contentAfter(spec, leastKwh, spec.maxDischargeKw, stepHours);
    const [lowKwh, highKwh] = contentLimits(spec, (step + 1) * stepHours);
    const floorKwh = Math.min(mostKwh, Math.max(minKwh, capacityKwh * (reserveShare?.[step] ?? 0)));
    return [
      ...(floorKwh > lowKwh ? [{ ...hourly, step, sign: -1, kwh: floorKwh }] : []),
      ...(highKwh > capacityKwh ? [{ ...hourly, step, sign: 1, kwh: Math.max(capacityKwh, leastKwh) }] : []),
    ];
  });
  const final = { rule: "storeFinal", sign: -1, kwh: finalKwh, price: URGENCY.final * prices.unserved } as const;
  return [...targets, ...(finalKwh > minKwh ? dayEnds.map((step) => ({ ...final, step })) : [])];
}

/** What some content is worth, from marginal values that fall as it rises. The last holds without end. */
export function valueOfContent(curve: readonly MarginalValue[], kwh: number): number {
  return total(
    curve.map(
      ({ fromKwh, price }, at) => price * Math.max(0, Math.min(kwh, curve[at + 1]?.fromKwh ?? Infinity) - fromKwh),
    ),
  );
}
