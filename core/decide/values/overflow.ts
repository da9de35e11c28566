/**
 * A pool's values take no account of which store holds the content. But the first is soon full, and the others fill
 * slowly. So content in the first is worth less where a surplus is coming, and moves on to them in good time.
 */

import { filled, total } from "../../numbers.ts";
import { loadSeries } from "../../site/problem.ts";
import type { Stretch } from "./curves.ts";
import type { Discount, Pool } from "./pools.ts";

/**
 * In each scenario that kWh is lost if the store overflows although the others take all that they can; it is passed on,
 * at a loss, if it would overflow without them; and otherwise it counts in full.
 */
export function overflowOf(
  { plants, scenarios }: Stretch,
  { members: [lead, ...others] }: Pool,
  steps: number,
): Discount {
  const { site, store, limits } = lead.subject;
  const { devices, movers, loads, stepHours } = plants[site];
  const carrier = store?.flows[0].of ?? "";
  const intakes = others.flatMap(({ subject: own, share }) => {
    const [to, kept] = [own.store?.flows[0].of, own.limits.chargeEfficiency * share * limits.dischargeEfficiency];
    if (to === carrier) return [{ kw: own.limits.maxChargeKw, kept }];
    return movers.flatMap(({ flows, movement }) => {
      const [given, taken] = [to, carrier].map((one) => flows.find(({ of }) => of === one)?.perKw[0] ?? 0);
      if (given <= 0 || taken >= 0) return [];
      return {
        kw: -taken * Math.min(movement.maxKw[0], own.limits.maxChargeKw / given),
        kept: (kept * given) / -taken,
      };
    });
  });
  const intakeKw = total(intakes.map(({ kw }) => kw));
  const kept = Math.min(1, total(intakes.map((one) => one.kw * one.kept)) / intakeKw || 0);
  const supplies = devices.filter(({ availableKw, flows }) => availableKw && flows[0].of === carrier);

  /** By scenario and step: the content above which the store overflows before it runs empty. */
  const [lostAbove, passedAbove] = [intakeKw, 0].map((drawKw) =>
    scenarios.map(({ [site]: seen }) => {
      const aboveKwh = filled(steps + 1, Infinity);
      for (let step = steps - 1; step >= 0; step--) {
        let kw = -drawKw - ((seen[loadSeries(carrier)] ?? loads.get(carrier))?.[step] ?? 0);
        for (const { id, availableKw } of supplies) kw += (seen[id] ?? availableKw)[step];
        const gainKwh = stepHours * kw * (kw > 0 ? limits.chargeEfficiency : 1 / limits.dischargeEfficiency);
        aboveKwh[step] = Math.max(limits.minKwh, Math.min(aboveKwh[step + 1], limits.capacityKwh) - gainKwh);
      }
      return aboveKwh;
    }),
  );
  return (step, kwh) => {
    let sum = 0;
    for (let scenario = 0; scenario < scenarios.length; scenario++)
      sum += kwh > lostAbove[scenario][step] ? 0 : kwh > passedAbove[scenario][step] ? kept : 1;
    return sum / scenarios.length;
  };
}
