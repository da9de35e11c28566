/**
 * Stores that stand in for each other are valued as one. Valued apart, each would keep the same reserve, and a costly
 * one would be filled while a cheap one has room.
 */

import { range, total } from "../../numbers.ts";
import type { Plant } from "../../site/plant.ts";
import type { CostToGo } from "./cost-to-go.ts";
import { costAt, tabulate } from "./cost-to-go.ts";
import type { Subject } from "./curves.ts";

/** At one value the quickest store, which is the easiest to refill, is drawn on first: the others' count this much more. */
const KEPT_LONGER = 1.001;
/** A member's table has the pool's points, and at least so many cells. */
const CELLS = 8;

export interface Member {
  subject: Subject;
  /** What one kWh of its content stands for in the pool. */
  share: number;
}

export interface Pool {
  /** Its first member, with the room of all. A lone store is a pool of itself. */
  subject: Subject;
  members: Member[];
}

/** The share of the pool's marginal value that a kWh in its first store has, as a step begins, at some content. */
export type Discount = (step: number, kwh: number) => number;

/** `subjects` are the quickest first. */
export function poolsOf(plants: readonly Plant[], subjects: readonly Subject[]): Pool[] {
  const groups: Member[][] = [];
  for (const subject of subjects) {
    const shares = groups.map(([lead]) => shareIn(plants[subject.site], lead.subject, subject));
    const at = shares.findIndex(Boolean);
    if (at < 0) groups.push([{ subject, share: 1 }]);
    else groups[at].push({ subject, share: shares[at] });
  }
  return groups.map((members) => {
    const [{ subject }] = members;
    if (members.length === 1) return { subject, members };
    const { minKwh, maxDischargeKw } = subject.limits;
    const alike = members.filter((one) => one.subject.store?.flows[0].of === subject.store?.flows[0].of);
    const limits = {
      ...subject.limits,
      capacityKwh: minKwh + total(members.map((one) => usableKwh(one, one.subject.limits.capacityKwh))),
      maxChargeKw: total(alike.map((one) => one.subject.limits.maxChargeKw)),
      maxDischargeKw: Math.max(maxDischargeKw, total(alike.map((one) => one.subject.limits.maxDischargeKw))),
    };
    return { subject: { ...subject, limits, isPool: true }, members };
  });
}

/**
 * A store joins one of its own carrier that defends the same peak, or one into whose carrier a unit turns its content,
 * if that has no other use. 0 if it does neither.
 */
function shareIn({ movers, loads, tariff }: Plant, lead: Subject, own: Subject): number {
  const isFree = ({ store, limits }: Subject): boolean => !store?.targets?.some(({ kwh }) => kwh > limits.minKwh);
  const isAlike = lead.site === own.site && !lead.limits.responds === !own.limits.responds;
  if (!lead.store || !own.store || !isAlike || !isFree(lead) || !isFree(own)) return 0;
  const [to, from] = [lead.store.flows[0].of, own.store.flows[0].of];
  const share = own.limits.dischargeEfficiency / lead.limits.dischargeEfficiency;
  if (from === to) return lead.peakSite === undefined ? 0 : share;
  if (tariff.fuels.has(from) || loads.get(from)?.some(Boolean)) return 0;
  const yields = movers.map(({ flows }) => {
    const [given, taken] = [to, from].map((carrier) => flows.find(({ of }) => of === carrier)?.perKw[0] ?? 0);
    return given > 0 && taken < 0 ? -given / taken : 0;
  });
  return share * Math.max(0, ...yields);
}

/** A pool's table, as some step begins, by one member's own content. The others hold what `kwhOf` says of that step. */
export function viewOf(
  pool: Pool,
  member: Member,
  kwhOf: (subject: Subject, step: number) => number,
  overflow?: Discount,
) {
  const { minKwh, capacityKwh } = member.subject.limits;
  const others = pool.members.filter((one) => one !== member);
  const emptyAt = (step: number): number =>
    pool.subject.limits.minKwh + total(others.map((one) => usableKwh(one, kwhOf(one.subject, step))));
  const discount = member === pool.members[0] ? overflow : () => KEPT_LONGER;
  const nearKwh = 1e-3 * (capacityKwh - minKwh);
  const even = range(CELLS + 1).map((cell) => minKwh + ((capacityKwh - minKwh) * cell) / CELLS);
  let kwh: Float64Array | undefined;
  return (table: CostToGo, step: number): CostToGo => {
    if (!discount) return table;
    const emptyKwh = emptyAt(step);
    kwh ??= Float64Array.of(
      ...even,
      ...table.kwh
        .map((pooled) => minKwh + (pooled - emptyKwh) / member.share)
        .filter((own) => own > minKwh && own < capacityKwh && even.every((point) => Math.abs(own - point) > nearKwh)),
    ).sort();
    const own = tabulate({ ...table, kwh }, (at, peakKw) => costAt(table, emptyKwh + usableKwh(member, at), peakKw));
    const shares = own.kwh.map((at, cell, all) => cell && discount(step, (at + all[cell - 1]) / 2));
    const cost = own.cost.slice();
    for (let at = 0; at < cost.length; at++) {
      if (at % kwh.length > 0) cost[at] = cost[at - 1] + shares[at % kwh.length] * (own.cost[at] - own.cost[at - 1]);
    }
    return { ...own, cost };
  };
}

function usableKwh({ subject, share }: Member, kwh: number): number {
  return share * Math.max(0, kwh - subject.limits.minKwh);
}
