import type { Client } from "@temporalio/client";
import type { Log } from "../infra/log.ts";
import type { Activities, OwnerActivities, SiteActivities } from "../workflows/stages/index.ts";
import type { Firing, RunRecord, TemporalActivities } from "../workflows/stages/runs.ts";
import { backtestStages } from "./backtest.ts";
import { claimDay } from "./claim.ts";
import { feedStages } from "./feeds.ts";
import { inputStages, ownerInputStages } from "./inputs.ts";
import { discreetly, type OwnerSettings, ownerStages, sharingStages } from "./owner.ts";
import { problemStages } from "./problem.ts";
import { publishStages } from "./publish.ts";
import { recordRun } from "./runs/index.ts";
import { solveStages } from "./solve.ts";
import type { Resources, Stages } from "./stage.ts";
import { studyStages } from "./study.ts";
import { windStages } from "./wind.ts";

export function createStages(resources: Resources): Stages<Activities> {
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

export function createOwnerStages(resources: Resources, owner: OwnerSettings, log: Log): Stages<OwnerActivities> {
  const stages = {
    ...ownerInputStages(resources, owner.caseFile),
    ...siteStages(resources),
    ...ownerStages(resources, owner),
  };
  return discreetly(stages, log);
}

export function createTemporalStages({ artifacts: { store } }: Resources, client: Client): Stages<TemporalActivities> {
  return {
    claimDay: (firing: Firing) => claimDay(store, firing),
    recordRun: (run: RunRecord) => recordRun(store, run, client),
  };
}

function siteStages(resources: Resources): Stages<SiteActivities> {
  return { ...feedStages(resources), ...windStages(resources), ...problemStages(resources) };
}
