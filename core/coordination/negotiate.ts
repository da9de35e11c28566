import type { Plan } from "../plan/plan.ts";
import type { Coordinated, Reply, Request } from "./messages.ts";
import { pendingRequests } from "./requests.ts";
import { type Coordination, outcome, withdrawOwner } from "./state.ts";

/** What the microgrids said, and which of them dropped out instead. */
export interface Heard<Said> {
  said: Said[];
  absent: string[];
}

export interface Agreed {
  outcome: Coordinated;
  microgrids: Plan["microgrids"];
}

/** Whoever does the work, at once or later: on this thread, on others, or on the machines of owners apart. */
export interface Parties {
  answer(requests: Request[]): Heard<Reply> | Promise<Heard<Reply>>;
  advance(state: Coordination, replies: Reply[]): Coordination | Promise<Coordination>;
  finish(outcome: Coordinated): Heard<Agreed["microgrids"][number]> | Promise<Heard<Agreed["microgrids"][number]>>;
  /** Asked before each round. True ends the call early, with a state from which another can go on. */
  shouldPause?(state: Coordination): boolean;
}

export interface Reached {
  state: Coordination;
  /** Absent after a pause. */
  agreed?: Agreed;
}

/** Work that yields each result of its parties, and is given it back once it is there. */
type Steps<Result> = Generator<unknown, Result, unknown>;

/** For parties that return no promises. */
export function negotiateAtOnce(from: Coordination, parties: Parties): Reached {
  const steps = rounds(from, parties);
  let step = steps.next();
  while (!step.done) step = steps.next(step.value);
  return step.value;
}

export async function negotiate(from: Coordination, parties: Parties): Promise<Reached> {
  const steps = rounds(from, parties);
  let step = steps.next();
  while (!step.done) step = steps.next(await step.value);
  return step.value;
}

/** The loop of ADMM. Whenever a microgrid drops out, the others begin again without it. */
function* rounds(from: Coordination, parties: Parties): Steps<Reached> {
  let state = from;
  while (!parties.shouldPause?.(state)) {
    const requests = pendingRequests(state);
    if (requests.length > 0) {
      const { said, absent } = yield* wait(parties.answer(requests));
      if (absent.length > 0) state = absent.reduce(withdrawOwner, state);
      else
        state = yield* wait(
          parties.advance(
            state,
            inOrder(state, said, (reply) => reply.owner),
          ),
        );
    } else {
      const ended = outcome(state);
      const { said, absent } = yield* wait(parties.finish(ended));
      if (absent.length > 0) state = absent.reduce(withdrawOwner, state);
      else return { state, agreed: { outcome: ended, microgrids: inOrder(state, said, (plan) => plan.id) } };
    }
  }
  return { state };
}

function* wait<Result>(pending: Result | Promise<Result>): Steps<Result> {
  return (yield pending) as Result;
}

/** In the case's order, so that sums do not depend on who answered first. */
function inOrder<Said>({ network }: Coordination, said: Said[], idOf: (one: Said) => string): Said[] {
  const byId = new Map(said.map((one) => [idOf(one), one]));
  return network.owners.flatMap((id) => byId.get(id) ?? []);
}
