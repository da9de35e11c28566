/** What the operator's page shows of one microgrid of a schedule. */
import { stat } from "node:fs/promises";
import { dirname, relative } from "node:path";
import { inputFiles } from "../../activities/case/open.ts";
import type { Snapshot } from "../../activities/inputs/snapshot.ts";
import { readManifest } from "../../activities/runs/manifest.ts";
import { resultRef } from "../../activities/runs/record.ts";
import { measuredPeaks } from "../../activities/schedules/measured.ts";
import { meansOver, type Point, pointsOf } from "../../core/live/digest.ts";
import type { Run } from "../../core/live/events.ts";
import { own, type SiteLayout } from "../../core/live/measurement.ts";
import { type PlanStep, plannedSeries, type Setpoints } from "../../core/live/setpoints.ts";
import { measuredIn, serviceAt } from "../../core/live/state.ts";
import { total } from "../../core/numbers.ts";
import { localPlans, type Plan } from "../../core/plan/plan.ts";
import { addDays, dayAt, dayStartMs, daysFromTo } from "../../core/series/horizon.ts";
import { MINUTE_MS } from "../../core/series/zone.ts";
import type { PeakCharge } from "../../core/site/problem.ts";
import { isPattern, pathsOnDisk } from "../../infra/files/patterns.ts";
import { Artifacts } from "../../infra/store/index.ts";
import type { Live } from "./index.ts";
import type { Plant } from "./plant.ts";

const RUNS_SHOWN = 8;
/** A reading older than this is not shown as the present one. */
const READING_LASTS_MS = 15 * MINUTE_MS;

export interface Course {
  series: string;
  dayAhead: Point[];
  /** From the replan in force, if there is one. */
  replanned: Point[];
  measured: Point[];
}

export interface InputAge {
  name: string;
  ageMs?: number;
  note?: string;
  isAmiss?: boolean;
}

export interface Overview {
  schedule: Plant["schedule"];
  nowMs: number;
  day: { name: string; startMs: number; endMs: number };
  sites: string[];
  site?: SiteLayout;
  plan?: Plan;
  now?: Setpoints;
  next?: Setpoints;
  /** The newest reading of each series. */
  readings: Record<string, number>;
  outOfService: string[];
  courses: Course[];
  peak?: Pick<PeakCharge, "price" | "period"> & { kw: number; isMeasured: boolean };
  /** Of the whole group, as its day-ahead plans expected. */
  saving?: { amount: number; days: number };
  inputs: InputAge[];
  runs: Run[];
}

export async function overviewOf(live: Live, plant: Plant, siteId?: string): Promise<Overview> {
  const nowMs = live.now();
  const { timezone } = plant.schedule;
  const name = dayAt(nowMs, timezone);
  const day = { name, startMs: dayStartMs(name, timezone), endMs: dayStartMs(addDays(name, 1), timezone) };
  const { sites = [] } = await plant.opened();
  const site = sites.find(({ id }) => id === siteId) ?? sites.at(0);
  const id = site?.id ?? "";
  const inForce = await plant.plans.inForce(nowMs);
  const span = { startMs: Math.min(inForce?.startMs ?? nowMs, nowMs - READING_LASTS_MS), endMs: nowMs + 1, timezone };
  const observed = await plant.reader.observed(span);
  const runs = await live.runs.of(plant.id);
  return {
    schedule: plant.schedule,
    nowMs,
    day,
    sites: sites.map((one) => one.id),
    site,
    plan: inForce?.plan,
    now: await plant.setpointsIfAny(nowMs),
    next: await plant.setpointsIfAny(inForce?.endMs ?? day.endMs),
    readings: measuredIn(observed, id),
    outOfService: [...serviceAt(observed.changes, id, span.endMs)].flatMap(([device, isIn]) => (isIn ? [] : [device])),
    courses: inForce ? await coursesOf(plant, id, day, inForce.plan) : [],
    peak: inForce && (await peakOf(plant, id, inForce, nowMs)),
    saving: await savingOf(plant, daysFromTo(`${name.slice(0, 8)}01`, name)),
    inputs: await inputAges(live, plant, runs),
    runs: runs.slice(0, RUNS_SHOWN),
  };
}

