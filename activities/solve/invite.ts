/** The coordinator's first and last letters to its owners apart. The rounds between them are in negotiation.ts. */
import { setTimeout as sleep } from "node:timers/promises";
import { type CaseDay, isRemote } from "../../core/case/index.ts";
import { InputError } from "../../core/errors.ts";
import { desksOf, linesAt } from "../../core/owners/desks.ts";
import { answerSchemas, letterSchema } from "../../core/owners/letters.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { keyFile } from "../../infra/keys/key.ts";
import type { Invitation, InviteActivities } from "../../workflows/stages/owner.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import { exchange, type Recipient } from "./messages.ts";
import { type Absence, BAD_ANSWER, type Negotiation, type OwnerDesk } from "./negotiation.ts";
import type { Agreement } from "./stages.ts";

/** These two letters are answered in a few words. */
const SHORT_ANSWER_BYTES = 500;

interface Owner {
  to: Recipient;
  ids: string[];
}

export function inviteStages(resources: Resources): Stages<InviteActivities> {
  const { artifacts } = resources;
  return {
    async inviteOwners(invitation, job) {
      const { runId, ownerTimeoutSeconds, daily } = invitation;
      const day = await artifacts.getJson<CaseDay>(invitation.day);
      checkOwnKey(resources, day);
      job.report({ task: "waiting for the owners" });
      const joined = await Promise.all(ownersOf(day).map((owner) => invite(resources, job, invitation, day, owner)));
      const negotiation: Negotiation = {
        runId,
        day: invitation.day,
        ownerTimeoutSeconds,
        solveUntilMs: daily?.solveUntilMs,
        round: 0,
        desks: joined.flatMap((owner) => ("fault" in owner ? [] : owner)),
        absent: joined.filter((owner) => "fault" in owner),
      };
      return artifacts.putJson("negotiation", negotiation);
    },

    async deliverPlan({ agreement }, job) {
      const { plan, negotiation, agreedMs } = await artifacts.getJson<Required<Agreement>>(agreement);
      return deliver(resources, job, negotiation, await artifacts.getJson<Plan>(plan), agreedMs);
    },
  };
}

/** In a scheduled run, an owner that is absent or whose files are late is asked again, about thirty times in all. */
async function invite(
  resources: Resources,
  job: Job,
  { runId, seed, ownerTimeoutSeconds, daily, replan }: Invitation,
  { name, market, tieLines }: CaseDay,
  { to, ids }: Owner,
): Promise<OwnerDesk[] | Absence> {
  const own = linesAt(ids, tieLines);
  const states = Object.entries(replan?.state?.microgrids ?? {}).filter(([id]) => ids.includes(id));
  const told = replan && { ...replan, state: { microgrids: Object.fromEntries(states) } };
  const letter = letterSchema.parse({ kind: "invite", name, market, ids, tieLines: own, seed, daily, replan: told });
  // An owner that is still learning halfway through the time for solving would leave the others none.
  const lastMs = daily && (daily.trainUntilMs + daily.solveUntilMs) / 2;
  const answerSeconds = () => (lastMs === undefined ? undefined : Math.max(1, lastMs - Date.now()) / 1000);
  const round = { runId, round: 0, pickUpSeconds: ownerTimeoutSeconds, answerSeconds };
  const leftMs = () => (daily?.inputsUntilMs ?? 0) - Date.now();
  const pauseMs = Math.max(1000, leftMs() / 30);
  for (;;) {
    const [read] = await exchange(resources, job, round, [{ to, letter, mostAnswerBytes: SHORT_ANSWER_BYTES }]);
    const answer = "content" in read && answerSchemas.invite.safeParse(read.content).data;
    if (answer)
      return desksOf(ids, { lines: own, horizon: market.horizon }).map((desk) => ({ ...desk, to, ...answer }));
    if (leftMs() <= 0) return { ids, fault: "fault" in read ? read.fault : BAD_ANSWER };
    await sleep(Math.min(pauseMs, leftMs()), undefined, { signal: job.signal });
  }
}

/** Gives the task queues of the owners that did not take the plan. It stands without them: they have agreed to it. */
async function deliver(
  resources: Resources,
  job: Job,
  negotiation: Negotiation,
  plan: Plan,
  agreedMs: number,
): Promise<string[]> {
  const { runId, desks, ownerTimeoutSeconds: pickUpSeconds } = negotiation;
  const { microgrids: totals, settlement, search, solveSeconds } = plan;
  const links = plan.tieLines.filter(({ maxKw }) => maxKw > 0);
  const said = { agreedMs, totals, settlement, links, search, solveSeconds, isDegraded: plan.degraded !== undefined };
  // The schema keeps only the totals of each microgrid's plan, and the ends of each line.
  const shared = letterSchema.parse({ kind: "agreed", memories: [], ...said });
  const outgoing = [...new Map(desks.map(({ to }) => [to.taskQueue, to])).values()].map((to) => {
    const memories = desks.filter((desk) => desk.to.taskQueue === to.taskQueue).map(({ memory }) => memory);
    return { to, letter: { ...shared, memories }, mostAnswerBytes: SHORT_ANSWER_BYTES };
  });
  job.report({ task: "sending the owners their plans" });
  const round = { runId, round: negotiation.round + 1, pickUpSeconds, answerSeconds: () => pickUpSeconds };
  const incoming = await exchange(resources, job, round, outgoing);
  return outgoing.filter((_, index) => "fault" in incoming[index]).map(({ to }) => to.taskQueue);
}

function ownersOf({ microgrids }: CaseDay): Owner[] {
  const owners = new Map<string, Owner>();
  for (const { id, taskQueue, publicKey } of microgrids.filter(isRemote)) {
    const known = owners.get(taskQueue);
    const to = { taskQueue, publicKey: publicKey ?? known?.to.publicKey };
    owners.set(taskQueue, { to, ids: [...(known?.ids ?? []), id] });
  }
  return [...owners.values()];
}

function checkOwnKey({ key }: Resources, { coordinatorKey }: CaseDay): void {
  if (coordinatorKey === undefined || coordinatorKey === key?.publicKey) return;
  const found = key ? "This is not the key that the case pins" : "There is no key here, but the case pins one";
  throw new InputError(`${keyFile()}  ${found} as coordinatorKey. Name the coordinator's key in LEEWAY_KEY_FILE.`);
}
