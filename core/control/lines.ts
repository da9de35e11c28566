import type { TieLine } from "../site/problem.ts";
import { TOLERANCE_KW } from "./merit-order.ts";

/** One end of some lines in one step, before they respond. */
export interface End {
  id: string;
  /** What it has over (+) or lacks (−) beyond its firm trades. */
  surplusKw: number;
  /** What the grid would pay for that surplus, or ask for that shortfall. */
  price: number;
}

type Route = { line: number; sign: number }[];

/**
 * The flows once the lines that respond have carried surpluses to shortfalls, as far as they have room: over single lines
 * first, then through other sites. A surplus that earns more than the shortfall costs stays where it is.
 */
export function carry(lines: readonly TieLine[], plannedKw: readonly number[], ends: readonly End[]): number[] {
  const flowsKw = [...plannedKw];
  const left = new Map(ends.map((end) => [end.id, { ...end }]));
  const exits = new Map<string, (Route[number] & { to: string })[]>(ends.map(({ id }) => [id, []]));
  lines.forEach(({ from, to, responds }, line) => {
    if (!responds || !left.has(from) || !left.has(to)) return;
    exits.get(from)?.push({ line, sign: 1, to });
    exits.get(to)?.push({ line, sign: -1, to: from });
  });
  const roomKw = ({ line, sign }: Route[number]): number => lines[line].maxKw - sign * flowsKw[line];

  function nearestShortfall(giver: End, mostLines: number): { taker: End; route: Route } | undefined {
    const routes = new Map<string, Route>([[giver.id, []]]);
    for (const [id, route] of routes) {
      const taker = left.get(id);
      if (taker && taker.surplusKw < -TOLERANCE_KW && taker.price > giver.price) return { taker, route };
      for (const exit of route.length < mostLines ? (exits.get(id) ?? []) : []) {
        if (!routes.has(exit.to) && roomKw(exit) > TOLERANCE_KW) routes.set(exit.to, [...route, exit]);
      }
    }
    return undefined;
  }

  for (const mostLines of [1, Infinity]) {
    for (const giver of left.values()) {
      while (giver.surplusKw > TOLERANCE_KW) {
        const found = nearestShortfall(giver, mostLines);
        if (!found) break;
        const kw = Math.min(giver.surplusKw, -found.taker.surplusKw, ...found.route.map(roomKw));
        for (const { line, sign } of found.route) flowsKw[line] += sign * kw;
        giver.surplusKw -= kw;
        found.taker.surplusKw += kw;
      }
    }
  }
  return flowsKw;
}

/** Each microgrid's net import over these flows. */
export function importsOf(lines: readonly TieLine[], flowsKw: readonly number[]): Map<string, number> {
  const imports = new Map<string, number>();
  lines.forEach(({ from, to }, line) => {
    imports.set(from, (imports.get(from) ?? 0) - flowsKw[line]);
    imports.set(to, (imports.get(to) ?? 0) + flowsKw[line]);
  });
  return imports;
}