async function coursesOf(plant: Plant, id: string, day: Overview["day"], inForce: Plan): Promise<Course[]> {
  const pointsBySeries = (plan?: Plan) => {
    const part = plan && localPlans(plan).find((one) => one.id === id);
    const timed = (values: number[]) => values.map((value, at): Point => [Date.parse(plan?.times?.[at] ?? ""), value]);
    return new Map([...(part ? plannedSeries(part) : [])].map(([series, values]) => [series, timed(values)]));
  };
  const dayAhead = pointsBySeries(await plant.plans.dayAhead(day.name));
  const replanned = pointsBySeries(inForce.replan && inForce);
  const digests = await plant.reader.digests(day.startMs, day.endMs);
  const today = (points: Point[] = []) => points.filter(([ms]) => ms >= day.startMs && ms < day.endMs);
  return [...new Set([...dayAhead.keys(), ...replanned.keys()])].map((series) => ({
    series,
    dayAhead: today(dayAhead.get(series)),
    replanned: today(replanned.get(series)),
    measured: meansOver(today(pointsOf(digests, id, series)), 15 * MINUTE_MS, day.startMs),
  }));
}

async function peakOf(plant: Plant, id: string, { plan: { control } }: PlanStep, nowMs: number) {
  const site = own(control?.microgrids, id)?.site;
  if (!control || !site?.grid.peakCharge) return undefined;
  const { price, period, soFarKw } = site.grid.peakCharge;
  const measuredKw = (await measuredPeaks(plant.reader, [site], control.market.horizon, nowMs)).get(id);
  return { price, period, kw: measuredKw ?? soFarKw, isMeasured: measuredKw !== undefined };
}

async function savingOf(plant: Plant, days: string[]): Promise<Overview["saving"]> {
  const savings: number[] = [];
  for (const day of days) savings.push(...[await plant.plans.saving(day)].filter((saving) => saving !== undefined));
  return savings.length > 0 ? { amount: total(savings), days: savings.length } : undefined;
}

async function inputAges(live: Live, plant: Plant, runs: Run[]): Promise<InputAge[]> {
  const ageOf = (ms?: number) => (ms === undefined ? undefined : Date.now() - ms);
  const ageMs = ageOf(await plant.lastArrivalMs());
  const ages: InputAge[] = [{ name: "Measurements", ageMs, isAmiss: (ageMs ?? 0) > live.staleAfterMs }];
  for (const { file, fetchedAt, fault, credits } of await fetchedFeeds(live, runs)) {
    const name = file.replace(/ \(feed \w+\)$/, "");
    ages.push({
      name,
      ageMs: ageOf(Date.parse(fetchedAt)),
      note: fault ?? credits.join("; "),
      isAmiss: Boolean(fault),
    });
  }
  const { file } = await plant.opened();
  for (const path of file ? inputFiles(file) : [plant.schedule.casePath]) {
    const changedMs = async (match: string) => (await stat(match).catch(() => undefined))?.mtimeMs ?? [];
    const times = (await Promise.all((await pathsOnDisk([path])).map(changedMs))).flat();
    const note = times.length === 0 ? "It is missing." : file ? undefined : "It cannot be read; leeway check says why.";
    const name = relative(dirname(plant.schedule.casePath), path) + (isPattern(path) ? " (the newest)" : "");
    ages.push({ name, ageMs: times.length > 0 ? ageOf(Math.max(...times)) : undefined, note, isAmiss: Boolean(note) });
  }
  return ages;
}

/** As the last run that gave a plan found them. */
async function fetchedFeeds({ store }: Live, runs: Run[]): Promise<NonNullable<Snapshot["fetched"]>> {
  const last = runs.find(({ status }) => status === "completed" || status === "degraded");
  const manifest = last && (await readManifest(store, last.runId));
  const inputs = manifest && resultRef(manifest, "inputs");
  return (inputs && (await new Artifacts(store).getJson<Snapshot>(inputs)).fetched) ?? [];
}
