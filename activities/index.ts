import type { Client } from "@temporalio/client";
import type { Activities, SiteActivities } from "../workflows/stages/index.ts";
import type { OwnerActivities } from "../workflows/stages/owner.ts";
import type { Firing, RunRecord, TemporalActivities } from "../workflows/stages/runs.ts";
import { bidStages } from "./auction/stages.ts";
import { sizeStages } from "./backtest/sizes.ts";
import { backtestStages } from "./backtest/stages.ts";
import { forecastStages } from "./forecast/stages.ts";
import { feedStages } from "./inputs/feeds.ts";
import { inputStages } from "./inputs/stages.ts";
import { type OwnerWorker, ownerStages } from "./owners/stages.ts";
import { recordRun } from "./runs/index.ts";
import { allowedRun } from "./runtime/allowed.ts";
import type { Resources, Stages } from "./runtime/stage.ts";
import { claimDay } from "./schedules/claim.ts";
import { awaitDayBefore } from "./schedules/day-before.ts";
import { logbookOf } from "./schedules/logbook.ts";
import { publishStages } from "./schedules/publish.ts";
import { inviteStages } from "./solve/invite.ts";
import { problemStages } from "./solve/problem.ts";
import { solveStages } from "./solve/stages.ts";
import { studyStages } from "./study/stages.ts";

export function createStages(resources: Resources): Stages<Activities> {
  return {
    ...inputStages(resources),
    ...siteStages(resources),
    ...solveStages(resources),
    ...publishStages(resources),
    ...inviteStages(resources),
    ...bidStages(resources),
    ...backtestStages(resources),
    ...sizeStages(resources),
    ...studyStages(resources),
  };
}

export function createOwnerStages(resources: Resources, owner: OwnerWorker): Stages<OwnerActivities> {
  return ownerStages(resources, siteStages(resources), owner);
}

export function createTemporalStages({ artifacts }: Resources, client: Client): Stages<TemporalActivities> {
  const { store } = artifacts;
  return {
    claimDay: (firing: Firing) => claimDay(store, firing),
    awaitDayBefore: (wait, job) => awaitDayBefore(store, client, wait, job),
    dueReplan: ({ scheduleId, scheduledMs }: Firing) => logbookOf(store, scheduleId).plans.dueReplan(scheduledMs),
    async recordRun(run: RunRecord) {
      await recordRun(store, run, client);
      await allowedRun(store, run.runId).remove();
    },
  };
}

function siteStages(resources: Resources): Stages<SiteActivities> {
  return { ...feedStages(resources), ...forecastStages(resources), ...problemStages(resources) };
}
