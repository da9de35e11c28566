/** What an operator should hear about, worked out from what has happened. The same facts give the same keys. */
import { formatInstant, MINUTE_MS } from "../series/zone.ts";

/** A plan that is only just late is about to come, and then says itself whether anything is wrong. */
const LATE_AFTER_MS = MINUTE_MS;

export type RunStatus = "running" | "completed" | "degraded" | "failed" | "cancelled";

export interface Run {
  runId: string;
  kind: string;
  day: string | null;
  status: RunStatus;
  /** Why it failed, is degraded or is held up. */
  cause: string | null;
  startedAt: string;
  endedAt?: string;
}

export interface Alert {
  event: "failed" | "degraded" | "late" | "unscheduled" | "measurementsStale" | "doubted" | "damaged" | "recovered";
  schedule: string;
  day: string | null;
  runId: string | null;
  text: string;
}

export interface AlertEvent extends Alert {
  /** The same for one event, whoever notices it and however often. */
  key: string;
  atMs: number;
}

/** The day whose plan was last due, and when. */
export interface Due {
  day: string;
  deadlineMs: number;
}

/**
 * A spell of trouble is told once, however many runs of that day meet it, and its end once. Day-ahead plans and
 * replans have their own spells, but replans of a day that is known to be degraded add nothing.
 */
export function runEvents(schedule: string, runs: readonly Run[], due: Due | undefined, nowMs: number): AlertEvent[] {
  const ended = runs.flatMap((run) => (run.endedAt ? [{ run, atMs: Date.parse(run.endedAt) }] : []));
  const late = due && lateEvent(schedule, runs, due, nowMs);
  const happenings = [...ended, ...(late ? [late] : [])].sort((one, other) => one.atMs - other.atMs);
  const events: AlertEvent[] = [];
  const troubles = new Map<string, AlertEvent>();
  for (const happening of happenings) {
    if ("event" in happening) {
      events.push(happening);
      troubles.set("plan", happening);
      continue;
    }
    const { run, atMs } = happening;
    const { runId, kind, day, status, cause } = run;
    const subject = `${schedule}: the ${kind} for ${day}`;
    const eventOf = (event: Alert["event"], text: string) => {
      return { event, schedule, day, runId, text: sentence(text), key: `${event} ${runId}`, atMs };
    };
    const trouble = troubles.get(kind);
    if (status === "completed" && trouble) {
      // Tomorrow's good plan does not mend today's fallback, but the operator hears that the input is back.
      events.push(
        eventOf("recovered", `${subject} is out and whole, after a run for ${trouble.day} ${WAS[trouble.event]}`),
      );
      troubles.delete(kind);
    }
    if (status !== "failed" && status !== "degraded") continue;
    const isTold = [trouble, status === "degraded" ? troubles.get("plan") : undefined].some(
      (known) => known?.event === status && known.day === day,
    );
    if (isTold) continue;
    const event = eventOf(status, `${subject} ${status === "failed" ? "failed" : "is degraded"}: ${cause}`);
    events.push(event);
    troubles.set(kind, event);
  }
  return events;
}

const WAS: Partial<Record<Alert["event"], string>> = { failed: "failed", degraded: "was degraded", late: "was late" };

function lateEvent(schedule: string, runs: readonly Run[], { day, deadlineMs }: Due, nowMs: number) {
  const atMs = deadlineMs + LATE_AFTER_MS;
  const own = runs.filter((run) => run.kind === "plan" && run.day === day);
  if (nowMs < atMs || own.some(({ endedAt }) => endedAt && Date.parse(endedAt) <= atMs)) return undefined;
  const run = own.at(0);
  const cause = run ? (!run.endedAt && run.cause) || "its run had not ended" : "no worker has started its run";
  const text = sentence(`${schedule}: the plan for ${day} was not out by ${formatInstant(deadlineMs)}: ${cause}`);
  return {
    event: "late",
    schedule,
    day,
    runId: run?.runId ?? null,
    text,
    key: `late ${deadlineMs}`,
    atMs,
  } as AlertEvent;
}

/** `staleSinceMs` is the last arrival before a silence that has been told and has not been seen to end. */
export function measurementEvent(
  { schedule, day }: Pick<Alert, "schedule" | "day">,
  seen: { lastArrivalMs?: number; staleSinceMs?: number; staleAfterMs: number; nowMs: number },
): AlertEvent | undefined {
  const { lastArrivalMs, staleSinceMs, staleAfterMs, nowMs } = seen;
  if (lastArrivalMs === undefined) return undefined;
  const common = { schedule, day, runId: null, atMs: nowMs };
  const isStale = nowMs - lastArrivalMs > staleAfterMs;
  if (staleSinceMs !== undefined) {
    const text = `${schedule}: measurements are arriving again.`;
    return isStale ? undefined : { ...common, event: "recovered", text, key: `fresh ${staleSinceMs}` };
  }
  const since = formatInstant(lastArrivalMs - (lastArrivalMs % 1000));
  const text = `${schedule}: no measurement has arrived since ${since}.`;
  return isStale ? { ...common, event: "measurementsStale", text, key: `stale ${lastArrivalMs}` } : undefined;
}

export function lostSchedule(schedule: string): string {
  return `${schedule}: Temporal no longer has this schedule, so no more days will be planned until it is added again.`;
}

export function damagedRecord({ key, isLost }: { key: string; isLost: boolean }): string {
  return isLost
    ? `${key} cannot be read, so Leeway goes by what else it knows. Check the disk, and which devices are out of service.`
    : `${key} has been mended from a copy. Check the disk.`;
}

/** Told once a day for each `key`. */
export function dailyEvent(
  event: Alert["event"],
  about: Pick<Alert, "schedule" | "day">,
  key: string,
  text: string,
  atMs: number,
): AlertEvent {
  return { event, ...about, runId: null, text: sentence(text), key: `${event} ${key}`.trim(), atMs };
}

/** One line of bounded length, in which a name from a user or a service cannot mention a channel or make a link. */
function sentence(text: string): string {
  const line = text
    .replace(/[\p{Cc}\p{Zl}\p{Zp}\s]+/gu, " ")
    .replace(/<(?=[!@#]|\w+:)|@(?=\w)|\](?=\()/g, "$&\u200b")
    .replace(/\. (?=\p{Lu})/gu, "; ")
    .trim();
  return line.length > 600 ? `${line.slice(0, 599)}…` : line.replace(/\.?$/, ".");
}
