import { InfeasibleError } from "../errors.ts";
import { filled, mean, nameAmount, total } from "../numbers.ts";
import { nameStep } from "../site/wording.ts";
import { isWithin } from "../solver/search.ts";
import { type Agreement, agree, startAgreement } from "./admm.ts";
import type { AdmmPhase, Proposal, Reply } from "./messages.ts";
import { congestionRent, netImports, shortestFlows } from "./network.ts";
import { sweepRounds } from "./requests.ts";
import { type Coordination, type Phase, secondsLeft, tradeOf } from "./state.ts";

/** Each phase of ADMM ends when its relative residual is this small, or after this many rounds. */
const ENDS = {
  relaxed: { residual: 1e-3, rounds: 100 },
  whole: { residual: 1e-4, rounds: 40 },
  closing: { residual: 0, rounds: 20 },
};
/** The last digits take most rounds and seldom matter, so after this many the first pass makes do with this residual. */
const FIRST_PASS = { residual: 0.02, rounds: 10 };
/** Without a stated gap, passes aim at this one. */
const DEFAULT_GAP = 0.005;
const DEFAULT_PASSES = 2;
const MOST_PASSES = 4;
/** The share of a time limit after which the flows are closed as they stand. */
const HURRY = 0.6;

/** The state after a round. `replies` answer `pendingRequests`; `elapsedSeconds` count from the start. */
export function advance(before: Coordination, replies: readonly Reply[], elapsedSeconds: number): Coordination {
  const state = { ...before, elapsedSeconds, round: before.round + 1 };
  const byOwner = new Map(replies.map((reply) => [reply.owner, reply]));
  const said = tradeOf(state).traders.map((id) => {
    const reply = byOwner.get(id);
    if (!reply) throw new Error(`The round has no reply from ${id}.`);
    return reply;
  });
  const { agreement, phase } = state;
  if (phase === "done") return before;
  if (phase === "open" || !agreement) return afterOpening({ ...state, openings: [...replies] }, said);
  if (phase === "bound") return afterBound(state, agreement, said);
  return phase === "settle" ? afterSettling(state, agreement, said) : afterProposals(state, phase, agreement, said);
}

function afterOpening(state: Coordination, said: Reply[]): Coordination {
  if (said.length === 0) return enter(state, "done");
  const { links } = tradeOf(state);
  const { horizon, priceScale } = state.network;
  const objective = totalObjective(said);
  const flowsKw = filled(horizon.steps, filled(links.length, 0));
  const best = objective === null ? null : { candidate: 0, objective, flowsKw };
  const proposals = proposalsOf(said);
  const { agreement } = agree(startAgreement(links, proposals, priceScale), links, proposals, "relaxed");
  return enter({ ...state, best, agreement }, "relaxed");
}

function afterProposals(before: Coordination, phase: AdmmPhase, old: Agreement, said: Reply[]): Coordination {
  const { links } = tradeOf(before);
  const { agreement, residuals } = agree(old, links, proposalsOf(said), phase);
  const rho = mean(old.steps.map((step) => mean(step.rho)));
  const record = { phase, primalResidualKw: residuals.primalKw, dualResidualKw: residuals.dualKw, rho };
  const state = { ...before, agreement, rounds: [...before.rounds, record] };
  const { timeLimitSeconds = Infinity } = state.settings;
  const hurried = state.best !== null && state.elapsedSeconds > HURRY * timeLimitSeconds;
  if (hurried) state.status = "timeLimit";
  const exhausted = state.round >= ENDS[phase].rounds + (phase === "whole" ? sweepRounds(state) : 0);
  const isSmall = residuals.relative <= ENDS[phase].residual && !agreement.steps.some((step) => step.doubtRounds > 0);
  const willDo = state.pass === 1 && state.round >= FIRST_PASS.rounds && residuals.relative <= FIRST_PASS.residual;
  const ends = willDo || exhausted || hurried;
  if (phase === "relaxed") return isSmall || ends ? enter({ ...state, resume: agreement }, "bound") : state;
  if (phase === "whole")
    return (isSmall && state.round >= sweepRounds(state)) || ends ? enter(state, "closing") : state;
  if (!residuals.agreed && !exhausted && !outOfTime(state)) return state;
  const steps = agreement.steps.map((step) => {
    const flowsKw = shortestFlows(said.length, links, step.flowsKw);
    return { ...step, flowsKw, importKw: netImports(said.length, links, flowsKw) };
  });
  const status = hurried ? "timeLimit" : residuals.agreed ? "converged" : "roundLimit";
  return enter({ ...state, agreement: { ...agreement, steps }, status }, "settle");
}

