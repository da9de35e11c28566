import { readSeries, resolveDay, resolveOwner } from "../activities/case/day.ts";
import { checkWeather, loadHistory, planningMs } from "../activities/case/history.ts";
import type { CaseFile } from "../activities/case/open.ts";
import type { CaseDay, LocalMicrogrid } from "../core/case/day.ts";
import { horizonOf } from "../core/case/lay.ts";
import { learntSeries } from "../core/case/learnt.ts";
import { localMicrogrids } from "../core/case/walk.ts";
import type { Horizon } from "../core/series/horizon.ts";

export type CheckedOwner = Omit<CaseDay, "market"> & { market: { horizon: Horizon } };

/** Reads all that a run of that day would read, histories and weather too, and so finds all that it would refuse. */
export async function checkCase(file: CaseFile, day: string | null): Promise<CaseDay> {
  const resolved = await resolveDay(file, day);
  const notes = [...resolved.notes, ...(await checkLearnt(file, day))];
  return { ...resolved, notes: [...new Set(notes)] };
}

/** The same for an owner's own case, which has no prices or lines, at the step that it states. */
export async function checkOwner(file: CaseFile, day: string | null): Promise<CheckedOwner> {
  const horizon = horizonOf(file, day);
  const microgrids: LocalMicrogrid[] = [];
  const notes: string[] = [];
  for (const part of localMicrogrids(file.spec)) {
    microgrids.push(await resolveOwner(file, part.value.id, horizon));
    notes.push(...(await readSeries(file, part, horizon)).notes);
  }
  notes.push(...(await checkLearnt(file, day)));
  const { name, warnings } = file;
  return { name, market: { horizon }, microgrids, tieLines: [], warnings, notes: [...new Set(notes)] };
}

async function checkLearnt(file: CaseFile, day: string | null): Promise<string[]> {
  if (day === null) return [];
  const notes: string[] = [];
  for (const learnt of learntSeries(file.spec)) {
    const history = await loadHistory(file, learnt, planningMs(file, day));
    notes.push(...history.warnings, ...history.notes);
    await checkWeather(file, learnt, { from: day, to: day });
  }
  return notes;
}
