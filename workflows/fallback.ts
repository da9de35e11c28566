/** After a fallback plan: looks for the input that was late, and plans the day again once it has come. */
import { continueAsNew, isCancellation, proxyActivities, sleep } from "@temporalio/workflow";
import { ingestDay } from "./prepare.ts";
import { recorded } from "./recorded.ts";
import type { PlanRequest } from "./requests.ts";
import type { Activities } from "./stages/index.ts";
import { PATIENT_OPTIONS } from "./temporal-engine.ts";
import { longestRunMs, timetable } from "./timetable.ts";

const HOUR_MS = 3_600_000;
const PAUSE = { firstMs: 1000, growth: 1.2, longestMs: 5 * 60_000 };
/** Then it starts afresh, to keep its history short. */
const LOOKS_A_HISTORY = 30;

const activities = proxyActivities<Activities>(PATIENT_OPTIONS);

export async function replaceFallback(
  request: PlanRequest,
  resume?: { pauseMs: number; untilMs: number },
): Promise<void> {
  const { runId, day, daily } = request;
  if (!day || !daily?.fallback) return;
  // By then the day is over in every zone. A day that was planned after its time gets some hours too.
  const untilMs = resume?.untilMs ?? Math.max(Date.parse(day) + 36 * HOUR_MS, Date.now() + 6 * HOUR_MS);
  let pauseMs = resume?.pauseMs ?? PAUSE.firstMs;
  for (let looks = 0; Date.now() < untilMs; looks++) {
    if (looks === LOOKS_A_HISTORY) await continueAsNew<typeof replaceFallback>(request, { pauseMs, untilMs });
    await sleep(pauseMs);
    pauseMs = Math.min(Math.ceil(pauseMs * PAUSE.growth), PAUSE.longestMs);
    if (!(await activities.isLatestPlan({ scheduleId: daily.scheduleId, day, runId }))) return;
    if (!(await hasArrived(request))) continue;
    const { windowMs } = daily.fallback;
    const again = {
      ...request,
      runId: `${runId}-r`,
      daily: { ...daily, askedMs: undefined, ...timetable(0, windowMs, Date.now()) },
    };
    await recorded("plan", again, longestRunMs(windowMs));
    return;
  }
}

function hasArrived(request: PlanRequest): Promise<boolean> {
  return ingestDay(activities, request).then(
    () => true,
    (error) => (isCancellation(error) ? Promise.reject(error) : false),
  );
}
