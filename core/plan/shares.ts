import { total } from "../numbers.ts";
import type { TieLine } from "../site/problem.ts";
import type { Share } from "./plan.ts";

export type Standing = Pick<Share, "id" | "standAloneCost" | "groupCost">;

/**
 * Nash's bargaining solution with side payments: the product of the owners' gains is largest when they are equal. Only
 * owners that lines connect bargain with each other, and one that cannot stand alone has no gain to measure.
 */
export function shareGains(standings: readonly Standing[], lines: readonly TieLine[]): Share[] {
  const gainOf = ({ standAloneCost, groupCost }: Standing): number => (standAloneCost ?? groupCost) - groupCost;
  const circles = new Map<string, Standing[]>();
  for (const { id } of standings) {
    if (circles.has(id)) continue;
    const reach = connected(id, lines);
    const members = standings.filter((standing) => reach.has(standing.id));
    for (const member of members) circles.set(member.id, members);
  }
  return standings.map((standing) => {
    const members = circles.get(standing.id) ?? [];
    const free = members.filter(({ standAloneCost }) => standAloneCost !== null);
    const gain = total(free.map(gainOf));
    // Where supplying those that cannot stand alone leaves the rest with a loss, those make it good in equal parts.
    const bearers = gain < 0 && free.length < members.length ? members.length - free.length : 0;
    const payment =
      standing.standAloneCost === null
        ? bearers && -gain / bearers
        : gainOf(standing) - (bearers ? 0 : gain / free.length);
    return { ...standing, payment, settledCost: standing.groupCost + payment };
  });
}

/** The owners that lines join to `id`, itself included. */
export function connected(id: string, lines: readonly TieLine[]): Set<string> {
  const reach = new Set([id]);
  for (const member of reach) {
    for (const { from, to, maxKw } of lines) {
      if (maxKw > 0 && (from === member || to === member)) reach.add(from).add(to);
    }
  }
  return reach;
}
