import { readSeries, resolveDay, resolveOwner } from "../activities/case/day.ts";
import type { CaseFile } from "../activities/case/open.ts";
import { loadWeather, loadWindHistory } from "../activities/case/wind.ts";
import type { CaseDay, LocalMicrogrid } from "../core/case/day.ts";
import { horizonOf } from "../core/case/lay.ts";
import { localMicrogrids } from "../core/case/walk.ts";
import type { Horizon } from "../core/series/horizon.ts";

export type CheckedOwner = Omit<CaseDay, "market"> & { market: { horizon: Horizon } };

/** Reads all that a run of that day would read, wind histories and weather too, and so finds all that it would refuse. */
export async function checkCase(file: CaseFile, day: string | null): Promise<CaseDay> {
  const resolved = await resolveDay(file, day);
  const notes = [...resolved.notes, ...(await checkWind(file, resolved.microgrids, day))];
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
  notes.push(...(await checkWind(file, microgrids, day)));
  const { name, warnings } = file;
  return { name, market: { horizon }, microgrids, tieLines: [], warnings, notes: [...new Set(notes)] };
}

async function checkWind(file: CaseFile, microgrids: CaseDay["microgrids"], day: string | null): Promise<string[]> {
  const notes: string[] = [];
  for (const entry of microgrids) {
    if (!("learn" in entry) || day === null) continue;
    notes.push(...(await loadWindHistory(file, entry.id, day)).notes);
    await loadWeather(file, entry.id, day, day);
  }
  return notes;
}
