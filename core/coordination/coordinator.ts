import type { SolveSettings, TieLine } from "../dispatch/problem.ts";
import { InfeasibleError } from "../errors.ts";
import { filled, mean, range, total } from "../numbers.ts";
import type { Round, Search } from "../plan/plan.ts";
import { isWithin } from "../solver/search.ts";
import { type Agreement, agree, startAgreement, termsFor } from "./admm.ts";
import type { Network, Outcome, Reply, Request, Task } from "./messages.ts";
import { congestionRent, type Link, linksOf, netImports, shortestFlows } from "./network.ts";

const env = (name: string, value: number): number => Number(process.env[name] ?? value);
type Phase = "open" | "relaxed" | "bound" | "choose" | "held" | "closing" | "settle" | "done";

export interface Coordination {
  network: Network;
  settings: SolveSettings;
  phase: Phase;
  phaseRounds: number;
  pass: number;
  elapsedSeconds: number;
  withdrawn: string[];
  openings: Reply[];
  agreement: Agreement | null;
  saved: Agreement | null;
  best: { candidate: number; objective: number; flowsKw: number[][] } | null;
  lowerBound: number | null;
  rounds: Round[];
  status: Search["status"];
}

export function startCoordination(network: Network, settings: SolveSettings): Coordination {
  return {
    network,
    settings,
    phase: "open",
    phaseRounds: 0,
    pass: 1,
    elapsedSeconds: 0,
    withdrawn: [],
    openings: [],
    agreement: null,
    saved: null,
    best: null,
    lowerBound: null,
    rounds: [],
    status: "converged",
  };
}

function liveLines({ network, settings, withdrawn }: Coordination): TieLine[] {
  if (settings.coordination === "none") return [];
  return network.lines.filter(
    ({ from, to, maxKw }) => maxKw > 0 && !withdrawn.includes(from) && !withdrawn.includes(to),
  );
}

function market(state: Coordination): { traders: string[]; links: Link[] } {
  const lines = liveLines(state);
  const traders = state.network.owners.filter((id) => lines.some(({ from, to }) => from === id || to === id));
  return { traders, links: linksOf(traders, lines) };
}

export function pendingRequests(state: Coordination): Request[] {
  const { phase, agreement, network } = state;
  if (phase === "done") return [];
  const { traders, links } = market(state);
  const { algorithm, gap, timeLimitSeconds } = state.settings;
  const owners = phase === "open" ? network.owners.filter((id) => !state.withdrawn.includes(id)) : traders;
  const settings = {
    algorithm,
    gap,
    timeLimitSeconds: timeLimitSeconds && Math.max(0, timeLimitSeconds - state.elapsedSeconds) / owners.length,
  };
  return owners.map((owner, index) => {
    const task = (): Task => {
      if (phase === "open" || !agreement) return { kind: "open", trading: traders.includes(owner) };
      const terms = termsFor(agreement, links, index);
      if (phase === "bound") return { kind: "bound", price: terms.price, whole: env("WH", 0) > 0 };
      if (phase === "settle") return { kind: "settle", importKw: terms.importKw, candidate: state.pass };
      const binaries =
        phase === "relaxed" ? "relaxed" : phase === "choose" ? (state.pass > 1 ? "improve" : "choose") : "held";
      return { kind: "propose", binaries, ...terms };
    };
    return { owner, task: task(), settings };
  });
}

