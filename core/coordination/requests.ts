import { range } from "../numbers.ts";
import { type Agreement, termsFor } from "./admm.ts";
import type { Request, Task } from "./messages.ts";
import { type Coordination, secondsLeft, tradeOf } from "./state.ts";

/** Owners that choose binaries at the same time all make the same change, so they choose in this many turns. */
const TURNS = 4;
const ROUNDS_PER_TURN = 3;

/** The rounds that a pass needs for every owner to have its turn. */
export function sweepRounds(state: Coordination): number {
  return state.pass > 1 ? Math.min(TURNS, tradeOf(state).traders.length) * ROUNDS_PER_TURN : 0;
}

/** What to ask of each owner next; nothing once coordination has ended. */
export function pendingRequests(state: Coordination): Request[] {
  const { phase, agreement, network, withdrawn } = state;
  if (phase === "done") return [];
  const { traders } = tradeOf(state);
  const owners = agreement ? traders : network.owners.filter((id) => !withdrawn.includes(id));
  const { algorithm, gap } = state.settings;
  const trading = new Set(traders);
  const left = secondsLeft(state);
  // Owners may share one core, and among traders later rounds need time too.
  const timeLimitSeconds = left === null ? undefined : left / owners.length / (traders.length > 0 ? 3 : 1);
  return owners.map((owner, index) => ({
    owner,
    task: agreement ? taskFor(state, agreement, index, traders.length) : { kind: "open", trading: trading.has(owner) },
    settings: { algorithm, gap, timeLimitSeconds },
  }));
}

function taskFor(state: Coordination, agreement: Agreement, owner: number, owners: number): Task {
  const { phase, round, pass } = state;
  if (phase === "bound" || phase === "wholeBound") {
    return {
      kind: "bound",
      price: state.boundPrices.map((prices) => prices[owner]),
      branch: phase === "wholeBound" && state.settings.gap !== undefined,
    };
  }
  const terms = termsFor(agreement, owner);
  if (phase === "settle") return { kind: "settle", importKw: terms.importKw, candidate: pass };
  if (phase === "relaxed") return { kind: "propose", whole: false, rethink: [], ...terms };
  const turns = Math.min(TURNS, owners);
  const turn = (owner + pass) % turns;
  const sweeping = phase === "whole" && pass > 1 && round === turn * ROUNDS_PER_TURN;
  const mending = round % turns === turn;
  const rethink = range(agreement.steps.length).filter(
    (step) => sweeping || (mending && agreement.steps[step].stalled),
  );
  return { kind: "propose", whole: true, rethink, ...terms };
}
