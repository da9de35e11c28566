import type { ArtifactRef } from "../core/artifact.ts";
import type { Engine } from "./engine.ts";
import { withFeeds } from "./feeds.ts";
import type { Daily, PlanRequest } from "./requests.ts";
import type { Activities, SiteActivities } from "./stages/index.ts";
import type { DayInputs } from "./stages/inputs.ts";
import type { Ingredients } from "./stages/problem.ts";
import { modelFor } from "./training.ts";

export interface Prepared<Owners> {
  inputs: ArtifactRef;
  day: ArtifactRef;
  problem: ArtifactRef;
  owners: Owners;
}

export type Ingested = DayInputs & { sites: ArtifactRef[] };

/** The part of a request from which sites are prepared. It is all that an owner apart is told of one. */
export interface SiteRequest extends Pick<PlanRequest, "day" | "seed" | "replan" | "bids"> {
  /** Absent for an owner, which is not told. */
  settings?: PlanRequest["settings"];
  daily?: Pick<Daily, "scheduleId" | "trainUntilMs" | "plannedMs">;
}

type DayRequest = SiteRequest & Pick<PlanRequest, "casePath" | "inputs" | "daily"> & { isBid?: boolean };

/** From files to the day's problem, all sites side by side, while `callOwners` has the owners apart do the same. */
export async function prepareDay<Owners>(
  engine: Engine,
  request: PlanRequest,
  callOwners: (ingested: Ingested) => Promise<Owners>,
): Promise<Prepared<Owners>> {
  const ingested = await readyInputs(engine, request);
  const [problem, owners] = await Promise.all([
    buildProblem(engine, engine.activities, request, ingested),
    callOwners(ingested),
  ]);
  return { inputs: ingested.inputs, day: ingested.day, problem, owners };
}

/** A schedule waits for input that is late, and then estimates it if it may. */
export function readyInputs(engine: Engine, request: DayRequest): Promise<Ingested> {
  const ingest = (estimate?: boolean) => ingestDay(engine.activities(), request, estimate);
  return whenInputsArrive(engine, request, ingest).catch((error) => {
    engine.throwIfStopping(error);
    if (!request.daily?.fallback) throw error;
    return ingest(true);
  });
}

/** Reads all that the day needs, so that bad input shows before anything slow starts. */
export async function ingestDay(activities: Activities, request: DayRequest, estimate?: boolean): Promise<Ingested> {
  const { casePath, day, daily, isBid } = request;
  const of = daily && day ? { scheduleId: daily.scheduleId, day } : undefined;
  const taken = request.inputs ?? (await activities.snapshotCase({ casePath, of }));
  const inputs = day
    ? await withFeeds(
        activities,
        taken,
        { from: day, to: day, isPlan: true, isBid, estimate, ...(request.replan && { isReplan: true }) },
        !!daily,
      )
    : taken;
  return ingestSites(activities, request, await activities.readDay({ inputs, day, isBid }));
}

export async function ingestSites(
  activities: SiteActivities,
  { day, seed, daily, replan }: SiteRequest,
  read: DayInputs,
): Promise<Ingested> {
  if (day === null) return { ...read, sites: [] };
  const plannedMs = daily?.plannedMs ?? read.gateMs;
  const plannedAt = plannedMs === undefined ? undefined : new Date(plannedMs).toISOString();
  const days = { inputs: read.inputs, from: day, to: day, seed, plannedAt, knownUntil: replan?.at };
  const sites = await Promise.all(read.learnt.map((name) => activities.ingestSeries({ ...days, ...name })));
  return { ...read, sites };
}

export async function buildProblem(
  engine: Pick<Engine, "throwIfStopping">,
  activitiesUntil: (untilMs?: number) => SiteActivities,
  request: SiteRequest,
  ingested: Ingested,
): Promise<ArtifactRef> {
  const ingredients = await ingredientsOf(engine, activitiesUntil, request, ingested);
  return activitiesUntil().buildProblem(ingredients);
}

/** The day's inputs with a model for each learnt series. */
export async function ingredientsOf(
  engine: Pick<Engine, "throwIfStopping">,
  activitiesUntil: (untilMs?: number) => SiteActivities,
  { daily, seed, replan, settings, bids }: SiteRequest,
  { inputs, day, sites }: Ingested,
): Promise<Ingredients> {
  const trained = await Promise.all(sites.map((site) => modelFor(engine, activitiesUntil, site, daily?.trainUntilMs)));
  const [isOwner, isAlone] = [!settings, settings?.coordination === "none"];
  return { day, trained, scheduleId: daily?.scheduleId, inputs, isOwner, isAlone, seed, replan, bids };
}

/** A scheduled run looks again for input that is late, about thirty times in all, which bounds its history. */
async function whenInputsArrive<T>(engine: Engine, { daily }: DayRequest, ingest: () => Promise<T>): Promise<T> {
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
