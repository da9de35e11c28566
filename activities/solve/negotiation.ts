import type { Coordinated, Heard, Network, Reply, Request } from "../../core/coordination/index.ts";
import { type Desk, fitsRequests, outcomeFor } from "../../core/owners/desks.ts";
import { type AnswerTo, answerSchemas, type LetterOf } from "../../core/owners/letters.ts";
import type { RemoteMicrogridPlan } from "../../core/plan/plan.ts";
import type { Signed } from "../../infra/keys/envelope.ts";
import type { ArtifactRef } from "../../infra/store/index.ts";
import type { Job, Resources } from "../runtime/stage.ts";
import { exchange, type Incoming, type Recipient } from "./messages.ts";

/** Once a scheduled run is out of time, an owner has at most this long for each of the rounds that close the plan. */
const LATE_ANSWER_SECONDS = 20;

export const BAD_ANSWER = "Its owner's answer does not fit what was asked.";

/** Where a coordinator stands with its owners apart, as plain JSON. */
export interface Negotiation {
  runId: string;
  /** The `CaseDay` that pins their keys. */
  day: ArtifactRef;
  ownerTimeoutSeconds: number;
  /** When a scheduled run's search must end. */
  solveUntilMs?: number;
  /** The last one that was sent. */
  round: number;
  desks: OwnerDesk[];
  absent: Absence[];
}

export interface OwnerDesk extends Desk {
  to: Recipient;
  memory: string;
  /** Its cost totals as its owner signed them, for the audit. */
  signed?: Signed;
}

/** An owner that has dropped out. `fault` is null where it just did not answer in time. */
export interface Absence {
  ids: string[];
  fault: string | null;
}

/** Asks the owners apart what `Microgrids` asks of those at hand. It keeps `negotiation` up to date. */
export class OwnersApart {
  private readonly resources: Resources;
  private readonly negotiation: Negotiation;
  private readonly network: Network;
  private readonly job: Job;

  constructor(resources: Resources, negotiation: Negotiation, network: Network, job: Job) {
    this.resources = resources;
    this.negotiation = negotiation;
    this.network = network;
    this.job = job;
  }

  async answer(all: readonly Request[]): Promise<Heard<Reply>> {
    const { said, absent } = await this.ask(
      "round",
      ({ ids, memory }) => {
        const requests = all.filter(({ owner }) => ids.includes(owner));
        return requests.length > 0 ? { kind: "round", memory, requests } : undefined;
      },
      ({ replies }, { requests }) => fitsRequests(replies, requests, this.network),
    );
    return { said: said.flatMap(({ replies }) => replies), absent };
  }

  async finish(outcome: Coordinated): Promise<Heard<RemoteMicrogridPlan>> {
    const { said, absent } = await this.ask(
      "finish",
      ({ ids, memory }) => ({ kind: "finish", memory, ids, outcome: outcomeFor(ids, outcome) }),
      ({ totals }, { ids }) => totals.length === ids.length && totals.every(({ id }, index) => id === ids[index]),
    );
    return { said: said.flatMap(({ totals }) => totals.map((costs) => ({ ...costs, remote: true as const }))), absent };
  }

  private async ask<Kind extends "round" | "finish">(
    kind: Kind,
    letterFor: (desk: OwnerDesk) => LetterOf<Kind> | undefined,
    fits: (answer: AnswerTo<Kind>, letter: LetterOf<Kind>) => boolean,
  ): Promise<Heard<AnswerTo<Kind>>> {
    const { negotiation } = this;
    const asked = negotiation.desks.flatMap((desk) => {
      const letter = letterFor(desk);
      return letter ? [{ desk, to: desk.to, letter, mostAnswerBytes: desk.bytes }] : [];
    });
    const incoming = await exchange(this.resources, this.job, roundOf(negotiation, ++negotiation.round), asked);
    const heard: Heard<AnswerTo<Kind>> = { said: [], absent: [] };
    for (const [index, { desk, letter }] of asked.entries()) {
      const read: Incoming = incoming[index];
      const parsed = "content" in read ? answerSchemas[kind].safeParse(read.content).data : undefined;
      const answer = parsed as (AnswerTo<Kind> & { memory: string }) | undefined;
      if ("fault" in read || !answer || !fits(answer, letter)) {
        heard.absent.push(...this.drop(desk.to, "fault" in read ? read.fault : BAD_ANSWER));
        continue;
      }
      desk.memory = answer.memory;
      desk.signed = kind === "finish" ? read.signed : undefined;
      heard.said.push(answer);
    }
    return heard;
  }

  /** An owner drops out with all its microgrids, whose ids this gives. */
  private drop({ taskQueue }: Recipient, fault: string | null): string[] {
    const { negotiation } = this;
    const ids = negotiation.desks.filter(({ to }) => to.taskQueue === taskQueue).flatMap((desk) => desk.ids);
    negotiation.desks = negotiation.desks.filter(({ to }) => to.taskQueue !== taskQueue);
    if (ids.length > 0) negotiation.absent.push({ ids, fault });
    return ids;
  }
}

/** Why owners that did answer dropped out, a line each. */
export function faultsOf(negotiation?: Negotiation): string[] {
  return (negotiation?.absent ?? []).flatMap(({ ids, fault }) => (fault ? [`${ids.join(", ")}: ${fault}`] : []));
}

/** An owner has its own timeout while there is time, then until the search must end, and after that a moment. */
export function answerSecondsOf({ ownerTimeoutSeconds, solveUntilMs = Infinity }: Negotiation, nowMs: number): number {
  return Math.min(ownerTimeoutSeconds, Math.max((solveUntilMs - nowMs) / 1000, LATE_ANSWER_SECONDS));
}

function roundOf(negotiation: Negotiation, round: number) {
  const { runId, ownerTimeoutSeconds: pickUpSeconds } = negotiation;
  return { runId, round, pickUpSeconds, answerSeconds: () => answerSecondsOf(negotiation, Date.now()) };
}