export function advance(before: Coordination, replies: readonly Reply[], elapsedSeconds: number): Coordination {
  const state = { ...before, elapsedSeconds, phaseRounds: before.phaseRounds + 1 };
  const { traders, links } = market(state);
  const of = traders.map((id) => replies.find(({ owner }) => owner === id) as Reply);
  const to = (phase: Phase): Coordination => ({ ...state, phase, phaseRounds: 0 });
  const sumOf = (): number | null =>
    of.some((r) => r.objective === null) ? null : total(of.map((r) => r.objective ?? 0));
  if (state.phase === "open") {
    state.openings = [...replies];
    const objective = sumOf();
    if (objective !== null)
      state.best = { candidate: 0, objective, flowsKw: range(state.network.steps).map(() => filled(links.length, 0)) };
    if (!traders.length) {
      state.lowerBound = 0;
      return to("done");
    }
    state.agreement = startAgreement(
      links,
      of.map((r) => r.importKw ?? []),
      state.network.priceScale,
    );
    return to("relaxed");
  }
  const agreement = state.agreement as Agreement;
  if (state.phase === "bound") {
    const b =
      total(of.map((r) => r.lowerBound ?? 0)) -
      state.network.stepHours * total(agreement.prices.map((p) => congestionRent(links, p)));
    state.lowerBound = Math.max(b, state.lowerBound ?? b);
    state.rounds = [...state.rounds, { phase: "bound", lowerBound: b }];
    return to("choose");
  }
  if (state.phase === "settle") {
    const objective = sumOf();
    if (objective !== null && (!state.best || objective < state.best.objective))
      state.best = { candidate: state.pass, objective, flowsKw: agreement.flowsKw };
    state.rounds = [...state.rounds, { phase: "settle", upperBound: objective ?? undefined }];
    if (
      state.pass >= env("PASSES", 1) ||
      (state.best && isWithin(state.best.objective, state.lowerBound ?? 0, state.settings.gap ?? 1e-3))
    ) {
      if (!state.best) throw new InfeasibleError("No agreement.");
      return to("done");
    }
    state.pass++;
    state.agreement = state.saved;
    return to("choose");
  }
  const next = agree(
    agreement,
    links,
    of.map((r) => r.importKw ?? []),
    state.phase === "closing",
  );
  const { primalKw, dualKw, relative, largestKw } = next.residuals;
  state.agreement = next.agreement;
  state.rounds = [
    ...state.rounds,
    { phase: state.phase, primalResidualKw: primalKw, dualResidualKw: dualKw, rho: mean(agreement.rho) },
  ];
  if (state.phase === "relaxed")
    return relative < env("T1", 3e-3) || state.phaseRounds >= env("N1", 60) ? to("bound") : state;
  if (state.phase === "choose") return to("held");
  if (state.phase === "held") {
    state.saved = next.agreement;
    return relative < env("T2", 2e-3) || state.phaseRounds >= env("N2", 40) ? to("closing") : state;
  }
  if (largestKw > env("T3", 1e-5) * agreement.scaleKw && state.phaseRounds < env("N3", 30)) return state;
  state.agreement = {
    ...next.agreement,
    flowsKw: next.agreement.flowsKw.map((f) => shortestFlows(traders.length, links, f)),
  };
  return to("settle");
}

export function withdrawOwner(state: Coordination, owner: string): Coordination {
  return {
    ...startCoordination(state.network, state.settings),
    elapsedSeconds: state.elapsedSeconds,
    withdrawn: [...state.withdrawn, owner],
  };
}

export function outcome(state: Coordination): Outcome {
  const { network, settings, best, openings } = state;
  const live = liveLines(state);
  void netImports;
  return {
    tieLines: network.lines.map((line) => ({
      ...line,
      kw: range(network.steps).map((step) => best?.flowsKw[step][live.indexOf(line)] ?? 0),
    })),
    candidate: best?.candidate ?? 0,
    lowerBound: (state.lowerBound ?? 0) + total(openings.map((r) => r.lowerBound ?? 0)),
    standAlone: openings.map(({ owner, objective = null }) => ({ id: owner, objective })),
    withdrawn: state.withdrawn,
    search: {
      coordination: settings.coordination,
      algorithm: settings.algorithm,
      status: state.status,
      rounds: state.rounds.length ? state.rounds : (openings[0]?.search?.rounds ?? []),
    },
    askedGap: settings.gap ?? null,
    secondsLeft:
      settings.timeLimitSeconds === undefined ? null : Math.max(0, settings.timeLimitSeconds - state.elapsedSeconds),
  };
}
