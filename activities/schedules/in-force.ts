/** Which of a schedule's plans holds at an instant: the day's plan, or a replan of it. */

import type { Plan } from "../../core/plan/plan.ts";
import { dayAt } from "../../core/series/index.ts";
import { formatInstant, MINUTE_MS } from "../../core/series/zone.ts";
import { type ArtifactRef, type Artifacts, keyPart, recordAt } from "../../infra/store/index.ts";
import { readPlan } from "../../migrations/plan.ts";
import type { DueReplan, Firing } from "../../workflows/stages/runs.ts";

/** A day's replans, in the order of their first instants. A new revision of the day's plan, `base`, ends them all. */
export interface Replans {
  base: ArtifactRef;
  replans: Replan[];
}

interface Replan {
  at: string;
  plan: ArtifactRef;
  /** The higher, the later it was asked for. */
  rank?: number;
}

export function dayPlanRecord({ store }: Artifacts, scheduleId: string, day: string) {
  return recordAt<ArtifactRef>(store, `schedules/${keyPart(scheduleId)}/plans/${day}`);
}

/** The plan that a schedule has for a day at an instant. With no instant, the last of that day. */
export async function refInForce(
  artifacts: Artifacts,
  scheduleId: string,
  day: string,
  atMs = Infinity,
): Promise<ArtifactRef | undefined> {
  return refAt(await replansOf(artifacts, scheduleId, day), atMs);
}

export function refAt(current: Replans | undefined, atMs: number): ArtifactRef | undefined {
  return current && (current.replans.findLast(({ at }) => Date.parse(at) <= atMs)?.plan ?? current.base);
}

export async function planInForce(
  artifacts: Artifacts,
  scheduleId: string,
  day: string,
  atMs = Infinity,
): Promise<Plan | undefined> {
  const ref = await refInForce(artifacts, scheduleId, day, atMs);
  return ref && (await artifacts.isIntact(ref)) ? readPlan(artifacts, ref) : undefined;
}

/** A replan holds from its instant to the day's end, but for what was asked for after it, whichever ends first. */
export async function addReplan(artifacts: Artifacts, scheduleId: string, day: string, added: Replan): Promise<void> {
  const current = await replansOf(artifacts, scheduleId, day);
  const ends = (one: Replan, other: Replan) => one.at <= other.at && (one.rank ?? 0) > (other.rank ?? Infinity);
  if (!current || current.replans.some((other) => ends(other, added))) return;
  const replans = [...current.replans.filter((other) => other.at !== added.at && !ends(added, other)), added];
  await replansRecord(artifacts, scheduleId, day).write({
    ...current,
    replans: replans.sort((a, b) => a.at.localeCompare(b.at)),
  });
}

/** Replans are due at whole multiples of the plan's own interval from midnight. */
export async function dueReplan(
  artifacts: Artifacts,
  { scheduleId, timezone, scheduledMs }: Firing,
): Promise<DueReplan | null> {
  const day = dayAt(scheduledMs, timezone);
  const plan = await planInForce(artifacts, scheduleId, day, -Infinity);
  const everyMinutes = plan?.control?.market.intraday?.everyMinutes;
  if (!plan?.times || !everyMinutes) return null;
  const isDue = (scheduledMs - Date.parse(plan.times[0])) % (everyMinutes * MINUTE_MS) === 0;
  return isDue ? { day, at: formatInstant(scheduledMs), everyMinutes } : null;
}

export async function replansOf(artifacts: Artifacts, scheduleId: string, day: string): Promise<Replans | undefined> {
  const base = await dayPlanRecord(artifacts, scheduleId, day).read();
  const kept = await replansRecord(artifacts, scheduleId, day).read();
  return base && (kept?.base.sha256 === base.sha256 ? kept : { base, replans: [] });
}

function replansRecord({ store }: Artifacts, scheduleId: string, day: string) {
  return recordAt<Replans>(store, `schedules/${keyPart(scheduleId)}/replans/${day}`);
}
