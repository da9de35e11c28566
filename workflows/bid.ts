import type { ArtifactRef } from "../core/artifact.ts";
import { failureOf, TIMED_OUT } from "../core/failures.ts";
import type { Engine } from "./engine.ts";
import { ingredientsOf, readyInputs } from "./prepare.ts";
import type { BidRequest } from "./requests.ts";

export interface BidResult {
  /** Absent for fallback bids. */
  inputs?: ArtifactRef;
  bids: ArtifactRef;
  degraded?: string[];
}

/** From a case to a day's bids. A schedule's go out by its deadline whatever is late or fails. */
export async function bidDay(engine: Engine, request: BidRequest): Promise<BidResult> {
  const { runId, casePath, day, daily } = request;
  if (!daily) return choose(engine, request);
  const { scheduleId, outDir, solveUntilMs } = daily;
  const hurried = { ...engine, activities: (untilMs = Infinity) => engine.activities(Math.min(untilMs, solveUntilMs)) };
  const result = await choose(hurried, request).catch(async (error) => {
    engine.throwIfStopping(error);
    const { name, message } = failureOf(error);
    const cause = name === TIMED_OUT ? "Time ran out." : message;
    return { bids: await engine.activities().fallBackOnLoad({ runId, casePath, scheduleId, day, cause }) };
  });
  return { ...result, degraded: await engine.activities().publishBids({ bids: result.bids, scheduleId, outDir }) };
}

async function choose(engine: Engine, request: BidRequest): Promise<BidResult> {
  const ingested = await readyInputs(engine, request);
  const ingredients = await ingredientsOf(engine, engine.activities, request, ingested);
  const bids = await engine.activities().chooseBids({ ...ingredients, runId: request.runId });
  return { inputs: ingested.inputs, bids };
}
