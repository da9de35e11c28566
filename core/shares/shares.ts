/** Payments between linked owners, so that none is worse off than alone. */

import { nameAmount, tidy, total } from "../numbers.ts";
import type { TieLine } from "../site/problem.ts";
import { circlesOf } from "./circles.ts";

/** An owner's part of the settlement. */
export interface Share {
  id: string;
  /** With any difference in what it is left with priced in. Null where it cannot stand alone. */
  standAloneCost: number | null;
  groupCost: number;
  /** Its weight among those that it is linked to. */
  contribution: number;
  /** Paid to the others; negative when received. The payments sum to zero. */
  payment: number;
  settledCost: number;
}

export type Standing = Omit<Share, "payment" | "settledCost">;

/**
 * Each pays its cost alone, less a part of the gain in proportion to what it contributes. This is Nash's bargaining
 * solution with those weights. Only owners that lines connect share with each other.
 */
export function shareGains(standings: readonly Standing[], lines: readonly TieLine[]): Share[] {
  const byId = new Map(standings.map((standing) => [standing.id, standing]));
  const circles = circlesOf([...byId.keys()], lines).map((ids) => ids.flatMap((id) => byId.get(id) ?? []));
  const payments = new Map(circles.flatMap(paymentsAmong));
  return standings.map((standing) => {
    const payment = payments.get(standing.id) ?? 0;
    return { ...standing, payment, settledCost: standing.groupCost + payment };
  });
}

function paymentsAmong(members: Standing[]): [id: string, payment: number][] {
  const gainOf = ({ standAloneCost, groupCost }: Standing): number => (standAloneCost ?? groupCost) - groupCost;
  const gain = total(members.map(gainOf));
  // One that cannot stand alone has no gain to measure. Where supplying it leaves the rest with a loss, it makes that good.
  const active = members.filter(({ contribution }) => contribution > 0);
  const first = active.filter(({ standAloneCost }) => (gain < 0 ? standAloneCost === null : standAloneCost !== null));
  const sharers = new Set(first.length > 0 ? first : active);
  const weight = total([...sharers].map(({ contribution }) => contribution));
  const partOf = (member: Standing): number => (sharers.has(member) ? member.contribution / weight : 0);
  return weight > 0 ? members.map((member) => [member.id, gainOf(member) - gain * partOf(member)]) : [];
}

/** Between meters, an owner contributes each kWh that it gives or takes. Less than a watt is a solver's noise. */
export function exchangedKwh(importKw: readonly number[], stepMinutes: number): number {
  return tidy((total(importKw.map(Math.abs).filter((kw) => kw > 1e-3)) * stepMinutes) / 60);
}

/** A warning, if there is a loss to share. */
export function lossesOf(shares: readonly Share[], currency: string): string[] {
  const losers = shares.filter(({ standAloneCost, settledCost }) => settledCost > (standAloneCost ?? Infinity) + 0.01);
  const loss = total(losers.map(({ standAloneCost, settledCost }) => settledCost - (standAloneCost ?? 0)));
  const [ids, amount] = [losers.map(({ id }) => id).join(", "), `${nameAmount(loss)} ${currency}`.trim()];
  return losers.length > 0
    ? [
        `Together, ${ids} pay ${amount} more than they would alone, so no payment can make each better off. They share that loss.`,
      ]
    : [];
}
