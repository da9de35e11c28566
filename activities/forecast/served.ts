import type { Artifacts } from "../../infra/store/index.ts";
import type { TrainedSeries } from "../../workflows/stages/forecast.ts";
import type { Served } from "../tasks/control.ts";
import type { IngestedSeries } from "./series.ts";
import { forecastSource } from "./stages.ts";

/** Learnt series as a thread is told of them. */
export function servedOf(artifacts: Artifacts, trained: readonly TrainedSeries[]): Promise<Served[]> {
  return Promise.all(
    trained.map(async (one) => {
      const { id, series } = await artifacts.getJson<IngestedSeries>(one.site);
      return { id, series, key: keyOf(one) };
    }),
  );
}

/** Answers a thread that asks for one of them. */
export function hostOf(artifacts: Artifacts, trained: readonly TrainedSeries[]) {
  return (key: string) => forecastSource(artifacts, trained.find((one) => keyOf(one) === key) as TrainedSeries);
}

function keyOf({ site, model }: TrainedSeries): string {
  return `${site.sha256} ${model.sha256}`;
}
