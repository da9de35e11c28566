/** Which of a schedule's plans holds at an instant: the day's plan, or a replan of it. */
import pLimit from "p-limit";
import { type ArtifactRef, type Artifacts, keyPart, recordAt } from "../../infra/store/index.ts";

/** A day's latest plan, `base`, and what holds from later instants on, in their order. */
export interface Timeline {
  base: ArtifactRef;
  /** Replans; and where `base` came in mid-day, the plans that had been followed until then, and `base` itself. */
  replans: Replan[];
}

interface Replan {
  at: string;
  plan: ArtifactRef;
  /** The higher, the later it was asked for. */
  rank?: number;
  /** The plan that held at its instant until it came. */
  replaces?: ArtifactRef;
}

/** A store cannot change an object in place, so runs that end together take turns. */
const inTurn = pLimit(1);

export function plansFolder(scheduleId: string): string {
  return `schedules/${keyPart(scheduleId)}/plans/`;
}

export function dayPlanRecord({ store }: Artifacts, scheduleId: string, day: string) {
  return recordAt<ArtifactRef>(store, plansFolder(scheduleId) + day, { isDoubled: true });
}

export async function timelineOf(artifacts: Artifacts, scheduleId: string, day: string): Promise<Timeline | undefined> {
  const base = await dayPlanRecord(artifacts, scheduleId, day).read();
  const kept = base && (await replansRecord(artifacts, scheduleId, day).read());
  return base && (kept?.base.sha256 === base.sha256 ? kept : { base, replans: [] });
}

/** The plan that holds at an instant, and then those that held before it. */
export function refsAt({ base, replans }: Timeline, atMs = Infinity): ArtifactRef[] {
  return [base, ...replans.filter(({ at }) => Date.parse(at) <= atMs).map(({ plan }) => plan)].reverse();
}

/** When `base` came, if that was in mid-day. */
export function revisedMs({ base, replans }: Timeline): number | undefined {
  const revision = replans.find(({ plan }) => plan.sha256 === base.sha256);
  return revision && Date.parse(revision.at);
}

/** A new revision ends all replans. One that comes in mid-day holds `from` then on, since the past has had its set-points. */
export function addRevision(
  artifacts: Artifacts,
  scheduleId: string,
  day: string,
  plan: ArtifactRef,
  midDay?: { first: string; from: string },
): Promise<void> {
  return inTurn(async () => {
    const earlier = await timelineOf(artifacts, scheduleId, day);
    await dayPlanRecord(artifacts, scheduleId, day).write(plan);
    if (!midDay || !earlier || earlier.base.sha256 === plan.sha256) return;
    const past = [{ at: midDay.first, plan: earlier.base }, ...earlier.replans.filter(({ at }) => at < midDay.from)];
    // A replan of this very step has been followed only in part, and counts as the step's own no longer.
    const displaced = earlier.replans.filter(({ at }) => at === midDay.from);
    const replans = [...past, ...displaced, { at: midDay.from, plan, rank: 0 }];
    await replansRecord(artifacts, scheduleId, day).write({ base: plan, replans });
  });
}

/** A replan holds from its instant to the day's end, but for what was asked for after it, whichever ends first. */
export function addReplan(artifacts: Artifacts, scheduleId: string, day: string, added: Replan): Promise<void> {
  return inTurn(async () => {
    const current = await timelineOf(artifacts, scheduleId, day);
    const ends = (one: Replan, other: Replan) => one.at <= other.at && (one.rank ?? 0) > (other.rank ?? Infinity);
    if (!current || current.replans.some((other) => ends(other, added))) return;
    const replaces = refsAt(current, Date.parse(added.at)).find(({ sha256 }) => sha256 !== added.plan.sha256);
    const kept = current.replans.filter((other) => other.at !== added.at && !ends(added, other));
    const replans = [...kept, { ...added, replaces }];
    await replansRecord(artifacts, scheduleId, day).write({
      ...current,
      replans: replans.sort((a, b) => a.at.localeCompare(b.at)),
    });
  });
}

function replansRecord({ store }: Artifacts, scheduleId: string, day: string) {
  return recordAt<Timeline>(store, `schedules/${keyPart(scheduleId)}/replans/${day}`, { isDoubled: true });
}
