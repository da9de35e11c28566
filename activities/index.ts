import type { Client } from "@temporalio/client";
import { type RunRecord, recordRun } from "../infra/audit/index.ts";
import type { Log } from "../infra/log.ts";
import { backtestStages } from "./backtest.ts";
import { claimDay, type Firing } from "./claim.ts";
import { inputStages, ownerInputStages } from "./inputs.ts";
import { discreetly, type OwnerSettings, ownerStages, sharingStages } from "./owner.ts";
import { problemStages } from "./problem.ts";
import { publishStages } from "./publish.ts";
import { solveStages } from "./solve.ts";
import type { AsActivities, Resources } from "./stage.ts";
import { studyStages } from "./study.ts";
import { windStages } from "./wind.ts";

export type SiteActivities = AsActivities<ReturnType<typeof siteStages>>;
export type Activities = AsActivities<ReturnType<typeof createStages>>;
export type OwnerActivities = AsActivities<ReturnType<typeof createOwnerStages>>;
export type TemporalActivities = AsActivities<ReturnType<typeof createTemporalStages>>;

/** What a run calls, on either engine. */
export function createStages(resources: Resources) {
  return {
    ...inputStages(resources),
    ...siteStages(resources),
    ...solveStages(resources),
    ...publishStages(resources),
    ...sharingStages(resources),
    ...backtestStages(resources),
    ...studyStages(resources),
  };
}

/** All that an owner's worker offers. Each returns references, flows, multipliers or cost totals, and nothing else. */
export function createOwnerStages(resources: Resources, owner: OwnerSettings, log: Log) {
  const stages = {
    ...ownerInputStages(resources, owner.caseFile),
    ...siteStages(resources),
    ...ownerStages(resources, owner),
  };
  return discreetly(stages, log);
}

/** What the workflows around a run call. */
export function createTemporalStages({ artifacts: { store } }: Resources, client: Client) {
  return {
    claimDay: (firing: Firing) => claimDay(store, firing),
    recordRun: (run: RunRecord) => recordRun(store, run, client),
  };
}

/** From a day's inputs to its problem, wherever the microgrids' data is. */
function siteStages(resources: Resources) {
  return { ...windStages(resources), ...problemStages(resources) };
}
