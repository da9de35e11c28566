import { readSeries, resolveDay, resolveOwner } from "../activities/case/day.ts";
import { checkWeather, loadHistory, planningMs } from "../activities/case/history.ts";
import type { CaseFile } from "../activities/case/open.ts";
import type { CaseDay, LocalMicrogrid } from "../core/case/day.ts";
import { horizonOf } from "../core/case/lay.ts";
import { learntSeries } from "../core/case/learnt.ts";
import { localMicrogrids } from "../core/case/walk.ts";
import type { Horizon } from "../core/series/horizon.ts";

export type CheckedOwner = Omit<CaseDay, "market"> & { market: { horizon: Horizon } };

type Findings = Pick<CaseDay, "notes" | "warnings">;

/** Reads all that a run of that day would read, histories and weather too, and so finds all that it would refuse. */
export async function checkCase(file: CaseFile, day: string | null): Promise<CaseDay> {
  const resolved = await resolveDay(file, day);
  return { ...resolved, ...merged([resolved, ...(await checkLearnt(file, day))]) };
}

/** The same for an owner's own case, which has no prices or lines, at the step that it states. */
export async function checkOwner(file: CaseFile, day: string | null): Promise<CheckedOwner> {
  const horizon = horizonOf(file, day);
  const microgrids: LocalMicrogrid[] = [];
  const findings: Findings[] = [{ notes: [], warnings: file.warnings }];
  for (const part of localMicrogrids(file.spec)) {
    microgrids.push(await resolveOwner(file, part.value.id, horizon));
    findings.push(await readSeries(file, part, horizon));
  }
  findings.push(...(await checkLearnt(file, day)));
  return { name: file.name, market: { horizon }, microgrids, tieLines: [], ...merged(findings) };
}

async function checkLearnt(file: CaseFile, day: string | null): Promise<Findings[]> {
  if (day === null) return [];
  const findings: Findings[] = [];
  for (const learnt of learntSeries(file.spec)) {
    const { notes, warnings } = await loadHistory(file, learnt, planningMs(file, day));
    findings.push({ notes, warnings });
    await checkWeather(file, learnt, { from: day, to: day });
  }
  return findings;
}

function merged(findings: Findings[]): Findings {
  const once = (key: keyof Findings) => [...new Set(findings.flatMap((each) => each[key]))];
  return { notes: once("notes"), warnings: once("warnings") };
}
