import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../core/errors.ts";
import { type Fault, faultSchema, type Letter } from "../../core/owners/letters.ts";
import { type Delivery, type Envelope, LETTER_VERSION, type Refusal } from "../../core/owners/messages.ts";
import { answerTo, pack, type Seal, type Signed, unpack } from "../../infra/keys/envelope.ts";
import type { Job, Resources } from "../runtime/stage.ts";

/** One batch's letters take at most this much together, and so do their answers. */
const BATCH_BYTES = 200_000;
/** For an envelope's address and seal. */
const WRAPPING_BYTES = 1000;

const FAULTS: Record<Fault, string> = {
  input: "Its owner's input cannot be used. The owner's log says why.",
  infeasible: "It has no feasible plan. The owner's log says why.",
  other: "Its owner's worker failed. The owner's log says why.",
};

const UNOPENED =
  "Its owner cannot open the letter. Check its publicKey in the shared case, and the coordinatorKey in its own.";

export interface Recipient {
  taskQueue: string;
  publicKey?: string;
}

export interface Outgoing {
  to: Recipient;
  letter: Letter;
  mostAnswerBytes: number;
}

/** What the owner really said, or why nothing came. `fault` is null where it just did not answer in time. */
export type Incoming = { content: unknown; signed?: Signed } | { fault: string | null };

export interface Round {
  runId: string;
  round: number;
  pickUpSeconds: number;
  /** How long a letter that is sent now may take in all. */
  answerSeconds(): number | undefined;
}

interface Packed {
  index: number;
  envelope: Envelope;
  seal: Seal;
  mostAnswerBytes: number;
}

/** Sends letters side by side, and gives what came of each. */
export async function exchange(
  resources: Resources,
  job: Job,
  round: Round,
  outgoing: Outgoing[],
): Promise<Incoming[]> {
  const packed: Packed[] = [];
  // In turn, which leaves the event loop free between them.
  for (const [index, { to, letter, mostAnswerBytes }] of outgoing.entries()) {
    const seal = sealFor(resources, to);
    const envelope = await pack({ runId: round.runId, taskQueue: to.taskQueue, round: round.round }, letter, seal);
    packed.push({ index, envelope, seal, mostAnswerBytes: mostAnswerBytes + WRAPPING_BYTES });
  }
  const incoming: Incoming[] = [];
  await Promise.all(inBatches(packed).map((letters) => carry(resources, job, round, letters, incoming)));
  return incoming;
}

/**
 * Anyone can take a letter from an owner's queue and answer or fail it. So a letter is sent again, for as long
 * as an owner may take to pick one up, until the answer bears its owner's signature.
 */
async function carry({ transport }: Resources, job: Job, round: Round, letters: Packed[], incoming: Incoming[]) {
  if (!transport) throw new InputError("Owners apart are reached through Temporal, so this case cannot run inline.");
  const { runId, pickUpSeconds } = round;
  const id = `${runId}/letters/${round.round}/${letters[0].envelope.taskQueue}/${letters[0].index}`;
  let giveUpMs: number | undefined;
  for (let pending = letters, pauseMs = 10; ; pauseMs = Math.min(2 * pauseMs, 1000)) {
    const sent = pending.map(({ envelope, mostAnswerBytes }) => ({ envelope, mostAnswerBytes }));
    const batch = { letters: sent, pickUpSeconds, answerSeconds: round.answerSeconds() };
    const deliveries = await transport(id, batch, job.signal);
    const doubtful: Packed[] = [];
    for (const [place, letter] of pending.entries()) {
      const read = await readDelivery(letter, deliveries[place]);
      incoming[letter.index] = "doubt" in read ? { fault: read.doubt } : read;
      if (!("doubt" in read)) continue;
      doubtful.push(letter);
      job.report({ task: `asking ${letter.envelope.taskQueue} again`, detail: read.doubt });
    }
    giveUpMs ??= Date.now() + 1000 * Math.min(pickUpSeconds, round.answerSeconds() ?? Infinity);
    if (doubtful.length === 0 || Date.now() >= giveUpMs) return;
    pending = doubtful;
    await sleep(pauseMs, undefined, { signal: job.signal });
  }
}

/** No text of a delivery is passed on, since anyone may have written it. */
async function readDelivery({ envelope, seal }: Packed, delivery: Delivery): Promise<Incoming | { doubt: string }> {
  if ("failure" in delivery) return delivery.failure === null ? { fault: null } : { doubt: FAULTS.other };
  const { refused, version } = (delivery.answer ?? {}) as Partial<Refusal>;
  if (Number.isInteger(version) && version !== LETTER_VERSION) return { doubt: otherVersion(Number(version)) };
  if (refused) return { doubt: UNOPENED };
  const opened = await unpack(answerTo(envelope), delivery.answer, seal);
  if ("refused" in opened) return { doubt: "What came back was not its owner's answer to this letter." };
  const fault = faultSchema.safeParse(opened.content).data?.fault;
  return fault ? { fault: FAULTS[fault] } : opened;
}

function otherVersion(version: number): string {
  const older = version < LETTER_VERSION ? "the owner" : "the coordinator";
  return `Its owner's worker reads letters of version ${version}, and these are of version ${LETTER_VERSION}. Upgrade Leeway with ${older}.`;
}

function sealFor({ key }: Resources, { publicKey }: Recipient): Seal {
  if (!key || !publicKey) throw new InputError("Letters need the owner's publicKey and this worker's own key.");
  return { own: key, other: publicKey };
}

function inBatches(letters: Packed[]): Packed[][] {
  const batches: Packed[][] = [];
  let room = 0;
  for (const letter of letters) {
    const bytes = Math.max(letter.envelope.body.length + WRAPPING_BYTES, letter.mostAnswerBytes);
    if (bytes > room) {
      batches.push([]);
      room = BATCH_BYTES;
    }
    batches[batches.length - 1].push(letter);
    room -= bytes;
  }
  return batches;
}
