import { DateTime } from "luxon";
import type { IngestedSeries } from "../activities/forecast/series.ts";
import type { SiteForecast } from "../activities/forecast/stages.ts";
import { readGivenBids } from "../activities/schedules/bids.ts";
import type { CaseDay } from "../core/case/index.ts";
import { InputError } from "../core/errors.ts";
import type { Plan } from "../core/plan/plan.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { ArtifactRef } from "../infra/store/index.ts";
import { ingestDays } from "../workflows/forecast.ts";
import { ingestDay } from "../workflows/prepare.ts";
import { DEFAULT_OWNER_TIMEOUT_SECONDS } from "../workflows/requests.ts";
import type { Replan } from "../workflows/stages/problem.ts";
import { type Session, type SessionOptions, withSession } from "./session.ts";

export interface PlanOptions extends SessionOptions, Partial<SolveSettings> {
  /** YYYY-MM-DD. Default: tomorrow in the case's zone, or none if every series is inline. */
  day?: string;
  /** Default: 1. */
  seed?: number;
  /** How long an owner apart may take to answer before the others go on without it. */
  ownerTimeoutSeconds?: number;
  /** For a case with an auction: the path of its bids.csv, or of the volumes that were accepted. */
  bids?: string;
}

export interface ForecastOptions extends SessionOptions {
  /** The first and last day, as YYYY-MM-DD. Only history before the first is learnt from. */
  from: string;
  to: string;
  /** `wind` (the default), `solar`, `load.CARRIER` or a device's id. */
  series?: string;
  /** Default: 1. */
  seed?: number;
}

/** Plans one day of a case file, as `leeway run` does, and gives the verified plan. */
export function planDay(caseFile: string, options: PlanOptions = {}): Promise<Plan> {
  return withSession(options, (session) => runPlan(session, caseFile, options));
}

export async function runPlan(
  session: Session,
  caseFile: string,
  options: PlanOptions,
  replan?: Replan,
): Promise<Plan> {
  if (options.day !== undefined) checkDays(options.day);
  const { casePath, inputs, defaultDay, apart, hasAuction } = await session.snapshot(caseFile);
  const { day = defaultDay, seed = 1, ownerTimeoutSeconds = DEFAULT_OWNER_TIMEOUT_SECONDS } = options;
  const settings = solveSettings(options);
  checkOwnersApart(caseFile, apart, options);
  if (!replan && hasAuction !== (options.bids !== undefined)) {
    const advice = "It has an `auction`, so a day is planned around what was accepted. Give --bids, from leeway bid.";
    throw new InputError(`${caseFile}  ${hasAuction ? advice : "It has no `auction`, which --bids needs."}`);
  }
  const bids = options.bids && (await session.artifacts.putJson("given-bids", await readGivenBids(options.bids)));
  // The services are asked once, here. The run then finds their replies in the store.
  if (day)
    await session.withFeeds(inputs, { from: day, to: day, isPlan: true, isReplan: replan && true, refresh: true });
  const request = {
    casePath,
    inputs,
    day,
    settings,
    seed,
    ownerTimeoutSeconds,
    ...(replan && { replan }),
    ...(bids && { bids }),
  };
  const result = await session.run(replan ? "replan" : "plan", request, async (activities) => {
    const ingested = await ingestDay(activities, request);
    await tellNotes(session, [ingested.day, ...ingested.sites], options);
  });
  const plan = await session.artifacts.getJson<Plan>(result.plan);
  for (const taskQueue of result.undelivered) {
    options.onNote?.(`The owner on task queue ${taskQueue} agreed to this plan but did not take its schedule.`);
  }
  return plan;
}

/** Forecasts one series, by default the wind, at each microgrid that has a history of it, as `leeway forecast` does. */
export function forecastWind(caseFile: string, options: ForecastOptions): Promise<SiteForecast[]> {
  return withSession(options, async (session) => {
    checkDays(options.from, options.to);
    const { casePath, inputs, learnt } = await session.snapshot(caseFile, options);
    const { from, to, seed = 1, series = "wind" } = options;
    const names = [...new Set(learnt.map((each) => each.series))];
    if (!names.includes(series)) {
      const advice =
        names.length > 0 ? `. Give --series as ${names.join(" or ")}` : ", so there is nothing to forecast";
      throw new InputError(`${caseFile}  No microgrid has ${series} with a "history"${advice}.`);
    }
    const request = { casePath, inputs, from, to, seed, series };
    const { forecasts } = await session.run("forecast", request, async (activities) =>
      tellNotes(session, await ingestDays(activities, request), options),
    );
    return Promise.all(forecasts.map((forecast) => session.artifacts.getJson<SiteForecast>(forecast)));
  });
}

export function checkDays(first: string, last = first): void {
  for (const day of [first, last]) {
    if (!DateTime.fromFormat(String(day), "yyyy-MM-dd", { zone: "UTC" }).isValid) {
      throw new InputError(`"${day}" is not a day of the calendar written as YYYY-MM-DD.`);
    }
  }
  if (first > last) throw new InputError(`The first day, ${first}, is after the last, ${last}.`);
}

export function solveSettings(options: Partial<SolveSettings>): SolveSettings {
  const { coordination = "admm", algorithm = "fast", gap, timeLimitSeconds } = options;
  return { coordination, algorithm, gap, timeLimitSeconds };
}

export function checkOwnersApart(
  caseFile: string,
  apart: string[],
  options: Pick<PlanOptions, "engine" | "coordination">,
) {
  if (apart.length === 0) return;
  const fact = `${caseFile}  The data of ${apart.join(", ")} is kept by an owner's worker`;
  if (options.engine === "inline") throw new InputError(`${fact}, which only Temporal reaches. Drop --engine inline.`);
  if (options.coordination === "central")
    throw new InputError(`${fact}, and --coordination central needs it all in one place.`);
}

/** Says how the data files were read. */
export async function tellNotes(
  { artifacts }: Session,
  read: ArtifactRef[],
  { onNote }: SessionOptions,
): Promise<void> {
  const parts = await Promise.all(read.map((ref) => artifacts.getJson<CaseDay | IngestedSeries>(ref)));
  for (const note of new Set(parts.flatMap(({ notes }) => notes))) onNote?.(note);
}
