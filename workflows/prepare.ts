import type { ArtifactRef } from "../core/artifact.ts";
import { failureOf, TIMED_OUT } from "../core/failures.ts";
import type { Engine } from "./engine.ts";
import { withFeeds } from "./feeds.ts";
import type { PlanRequest } from "./requests.ts";
import type { Activities, SiteActivities } from "./stages/index.ts";
import type { DayInputs, OwnerBrief } from "./stages/inputs.ts";
import type { Absence } from "./stages/solve.ts";
import { windModelFor } from "./wind.ts";

/** An owner that keeps its data. Its references are to its own store. */
export interface Owner {
  taskQueue: string;
  ids: string[];
  problem: ArtifactRef;
  memory?: ArtifactRef;
}

export interface Prepared {
  inputs: ArtifactRef;
  day: ArtifactRef;
  problem: ArtifactRef;
  owners: Owner[];
  absent: Absence[];
}

type Ingested = DayInputs & { sites: ArtifactRef[] };

/** From files to each owner's problem for the day, all sites and owners side by side. */
export async function prepareDay(engine: Engine, request: PlanRequest): Promise<Prepared> {
  const ingest = (estimate?: boolean) => ingestDay(engine.activities(), request, estimate);
  const ingested = await whenInputsArrive(engine, request, ingest).catch((error) => {
    engine.throwIfStopping(error);
    if (!request.daily?.fallback) throw error;
    return ingest(true);
  });
  const { apart } = ingested;
  const briefs = apart?.owners.map((owner) => ({ ...owner, market: apart.market })) ?? [];
  const [problem, joined] = await Promise.all([
    buildProblem(engine, engine.activities, request, ingested),
    Promise.all(briefs.map((brief) => prepareOwner(engine, request, brief))),
  ]);
  const owners = joined.filter((owner) => "problem" in owner);
  const absent = joined.filter((owner) => "fault" in owner);
  return { inputs: ingested.inputs, day: ingested.day, problem, owners, absent };
}

/** Reads all that the day needs, so that bad input shows before anything slow starts. */
export async function ingestDay(
  activities: Activities,
  request: Omit<PlanRequest, "runId">,
  estimate?: boolean,
): Promise<Ingested> {
  const { casePath, day, daily } = request;
  const taken = request.inputs ?? (await activities.snapshotCase({ casePath }));
  const inputs = day
    ? await withFeeds(activities, taken, { from: day, to: day, isPlan: true, estimate }, !!daily)
    : taken;
  return ingestSites(activities, request, await activities.readDay({ inputs, day }));
}

export function absenceOf(engine: Pick<Engine, "throwIfStopping">, taskQueue: string, error: unknown): Absence {
  engine.throwIfStopping(error);
  const { name, message } = failureOf(error);
  return { taskQueue, fault: name === TIMED_OUT ? null : message };
}

async function prepareOwner(engine: Engine, request: PlanRequest, brief: OwnerBrief): Promise<Owner | Absence> {
  const { taskQueue, ids } = brief;
  // An owner that is still learning halfway through the time for solving would leave the others none.
  const lastMs = request.daily && (request.daily.trainUntilMs + request.daily.solveUntilMs) / 2;
  const owner = (untilMs = lastMs) => engine.owner(taskQueue, request.ownerTimeoutSeconds, untilMs);
  try {
    const ingest = async () => ingestSites(owner(), request, await owner().readOwnerDay(brief));
    const ingested = await whenInputsArrive(engine, request, ingest);
    return { taskQueue, ids, problem: await buildProblem(engine, owner, request, ingested) };
  } catch (error) {
    return absenceOf(engine, taskQueue, error);
  }
}

async function ingestSites(
  activities: SiteActivities,
  { day, seed }: Pick<PlanRequest, "day" | "seed">,
  read: DayInputs,
): Promise<Ingested> {
  if (day === null) return { ...read, sites: [] };
  const { inputs, learners } = read;
  const sites = await Promise.all(
    learners.map((id) => activities.ingestWind({ inputs, id, from: day, to: day, seed })),
  );
  return { ...read, sites };
}

async function buildProblem(
  engine: Engine,
  activitiesUntil: (untilMs?: number) => SiteActivities,
  { daily }: PlanRequest,
  { day, sites }: Ingested,
): Promise<ArtifactRef> {
  const winds = await Promise.all(
    sites.map((site) => windModelFor(engine, activitiesUntil, site, daily?.trainUntilMs)),
  );
  return activitiesUntil().buildProblem({ day, winds, scheduleId: daily?.scheduleId });
}

/** A scheduled run looks again for input that is late, about thirty times in all, which bounds its history. */
async function whenInputsArrive<T>(engine: Engine, { daily }: PlanRequest, ingest: () => Promise<T>): Promise<T> {
  const untilMs = daily?.inputsUntilMs ?? 0;
  const pauseMs = Math.max(1000, (untilMs - engine.now()) / 30);
  for (;;) {
    try {
      return await ingest();
    } catch (error) {
      engine.throwIfStopping(error);
      if (engine.now() >= untilMs) throw error;
    }
    await engine.sleep(Math.ceil(Math.min(pauseMs, untilMs - engine.now())));
  }
}
