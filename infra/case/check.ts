import type { CaseDay } from "../../core/case/day.ts";
import { resolveDay } from "./day.ts";
import type { CaseFile } from "./open.ts";
import { loadWeather, loadWindHistory } from "./wind.ts";

/** Reads all that a run of that day would read, wind histories and weather too, and so finds all that it would refuse. */
export async function checkCase(file: CaseFile, day: string | null): Promise<CaseDay> {
  const resolved = await resolveDay(file, day);
  const notes = new Set(resolved.notes);
  for (const entry of resolved.microgrids) {
    if (!("learn" in entry) || day === null) continue;
    for (const note of (await loadWindHistory(file, entry.id, day)).notes) notes.add(note);
    await loadWeather(file, entry.id, day, day);
  }
  return { ...resolved, notes: [...notes] };
}
