import { PLAN_FORMAT_VERSION, type Plan } from "../core/plan/plan.ts";
import type { ArtifactRef, Artifacts } from "../infra/store/index.ts";
import { planFrom1 } from "./plan-1.ts";
import { planFrom2 } from "./plan-2.ts";
import { type Steps, upgrade } from "./upgrade.ts";

const STEPS: Steps = { 1: planFrom1, 2: planFrom2 };

/** A plan of any release, in today's shape. `name` is what a message calls it. */
export function upgradePlan(stored: Plan, name = "The plan"): Plan {
  return upgrade(stored, planVersion(stored), PLAN_FORMAT_VERSION, STEPS, name);
}

/** For every plan that another run may have stored. */
export async function readPlan(artifacts: Artifacts, ref: ArtifactRef): Promise<Plan> {
  return upgradePlan(await artifacts.getJson<Plan>(ref), ref.key);
}

/** 0.2.0 wrote version 2, and called it 1. */
export function planVersion(stored: { formatVersion: number }): number {
  return stored.formatVersion === 1 && "physicalEmissionsKg" in stored ? 2 : stored.formatVersion;
}
