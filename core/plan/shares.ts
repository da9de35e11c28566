import { total } from "../numbers.ts";
import { linesByOwner, type TieLine } from "../site/problem.ts";
import type { Share } from "./plan.ts";

export type Standing = Pick<Share, "id" | "standAloneCost" | "groupCost">;

/**
 * Nash's bargaining solution with side payments: the product of the owners' gains is largest when they are equal. Only
 * owners that lines connect bargain with each other, and one that cannot stand alone has no gain to measure.
 */
export function shareGains(standings: readonly Standing[], lines: readonly TieLine[]): Share[] {
  const circleOf = circlesOf(lines);
  const circles = new Map(standings.map(({ id }): [string, Standing[]] => [circleOf.get(id) ?? id, []]));
  for (const standing of standings) circles.get(circleOf.get(standing.id) ?? standing.id)?.push(standing);
  const payments = new Map([...circles.values()].flatMap(paymentsAmong));
  return standings.map((standing) => {
    const payment = payments.get(standing.id) ?? 0;
    return { ...standing, payment, settledCost: standing.groupCost + payment };
  });
}

function paymentsAmong(members: Standing[]): [id: string, payment: number][] {
  const gainOf = ({ standAloneCost, groupCost }: Standing): number => (standAloneCost ?? groupCost) - groupCost;
  const free = members.filter(({ standAloneCost }) => standAloneCost !== null);
  const gain = total(free.map(gainOf));
  // Where supplying those that cannot stand alone leaves the rest with a loss, those make it good in equal parts.
  const bearers = gain < 0 ? members.length - free.length : 0;
  return members.map((member) => [
    member.id,
    member.standAloneCost === null ? bearers && -gain / bearers : gainOf(member) - (bearers ? 0 : gain / free.length),
  ]);
}

/** For each owner that has a line, one owner that stands for all whom lines join to it. */
function circlesOf(lines: readonly TieLine[]): Map<string, string> {
  const linesAt = linesByOwner(lines.filter(({ maxKw }) => maxKw > 0));
  const circleOf = new Map<string, string>();
  for (const first of linesAt.keys()) {
    if (circleOf.has(first)) continue;
    const reach = new Set([first]);
    for (const member of reach) {
      circleOf.set(member, first);
      for (const { from, to } of linesAt.get(member) ?? []) reach.add(from).add(to);
    }
  }
  return circleOf;
}
