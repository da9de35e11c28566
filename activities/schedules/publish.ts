import { randomUUID } from "node:crypto";
import { readdir, readFile, rename, rm, symlink } from "node:fs/promises";
import { join } from "node:path";
import { FinalError } from "../../core/errors.ts";
import { errorNamed, REVISED } from "../../core/failures.ts";
import { stepHolding } from "../../core/live/setpoints.ts";
import { scheduleCsv } from "../../core/plan/csv.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { diskFault } from "../../infra/disk.ts";
import { type Artifacts, writeAtomically } from "../../infra/store/index.ts";
import { codeOf } from "../../infra/system-error.ts";
import { readPlan, upgradePlan } from "../../migrations/plan.ts";
import { renderPlanReport } from "../../report/index.ts";
import type { Publication, PublishActivities } from "../../workflows/stages/publish.ts";
import type { Resources, Stages } from "../runtime/stage.ts";
import { addReplan, addRevision } from "./in-force.ts";
import { logbookOf } from "./logbook.ts";

export const PLAN_FILES = { "plan.json": planJson, "schedule.csv": scheduleCsv, "report.html": renderPlanReport };

export function publishStages({ artifacts, paths }: Resources): Stages<PublishActivities> {
  return {
    async publishPlan(publication) {
      await paths?.check(publication.outDir);
      return publishPlan(artifacts, publication);
    },
    isLatestPlan: async ({ scheduleId, day, runId }) =>
      (await logbookOf(artifacts.store, scheduleId).plans.dayAhead(day))?.runId === runId,
  };
}

/** Adds the plan to `outDir/DAY/`, or a replan to `replans/INSTANT/` there, as its next revision, and gives that revision's folder. */
export async function publishPlan(artifacts: Artifacts, publication: Publication): Promise<string> {
  const { plan: ref, outDir, scheduleId, rank, askedMs = Date.now() } = publication;
  const plan = await readPlan(artifacts, ref);
  const { day, replan, times } = plan;
  // The day names a folder.
  if (day !== null && !/^\d{4}-\d\d-\d\d$/.test(day)) throw new FinalError("The plan's day is not a date.");
  const current = scheduleId && day ? await logbookOf(artifacts.store, scheduleId).plans.dayAhead(day) : undefined;
  if (replan?.dayAhead && replan.dayAhead !== current?.runId)
    throw errorNamed({ name: REVISED, message: `${day} was planned again while this replan was made.` });
  const below = replan ? ["replans", `${replan.at.slice(0, 16).replace(/[^\dT]/g, "")}Z`] : [];
  const folder = await addFolder(plan, join(outDir, day ?? "undated", ...below));
  if (scheduleId === undefined || !day || !times) return folder;
  if (replan) await addReplan(artifacts, scheduleId, day, { at: replan.at, plan: ref, rank });
  else {
    const step = String(current?.times) === String(times) ? stepHolding(plan, askedMs) : undefined;
    await addRevision(artifacts, scheduleId, day, ref, step && { first: times[0], from: times[step.index] });
  }
  return folder;
}

/** Each is made only in its turn, so that the plan is out even if its page cannot be drawn. */
export function planTexts(plan: Plan): Record<string, () => string> {
  return Object.fromEntries(
    Object.entries(PLAN_FILES).map(([name, textOf]) => [name, () => textOf(upgradePlan(plan))]),
  );
}

/** Writes a plan's files into a folder, each in one step, and gives their paths. */
export async function writePlan(plan: Plan, folder: string): Promise<string[]> {
  for (const [name, textOf] of Object.entries(planTexts(plan))) await writeAtomically(join(folder, name), textOf());
  return Object.keys(PLAN_FILES).map((name) => join(folder, name));
}

/** Indented, but with each series on one line. No string can match: JSON writes its line breaks as \n. */
function planJson(plan: Plan): string {
  return `${JSON.stringify(plan, null, 2)}\n`.replace(
    /\[\n(?: +(?:[-+.\de]+|true|false|"[\w:-]*"),?\n)+ +\]/g,
    (series) => series.replace(/\s/g, ""),
  );
}

async function addFolder(plan: Plan, dayFolder: string): Promise<string> {
  const draft = join(dayFolder, `.draft-${randomUUID()}`);
  try {
    await writePlan(plan, draft);
    let revision = 1;
    while (!(await takePlace(draft, join(dayFolder, String(revision)), plan.runId))) revision++;
    await pointToLatest(dayFolder);
    return join(dayFolder, String(revision));
  } catch (error) {
    throw await diskFault(error, dayFolder);
  } finally {
    await rm(draft, { recursive: true, force: true }).catch(() => {});
  }
}

/** A rename never replaces a folder that has files. One that holds this very run is from an earlier attempt. */
async function takePlace(draft: string, folder: string, runId: string): Promise<boolean> {
  try {
    await rename(draft, folder);
    return true;
  } catch (error) {
    const isTaken = await readdir(folder).then(Boolean, () => false);
    if (!isTaken) throw error;
    const text = await readFile(join(folder, "plan.json"), "utf8").catch(() => "");
    return text.includes(`"runId": ${JSON.stringify(runId)}`);
  }
}

async function pointToLatest(dayFolder: string): Promise<void> {
  const latest = Math.max(...(await readdir(dayFolder)).filter((name) => /^\d+$/.test(name)).map(Number));
  const link = join(dayFolder, `.latest-${randomUUID()}`);
  try {
    await symlink(String(latest), link, "dir");
    await rename(link, join(dayFolder, "latest"));
  } catch (error) {
    // Some shares and Windows accounts allow no links; the highest number is the latest all the same.
    if (!["EPERM", "ENOTSUP", "EOPNOTSUPP"].includes(String(codeOf(error)))) throw error;
  }
}