/** Weak duality: at any prices, what each owner could do alone, less what the lines could earn, is a lower bound. */
function afterBound(before: Coordination, agreement: Agreement, said: Reply[]): Coordination {
  const { links } = tradeOf(before);
  const rent = total(agreement.steps.map(({ prices }) => congestionRent(links, prices)));
  const bound =
    total(said.map(({ lowerBound = -Infinity }) => lowerBound)) - (rent * before.network.horizon.stepMinutes) / 60;
  const lowerBound = Math.max(bound, before.lowerBound ?? bound);
  const record = { phase: before.phase, lowerBound, upperBound: before.best?.objective };
  const state = { ...before, lowerBound, rounds: [...before.rounds, record] };
  if (state.pass > 1 && isClosed(state)) return enter({ ...state, status: "converged" }, "done");
  return outOfTime(state) ? enter({ ...state, status: "timeLimit" }, "done") : enter(state, "whole");
}

function afterSettling(before: Coordination, agreement: Agreement, said: Reply[]): Coordination {
  const { pass } = before;
  const objective = totalObjective(said);
  const flowsKw = agreement.steps.map((step) => step.flowsKw);
  const improved = objective !== null && objective < (before.best?.objective ?? Infinity);
  const best = improved ? { candidate: pass, objective, flowsKw } : before.best;
  const lowerBound = before.lowerBound ?? -Infinity;
  const record = { phase: "settle", lowerBound, upperBound: best?.objective };
  return afterPass({ ...before, best, rounds: [...before.rounds, record] }, agreement);
}

function afterPass(state: Coordination, agreement: Agreement): Coordination {
  const { pass, settings, best } = state;
  if (isClosed(state)) return enter({ ...state, status: "converged" }, "done");
  if (isCutShort(state)) return enter({ ...state, status: "timeLimit" }, "done");
  if (pass < (settings.gap === undefined && best ? DEFAULT_PASSES : MOST_PASSES)) {
    return enter({ ...state, pass: pass + 1, agreement: state.resume }, "relaxed");
  }
  if (!best) throw noAgreement(state, agreement);
  return enter(settings.gap === undefined ? state : { ...state, status: "roundLimit" }, "done");
}

function isClosed({ best, lowerBound, settings }: Coordination): boolean {
  return best !== null && isWithin(best.objective, lowerBound ?? -Infinity, settings.gap ?? DEFAULT_GAP);
}

function isCutShort(state: Coordination): boolean {
  return state.best !== null && (state.status === "timeLimit" || outOfTime(state));
}

function noAgreement(state: Coordination, { steps }: Agreement): InfeasibleError {
  const misses = steps.map(({ askedKw, importKw }) => askedKw.map((kw, owner) => kw - importKw[owner]));
  const sizes = misses.map((missKw) => total(missKw.map(Math.abs)));
  const step = sizes.indexOf(Math.max(...sizes));
  const missKw = misses[step];
  const { traders } = tradeOf(state);
  const missOf = ({ owner }: Reply): number => Math.abs(missKw[traders.indexOf(owner)]);
  const [stranded] = state.openings.filter(({ objective }) => objective === null).sort((a, b) => missOf(b) - missOf(a));
  const wish = total(missKw) >= 0 ? "take in" : "send out";
  return new InfeasibleError(
    `${stranded.owner} cannot stand alone, and no flows suit everyone: at ${nameStep(state.network.horizon, step)} ` +
      `the microgrids must ${wish} ${nameAmount(sizes[step])} kW more than the others and the lines allow (rule tieLine).`,
  );
}

function enter(state: Coordination, phase: Phase): Coordination {
  return { ...state, phase, round: 0 };
}

/** A search without a plan goes on past its limit. */
function outOfTime(state: Coordination): boolean {
  return state.best !== null && secondsLeft(state) === 0;
}

function proposalsOf(said: readonly Reply[]): Proposal[] {
  return said.map(({ importKw = [], price = [] }) => ({ importKw, price }));
}

function totalObjective(said: readonly Reply[]): number | null {
  const objectives = said.flatMap(({ objective }) => objective ?? []);
  return objectives.length === said.length ? total(objectives) : null;
}
