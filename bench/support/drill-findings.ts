import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { auditRun } from "../../app/audit.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { addDays } from "../../core/series/index.ts";
import type { Rig } from "./drill-rig.ts";

export const FIRST_DAY = "2025-01-01";
const COST_TOLERANCE = 0.003;

type DrillPlan = Pick<Plan, "runId" | "degraded" | "worstCaseCost"> & {
  microgrids: { schedule: Record<string, number[]> }[];
};

/** What is wrong with the plans published for a day. `recorded` lists the runs that have a manifest. */
export function findingsOn(rig: Rig, day: string, recorded: string[]): string[] {
  if (!existsSync(join(rig.outDir, day, "latest"))) return [`${day} has no plan.`];
  const revisions = readdirSync(join(rig.outDir, day)).filter((name) => /^\d+$/.test(name));
  const runIds = revisions.map((revision) => planOf(rig, day, revision).runId);
  const plan = planOf(rig, day);
  const laws: Record<string, boolean> = {
    "was published twice by one run": new Set(runIds).size < runIds.length,
    "was published by a run with no record": runIds.some((runId) => !recorded.includes(runId)),
    "is degraded": Boolean(plan.degraded),
  };
  if (day > FIRST_DAY) {
    const { batteryKwh, batteryKw } = plan.microgrids[0].schedule;
    const endKwh = planOf(rig, addDays(day, -1)).microgrids[0].schedule.batteryKwh[23];
    laws["does not start from a full battery, as the day before ended"] = !(
      endKwh > 39 && Math.abs(batteryKwh[0] + batteryKw[0] - endKwh) < 0.01
    );
    laws["differs in cost from an undisturbed day"] = !(
      Math.abs(plan.worstCaseCost / planOf(rig, addDays(FIRST_DAY, 1)).worstCaseCost - 1) < COST_TOLERANCE
    );
  }
  return Object.keys(laws)
    .filter((law) => laws[law])
    .map((law) => `${day} ${law}.`);
}

/** A run that the newer version made replays only against that version, whose change is unguarded on purpose. */
export async function auditFindings(rig: Rig, runId: string, mayBeNewer: boolean): Promise<string[]> {
  const { passed, checks } = await auditRun(rig.store, runId);
  if (passed || (mayBeNewer && (await rig.leeway("newer", "audit", runId).done).status === 0)) return [];
  return checks.flatMap(({ faults }) => faults);
}

export function planOf({ outDir }: Rig, day: string, revision = "latest"): DrillPlan {
  return JSON.parse(readFileSync(join(outDir, day, revision, "plan.json"), "utf8"));
}
