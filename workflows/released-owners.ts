/**
 * The order in which version 0.1 called the stages of a run with owners apart. It is kept so that its histories replay.
 * Replay compares only the names and the order of the calls. A run that 0.1 left open comes here too, and today's
 * stages then end it with a message.
 */
import type { Engine } from "./engine.ts";
import { buildProblem, ingestSites, whenInputsArrive } from "./prepare.ts";
import type { PlanRequest } from "./requests.ts";
import type { SolveStep } from "./stages/solve.ts";

/** An owner that has not dropped out. */
export interface Owner {
  taskQueue: string;
}

export async function prepareOwners(
  engine: Engine,
  request: PlanRequest,
  apart: { owners: Owner[] },
): Promise<Owner[]> {
  return present(engine, apart.owners, async (brief) => {
    const owner = () => engine.owner(brief.taskQueue, request.ownerTimeoutSeconds);
    const ingest = async () => ingestSites(owner(), request, await owner().readOwnerDay({ ...apart, ...brief }));
    await buildProblem(engine, owner, request, await whenInputsArrive(engine, request, ingest));
  });
}

export function askOwners(engine: Engine, request: PlanRequest, owners: Owner[], step: SolveStep) {
  const { asks = [] } = step as { asks?: Owner[] };
  return present(engine, owners, async (owner) => {
    const ask = asks.find(({ taskQueue }) => taskQueue === owner.taskQueue);
    if (ask) await engine.owner(owner.taskQueue, request.ownerTimeoutSeconds).answerRound({ ...owner, ask });
  });
}

export async function deliverToOwners(engine: Engine, request: PlanRequest, owners: Owner[]): Promise<void> {
  const coordinator = engine.activities() as unknown as { sharePlan(owner: object): Promise<object> };
  const deliver = async (owner: Owner) => {
    const shared = await coordinator.sharePlan(owner);
    const activities = engine.owner(owner.taskQueue, request.ownerTimeoutSeconds);
    await activities.publishOwnerPlan({ ...owner, shared }).catch(engine.throwIfStopping);
  };
  await Promise.all(owners.map(deliver));
}

/** The owners for which `call` did not fail. */
async function present(engine: Engine, owners: Owner[], call: (owner: Owner) => Promise<void>) {
  const calls = owners.map((owner) => call(owner).then(() => owner, engine.throwIfStopping));
  return (await Promise.all(calls)).filter((owner) => owner !== undefined) as Owner[];
}
