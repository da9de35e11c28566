import type { SeriesHistory } from "../../core/forecast/index.ts";
import { DAY_MS } from "../../core/series/zone.ts";
import type { ArtifactRef, Artifacts } from "../../infra/store/index.ts";
import { recordAt } from "../../infra/store/index.ts";
import type { FoundModel } from "../../workflows/stages/forecast.ts";
import { getSeriesTable, type IngestedSeries } from "./series.ts";

interface Entry {
  model: ArtifactRef;
  history: ArtifactRef;
  /** Where its training stopped. */
  untilMs: number;
}

/** Files a model under its lineage and the first day that it may serve. */
export function keepModel({ store }: Artifacts, site: IngestedSeries, model: ArtifactRef): Promise<void> {
  return recordAt<Entry>(store, folderOf(site) + site.from).write({
    model,
    history: site.history,
    untilMs: site.plannedMs,
  });
}

export async function findModel(artifacts: Artifacts, site: IngestedSeries): Promise<FoundModel> {
  const days = (await artifacts.store.list(folderOf(site))).map((key) => key.slice(folderOf(site).length));
  for (const day of days.filter((first) => first <= site.from).reverse()) {
    const entry = await recordAt<Entry>(artifacts.store, folderOf(site) + day).read();
    // A schedule may have planned this day later than this run does, and so have seen more.
    if (!entry || entry.untilMs > site.plannedMs || !(await artifacts.isIntact(entry.model))) continue;
    const { model, history } = entry;
    const isYoung = Date.parse(site.to) - Date.parse(day) <= site.learn.maxModelAgeDays * DAY_MS;
    return { model, isCurrent: isYoung && (await isStillTrue(artifacts, history, site.history)) };
  }
  return { isCurrent: false };
}

function folderOf({ lineage }: IngestedSeries): string {
  return `wind-models/${lineage}/`;
}

async function isStillTrue(artifacts: Artifacts, then: ArtifactRef, now: ArtifactRef): Promise<boolean> {
  if (then.sha256 === now.sha256) return true;
  if (!(await artifacts.isIntact(then))) return false;
  return continues(await getSeriesTable(artifacts, then), await getSeriesTable(artifacts, now));
}

/**
 * Whether `later` is `earlier` as an operator's file grows: rows added at the end, and perhaps dropped at the start.
 * Gaps at the very end of `earlier` could not yet be filled from both sides, so its last day is not compared.
 */
export function continues(earlier: SeriesHistory, later: SeriesHistory): boolean {
  if (later.startsMs[0] < earlier.startsMs[0]) return false;
  const rowAt = new Map(Array.from(later.startsMs, (startMs, row) => [startMs, row]));
  const pairs = [
    [earlier.power, later.power],
    ...earlier.columns.map(({ values }, index) => [values, later.columns[index].values]),
  ];
  const lastMs = earlier.startsMs[earlier.startsMs.length - 1] - DAY_MS;
  let shared = 0;
  for (let row = 0; earlier.startsMs[row] <= lastMs; row++) {
    const laterRow = rowAt.get(earlier.startsMs[row]);
    if (laterRow === undefined) continue;
    // A difference with NaN is no difference: a gap that has since been filled makes no model wrong.
    if (pairs.some(([then, now]) => Math.abs(then[row] - now[laterRow]) > 1e-9)) return false;
    shared++;
  }
  return shared >= earlier.startsMs.length / 2;
}
