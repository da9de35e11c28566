import type { Client } from "@temporalio/client";
import type { Activities, SiteActivities } from "../workflows/stages/index.ts";
import type { OwnerActivities } from "../workflows/stages/owner.ts";
import type { Firing, RunRecord, TemporalActivities } from "../workflows/stages/runs.ts";
import { allowedRun } from "./allowed.ts";
import { backtestStages } from "./backtest.ts";
import { claimDay } from "./claim.ts";
import { awaitDayBefore } from "./day-before.ts";
import { feedStages } from "./feeds.ts";
import { dueReplan } from "./in-force.ts";
import { inputStages } from "./inputs.ts";
import { inviteStages } from "./invite.ts";
import { type OwnerWorker, ownerStages } from "./owner.ts";
import { problemStages } from "./problem.ts";
import { publishStages } from "./publish.ts";
import { releasedCoordinatorStages, releasedOwnerStages } from "./released-owners.ts";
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
    ...inviteStages(resources),
    ...releasedCoordinatorStages,
    ...backtestStages(resources),
    ...studyStages(resources),
  };
}

export function createOwnerStages(resources: Resources, owner: OwnerWorker): Stages<OwnerActivities> {
  return { ...releasedOwnerStages, ...ownerStages(resources, siteStages(resources), owner) };
}

export function createTemporalStages({ artifacts }: Resources, client: Client): Stages<TemporalActivities> {
  const { store } = artifacts;
  return {
    claimDay: (firing: Firing) => claimDay(store, firing),
    awaitDayBefore: (wait, job) => awaitDayBefore(store, client, wait, job),
    dueReplan: (firing: Firing) => dueReplan(artifacts, firing),
    async recordRun(run: RunRecord) {
      await recordRun(store, run, client);
      await allowedRun(store, run.runId).remove();
    },
  };
}

function siteStages(resources: Resources): Stages<SiteActivities> {
  return { ...feedStages(resources), ...windStages(resources), ...problemStages(resources) };
}
