import type { LearntSpec } from "../forecast/spec.ts";
import type { SeriesKind } from "../forecast/types.ts";
import type { DaysOff } from "../series/calendar.ts";
import { isLearnt } from "../site/devices/uncertain.ts";
import { refuse } from "./faults.ts";
import type { CaseSpec, MicrogridSpec } from "./schema.ts";
import { type Case, microgridById } from "./validate.ts";
import { type Located, localMicrogrids, seriesIn, uncertainIn } from "./walk.ts";

/** An uncertain series of a microgrid: `series` is a device's id or `load.CARRIER`. */
export interface SeriesName {
  id: string;
  series: string;
}

export type LearntSeries = SeriesName & Located<LearntSpec> & { kind: SeriesKind };

/** Every series that has a history. */
export function learntSeries(spec: CaseSpec): LearntSeries[] {
  return localMicrogrids(spec).flatMap((microgrid) => learntIn(microgrid));
}

export function learntIn(microgrid: Located<MicrogridSpec>): LearntSeries[] {
  return uncertainIn(microgrid).flatMap(({ series, kind, path, value }) =>
    isLearnt(value) ? [{ id: microgrid.value.id, series, kind: kind as SeriesKind, path, value }] : [],
  );
}

/** A microgrid's days off. The holidays that its tariffs list are its holidays too. */
export function daysOffOf(source: Case, id: string): DaysOff {
  const { spec } = source;
  const own = microgridById(source, id).value;
  const ofTariffs = seriesIn([spec.prices, own]).flatMap(({ value }) => value.tariff?.holidays ?? []);
  return {
    holidays: [...new Set([...(spec.holidays ?? []), ...ofTariffs])],
    closures: [...(spec.closures ?? []), ...(own.closures ?? [])],
  };
}

/** The ids of the microgrids whose `wind` is learnt. */
export function learnersOf(spec: CaseSpec): string[] {
  return learntSeries(spec).flatMap(({ id, series }) => (series === "wind" ? id : []));
}

export function learntSeriesNamed(source: Case, { id, series }: SeriesName): LearntSeries {
  const found = learntSeries(source.spec).find((each) => each.id === id && each.series === series);
  const { path } = microgridById(source, id);
  if (!found) refuse(source, [{ path, cause: `has no ${series} with a history to learn from.` }]);
  return found as LearntSeries;
}
