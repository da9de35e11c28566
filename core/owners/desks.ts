/** The coordinator's side of what is said: who is told what, and which answers it accepts. */
import type { Coordinated, Network, Reply, Request } from "../coordination/messages.ts";
import { total } from "../numbers.ts";
import type { TieLine } from "../site/problem.ts";

/** A number takes about this much in an envelope. */
const NUMBER_BYTES = 12;
/** The most that a letter or its answer is meant to take. */
const DESK_BYTES = 128_000;

/** Some of one owner's microgrids, few enough to share a letter. */
export interface Desk {
  ids: string[];
  /** The most that an answer for them may take. */
  bytes: number;
}

export function desksOf(ids: readonly string[], { lines, horizon }: Pick<Network, "lines" | "horizon">): Desk[] {
  const desks: Desk[] = [];
  for (const id of ids) {
    // A round has three series for a microgrid, and the outcome one for each of its lines.
    const bytes = 2000 + Math.max(3, linesAt([id], lines).length) * horizon.steps * NUMBER_BYTES;
    const last = desks.at(-1);
    if (last && last.bytes + bytes <= DESK_BYTES)
      desks[desks.length - 1] = { ids: [...last.ids, id], bytes: last.bytes + bytes };
    else desks.push({ ids: [id], bytes });
  }
  return desks;
}

export function linesAt<Line extends TieLine>(ids: readonly string[], lines: readonly Line[]): Line[] {
  return lines.filter(({ from, to }) => ids.includes(from) || ids.includes(to));
}

/** The outcome with only these microgrids' lines. */
export function outcomeFor(ids: readonly string[], outcome: Coordinated): Coordinated {
  return {
    ...outcome,
    tieLines: linesAt(ids, outcome.tieLines),
    withdrawn: [],
    search: { ...outcome.search, rounds: [] },
  };
}

/** Whether there is one reply to each request and no other, with an import that the lines could carry where one is due. */
export function fitsRequests(replies: readonly Reply[], requests: readonly Request[], network: Network): boolean {
  const fits = ({ owner, task }: Request, { importKw, price, ...reply }: Reply): boolean => {
    if (reply.owner !== owner) return false;
    if (!importKw) return task.kind !== "propose" && !(task.kind === "open" && task.trading);
    const limitKw = 1.001 * total(linesAt([owner], network.lines).map(({ maxKw }) => maxKw)) + 0.001;
    const isWhole = [importKw, price].every((values) => values?.length === network.horizon.steps);
    return isWhole && importKw.every((kw) => Math.abs(kw) <= limitKw);
  };
  return replies.length === requests.length && requests.every((request, index) => fits(request, replies[index]));
}
