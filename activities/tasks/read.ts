/** Parses a case and its files from a snapshot. The host gives the bytes of each file. */

import { relative } from "node:path";
import { feedsIn } from "../../core/case/feeds.ts";
import { type CaseDay, isRemote } from "../../core/case/index.ts";
import { learntSeries, learntSeriesNamed } from "../../core/case/learnt.ts";
import type { Surroundings } from "../../core/case/resolve.ts";
import { microgridById } from "../../core/case/validate.ts";
import { errorNamed } from "../../core/failures.ts";
import type { Digest } from "../../core/live/digest.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { addDays } from "../../core/series/horizon.ts";
import { type Named, resized, sizedIn } from "../../core/sizing/resize.ts";
import type { Size } from "../../core/sizing/result.ts";
import { decodeJson } from "../../infra/store/json.ts";
import { askHost } from "../../infra/threads/ask-host.ts";
import type { SeriesDays } from "../../workflows/stages/forecast.ts";
import type { StudyDaysAsked } from "../../workflows/stages/study.ts";
import type { Additions } from "../case/additions.ts";
import * as earlier from "../case/earlier.ts";
import * as gate from "../case/gate.ts";
import * as cases from "../case/index.ts";
import * as later from "../case/later.ts";
import * as past from "../case/past.ts";
import { priceWarnings } from "../case/prices.ts";
import * as study from "../case/study-days.ts";

export { judgeTable } from "../../infra/feeds/judge.ts";

/** A snapshot, known by its hash. */
export interface CaseSource {
  id: string;
  casePath: string;
  additions?: Additions;
}

/** A file as it was found: its bytes, or why it could not be read. */
export type Found<Content> = { content: Content } | { fault: { name: string; message: string; code?: string } };

let last: { id: string; file: cases.CaseFile } | undefined;

export async function listFiles({ casePath }: Pick<CaseSource, "casePath">) {
  const file = await cases.openCaseAlone(nameOf(casePath), readFromHost);
  return { named: cases.inputFiles(file), feeds: feedsIn(file.spec), learns: learntSeries(file.spec).length > 0 };
}

export async function describeCase({ source, nowMs }: { source: CaseSource; nowMs: number }) {
  const file = await open(source);
  return {
    name: file.name,
    timezone: file.spec.timezone,
    defaultDay: cases.defaultDay(file, new Date(nowMs)),
    learnt: learntSeries(file.spec).map(({ id, series }) => ({ id, series })),
    /** The microgrids whose owners keep their data. */
    apart: file.spec.microgrids.filter(isRemote).map(({ id }) => id),
    hasAuction: file.spec.auction !== undefined,
  };
}

export async function describeDevice({ source, named }: { source: CaseSource; named: Named }) {
  return sizedIn(await open(source), named);
}

export async function resizeCase({ source, named, size }: { source: CaseSource; named: Named; size: Size }) {
  return JSON.stringify(resized(await open(source), named, size));
}

export async function resolveDay(asked: { source: CaseSource; day: string | null; isBid?: boolean }): Promise<CaseDay> {
  const { source, day, isBid } = asked;
  const file = await open(source);
  const resolved = await (isBid && day ? later.unpricedDay(file, day) : cases.resolveDay(file, day));
  if (!file.estimate || day === null) return resolved;
  // The weather is read here too, so that the day lists all that was estimated.
  for (const learnt of learntSeries(file.spec)) await cases.checkWeather(file, learnt, { from: day, to: day });
  return { ...resolved, degraded: [...file.degraded] };
}

export async function resolveOwner(input: {
  source: CaseSource;
  ids: string[];
  horizon: Horizon;
  group: Surroundings;
}) {
  const { source, ids, horizon, group } = input;
  const file = await open(source);
  const microgrids = await Promise.all(ids.map((id) => cases.resolveOwner(file, id, horizon, group)));
  const read = await Promise.all(ids.map((id) => cases.readSeries(file, microgridById(file, id), horizon)));
  return { microgrids, warnings: [...new Set(read.flatMap(({ warnings }) => warnings))] };
}

/** A series' history as it stood when `from` was planned, and the record that its forecasts until `to` read. */
export async function readLearnt({ source, ...days }: { source: CaseSource } & Omit<SeriesDays, "inputs">) {
  const { id, series, from, to, plannedAt, knownUntil } = days;
  const file = await open(source);
  const { timezone, stepMinutes, planAt } = file.spec;
  const learnt = learntSeriesNamed(file, { id, series });
  const { history: _history, weather: _weather, ...learn } = learnt.value;
  const plannedMs = plannedAt ? Date.parse(plannedAt) : cases.planningMs(file, from);
  const knownUntilMs = knownUntil ? Date.parse(knownUntil) : from === to ? plannedMs : cases.planningMs(file, to);
  const { notes, warnings, ...history } = await cases.loadHistory(file, learnt, Math.min(plannedMs, knownUntilMs));
  const record = await cases.loadRecord(file, learnt, history, { ...days, knownUntilMs });
  const times = { planAt, plannedMs: Math.min(plannedMs, knownUntilMs) };
  return { caseName: file.name, series, timezone, stepMinutes, ...times, learn, notes, warnings, history, record };
}

export async function readStudyDay({ source, day }: { source: CaseSource; day: string }) {
  return study.readStudyDay(await open(source), day);
}

export async function readPastDay({ source, day, isLooking }: { source: CaseSource; day: string; isLooking: boolean }) {
  return past.readPastDay(await open(source), day, isLooking);
}

export async function earlierDays({ source, day }: { source: CaseSource; day: string }) {
  return earlier.earlierDays(await open(source), day);
}

export async function gateOf({ source, day }: { source: CaseSource; day: string }) {
  return gate.gateOf(await open(source), day);
}

export async function beforePrices({ source, day }: { source: CaseSource; day: string }) {
  const file = await open(source);
  const price = file.spec.auction?.price;
  const warnings = price ? await priceWarnings(file, price, addDays(day, -1)) : [];
  return { ...(await gate.beforePrices(file, day)), warnings };
}

export async function laterDays({ source, ...asked }: { source: CaseSource } & later.LaterAsked) {
  return later.laterDays(await open(source), asked);
}

export async function chooseStudyDays({ source, ...asked }: { source: CaseSource } & StudyDaysAsked) {
  return study.chooseStudyDays(await open(source), asked);
}

export async function readHeldOut({
  source,
  id,
  from,
  to,
}: {
  source: CaseSource;
  id: string;
  from: string;
  to: string;
}) {
  return study.readHeldOut(await open(source), id, from, to);
}

async function open({ id, casePath, additions }: CaseSource): Promise<cases.CaseFile> {
  if (last?.id === id) return last.file;
  const digests: Digest[] = [];
  for (const path of additions?.measured ?? []) digests.push(decodeJson(await readFromHost(path), path));
  last = { id, file: { ...(await cases.openCase(nameOf(casePath), readFromHost)), ...additions, digests } };
  return last.file;
}

/** Messages call the case by the shorter of its two paths. */
function nameOf(casePath: string): string {
  const fromHere = relative(process.cwd(), casePath);
  return fromHere.length < casePath.length ? fromHere : casePath;
}

async function readFromHost(path: string): Promise<Uint8Array> {
  const found = await askHost<Found<Uint8Array>>(path);
  if ("content" in found) return found.content;
  throw Object.assign(errorNamed(found.fault), { code: found.fault.code });
}
