import type { SolverSummary } from "../activities/runs/manifest.ts";
import type { PlanRequest } from "../workflows/requests.ts";

/** A run, open or ended, as lists show it. Times are UTC instants. */
export interface RunSummary {
  runId: string;
  kind: string;
  day: string | null;
  scheduleId?: string;
  engine: "temporal" | "inline";
  status: "running" | "completed" | "failed" | "cancelled";
  /** Why it failed, or what an open run is held up by. */
  cause?: string;
  degraded?: string[];
  startedAt: string;
  endedAt?: string;
  solver?: SolverSummary;
}

/** What any kind of request says of its day and its schedule. */
export function placeOf(request: Partial<PlanRequest> | undefined): Pick<RunSummary, "day" | "scheduleId"> {
  return { day: request?.day ?? null, scheduleId: request?.daily?.scheduleId };
}

export function outcomeOf({ status, degraded }: RunSummary): RunSummary["status"] | "degraded" {
  return degraded?.length ? "degraded" : status;
}

/** Why a run needs attention, on one line; empty if it needs none. */
export function causeOf({ cause, degraded = [] }: RunSummary): string {
  return (cause ?? degraded.join(" ")).replace(/\s*\n\s*/g, " ");
}

export function isBad(run: RunSummary): boolean {
  return run.status === "cancelled" || causeOf(run) !== "";
}
