import type { LearntSpec } from "../forecast/spec.ts";
import type { SeriesKind } from "../forecast/types.ts";
import { isLearnt } from "../site/devices/uncertain.ts";
import { refuse } from "./faults.ts";
import type { CaseSpec } from "./schema.ts";
import { type Case, microgridById } from "./validate.ts";
import { type Located, localMicrogrids } from "./walk.ts";

/** An uncertain series of a microgrid: `series` is a device's id or `load.CARRIER`. */
export interface SeriesName {
  id: string;
  series: string;
}

export type LearntSeries = SeriesName & Located<LearntSpec> & { kind: SeriesKind };

/** Every series that has a history. */
export function learntSeries(spec: CaseSpec): LearntSeries[] {
  return localMicrogrids(spec).flatMap(({ path, value: { id, wind } }): LearntSeries[] =>
    isLearnt(wind) ? [{ id, series: "wind", kind: "wind", path: [...path, "wind"], value: wind }] : [],
  );
}

export function learntSeriesNamed(source: Case, { id, series }: SeriesName): LearntSeries {
  const found = learntSeries(source.spec).find((each) => each.id === id && each.series === series);
  const { path } = microgridById(source, id);
  if (!found) refuse(source, [{ path, cause: `has no ${series} with a history to learn from.` }]);
  return found as LearntSeries;
}
