import type { Agreement } from "../activities/solve/stages.ts";
import { type CaseDay, isRemote } from "../core/case/index.ts";
import { answerSchemas } from "../core/owners/letters.ts";
import { readSigned } from "../infra/keys/envelope.ts";
import { type ArtifactRef, type Artifacts, hashOf } from "../infra/store/index.ts";
import { upgradeAgreement } from "../migrations/agreement.ts";
import { readPlan } from "../migrations/plan.ts";

/**
 * Whether each owner with a pinned key signed, for this run, the very cost totals that the plan gives its microgrids.
 * It needs no secret. Undefined where the plan has no such owner.
 */
export async function signedTotals(artifacts: Artifacts, agreement: ArtifactRef, planRef: ArtifactRef) {
  const { negotiation } = upgradeAgreement<Required<Agreement>>(await artifacts.getJson(agreement));
  const plan = await readPlan(artifacts, planRef);
  const remote = (await artifacts.getJson<CaseDay>(negotiation.day)).microgrids.filter(isRemote);
  const keys = new Map(remote.flatMap(({ taskQueue, publicKey }) => (publicKey ? [[taskQueue, publicKey]] : [])));
  const vouched = new Set<string>();
  for (const { to, signed } of negotiation.desks) {
    const key = keys.get(to.taskQueue);
    const letter = key && signed && readSigned(signed, key);
    if (!letter || letter.address.runId !== plan.runId) continue;
    const said = answerSchemas.finish.safeParse(letter.content).data?.totals ?? [];
    for (const totals of said) vouched.add(hashOf([to.taskQueue, { ...totals, remote: true }]));
  }
  const due = plan.microgrids.flatMap((totals) => {
    const taskQueue = remote.find(({ id }) => id === totals.id)?.taskQueue;
    return taskQueue && keys.has(taskQueue) ? [{ taskQueue, totals }] : [];
  });
  if (due.length === 0) return undefined;
  const unsigned = due.filter(({ taskQueue, totals }) => !vouched.has(hashOf([taskQueue, totals])));
  return {
    summary: `${due.length - unsigned.length} of ${due.length} microgrids' totals are those that their owners signed`,
    faults: unsigned.map(({ totals }) => `The plan's totals for ${totals.id} do not bear its owner's signature.`),
  };
}
