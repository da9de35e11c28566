import { range } from "../numbers.ts";
import { type Agreement, TURNS, termsFor } from "./admm.ts";
import type { AdmmPhase, Request, Task } from "./messages.ts";
import { type Coordination, secondsLeft, tradeOf } from "./state.ts";

const ROUNDS_PER_TURN = 3;
/** While closing, the penalty grows by this factor a round, up to a limit. */
const CLOSING = { FACTOR: 4, MOST: 1e7 };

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
  const { importKw, price } = termsFor(agreement, owner);
  if (phase === "bound") return { kind: "bound", price, branch: pass > 1 && state.settings.gap !== undefined };
  if (phase === "settle") return { kind: "settle", importKw, candidate: pass };
  const turns = Math.min(TURNS, owners);
  const turn = (owner + pass) % turns;
  const sweeping = phase === "whole" && pass > 1 && round === turn * ROUNDS_PER_TURN;
  const mending = round % turns === turn;
  const rethinks = agreement.steps.map(({ doubtRounds }) => sweeping || (mending && doubtRounds > 0));
  const firmness = (step: number): number => {
    if (phase === "closing") return Math.min(CLOSING.FACTOR ** (round + 1), CLOSING.MOST);
    // Under the slight penalty of an owner that can vary freely, any binaries would do.
    return Number(phase === "whole" && (round === 0 || rethinks[step]));
  };
  const rethink = range(rethinks.length).filter((step) => rethinks[step]);
  return { kind: "propose", phase: phase as AdmmPhase, rethink, ...termsFor(agreement, owner, firmness) };
}
