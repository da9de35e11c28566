import { range, total } from "../numbers.ts";
import type { Round, Search } from "../plan/plan.ts";
import type { SolveSettings, TieLine } from "../site/problem.ts";
import type { Agreement } from "./admm.ts";
import type { AdmmPhase, Coordinated, Network, Reply } from "./messages.ts";
import { type Link, linksOf } from "./network.ts";

/**
 * - `open`: each owner plans for standing alone, which is the plan to beat.
 * - `relaxed`: ADMM with binaries relaxed, which is convex and finds the prices.
 * - `bound`: those prices give a lower bound.
 * - `whole`: ADMM with whole binaries, which owners take turns to choose again.
 * - `closing`: ρ grows until all accept the flows exactly.
 * - `settle`: each owner plans for those flows. While the gap is open, another pass takes up `relaxed` where it ended.
 */
export type Phase = "open" | AdmmPhase | "bound" | "settle" | "done";

/** The coordinator's whole state, as plain JSON. It holds flows, multipliers and cost totals only. */
export interface Coordination {
  network: Network;
  settings: SolveSettings;
  withdrawn: string[];
  elapsedSeconds: number;
  phase: Phase;
  /** Rounds done in this phase. */
  round: number;
  /** The number of the candidate that is being sought, from 1. */
  pass: number;
  openings: Reply[];
  agreement: Agreement | null;
  /** Where the relaxed phase ended. */
  resume: Agreement | null;
  /** For the trading owners: the best plan so far, with flows by step and line, and the lower bound. */
  best: { candidate: number; objective: number; flowsKw: number[][] } | null;
  lowerBound: number | null;
  rounds: Round[];
  status: Search["status"];
}

export function startCoordination(network: Network, settings: SolveSettings): Coordination {
  return {
    network,
    settings,
    withdrawn: [],
    elapsedSeconds: 0,
    phase: "open",
    round: 0,
    pass: 1,
    openings: [],
    agreement: null,
    resume: null,
    best: null,
    lowerBound: null,
    rounds: [],
    status: "converged",
  };
}

/** Sets an owner's lines to zero. What was agreed relied on them, so the others begin again. */
export function withdrawOwner(state: Coordination, owner: string): Coordination {
  const { network, settings, elapsedSeconds, withdrawn } = state;
  if (withdrawn.includes(owner)) return state;
  return { ...startCoordination(network, settings), elapsedSeconds, withdrawn: [...withdrawn, owner] };
}

/** The lines in use, and the owners at their ends. */
export function tradeOf({ network, settings, withdrawn }: Coordination): {
  traders: string[];
  lines: TieLine[];
  links: Link[];
} {
  const usable = ({ from, to, maxKw }: TieLine): boolean =>
    maxKw > 0 && !withdrawn.includes(from) && !withdrawn.includes(to);
  const lines = settings.coordination === "none" ? [] : network.lines.filter(usable);
  const ends = new Set(lines.flatMap(({ from, to }) => [from, to]));
  const traders = network.owners.filter((id) => ends.has(id));
  return { traders, lines, links: linksOf(traders, lines) };
}

export function secondsLeft({ settings, elapsedSeconds }: Coordination): number | null {
  return settings.timeLimitSeconds === undefined ? null : Math.max(0, settings.timeLimitSeconds - elapsedSeconds);
}

export function outcome(state: Coordination): Coordinated {
  const { network, settings, best, openings, withdrawn } = state;
  const { traders, lines } = tradeOf(state);
  const places = new Map(lines.map((line, place) => [line, place]));
  const searches = openings.flatMap(({ search }) => search ?? []);
  const statuses = [state.status, ...searches.map(({ status }) => status)];
  return {
    tieLines: network.lines.map((line) => {
      const place = places.get(line) ?? -1;
      return { ...line, kw: range(network.horizon.steps).map((step) => best?.flowsKw[step][place] ?? 0) };
    }),
    candidate: best?.candidate ?? 0,
    lowerBound: (state.lowerBound ?? 0) + total(openings.map(({ lowerBound = 0 }) => lowerBound)),
    withdrawn,
    search: {
      coordination: settings.coordination,
      algorithm: settings.algorithm,
      status: (["timeLimit", "roundLimit"] as const).find((limit) => statuses.includes(limit)) ?? "converged",
      rounds: traders.length === 0 && searches.length === 1 ? searches[0].rounds : state.rounds,
    },
    askedGap: settings.gap ?? null,
    secondsLeft: secondsLeft(state),
  };
}
