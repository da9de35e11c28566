/**
 * An old run is audited by the workflows and the verifier that it was made with, so today's are free to change. Those of
 * 0.2.0 also serve 0.1.0.
 */
import { pathToFileURL } from "node:url";
import { PLAN_FORMAT_VERSION, type Plan } from "../core/plan/plan.ts";
import type { verifyPlan } from "../core/plan/verify-plan.ts";
import { builtFile } from "../infra/paths.ts";
import { checkFormatVersion } from "../infra/store/json.ts";
import { planVersion } from "./plan.ts";

const OLDEST = 2;

interface History {
  events?: {
    workflowExecutionStartedEventAttributes?: { memo?: { fields?: { workflowsVersion?: { data: string } } } };
  }[];
}

/** The module that a history, in Temporal's JSON form, replays against. Undefined for today's workflows. */
export function frozenWorkflows({ events }: History, today: number, name: string): string | undefined {
  const stated = events?.[0]?.workflowExecutionStartedEventAttributes?.memo?.fields?.workflowsVersion;
  return frozen("workflows", stated ? Number(atob(stated.data)) : OLDEST, today, name);
}

/** What checks a plan and its problem as they were stored. Undefined for today's verifier. */
export async function frozenVerifier(stored: Plan, name: string): Promise<typeof verifyPlan | undefined> {
  const path = frozen("verifier", planVersion(stored), PLAN_FORMAT_VERSION, name);
  return path && (await import(pathToFileURL(path).href)).verifyPlan;
}

function frozen(kind: string, version: number, today: number, name: string): string | undefined {
  checkFormatVersion(version, today, name);
  return version === today ? undefined : builtFile(`migrations/frozen/${kind}-${Math.max(OLDEST, version)}.js`);
}
