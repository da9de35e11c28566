import type { Artifacts } from "../infra/store/index.ts";
import type { SiteWind } from "../workflows/stages/wind.ts";
import type { Served } from "./tasks/control.ts";
import { forecastSource } from "./wind.ts";
import type { WindSite } from "./wind-site.ts";

/** Learnt series as a thread is told of them. */
export function servedOf(artifacts: Artifacts, winds: readonly SiteWind[]): Promise<Served[]> {
  return Promise.all(
    winds.map(async (wind) => {
      const { id, series = "wind" } = await artifacts.getJson<WindSite>(wind.site);
      return { id, series, key: keyOf(wind) };
    }),
  );
}

/** Answers a thread that asks for one of them. */
export function hostOf(artifacts: Artifacts, winds: readonly SiteWind[]) {
  return (key: string) => forecastSource(artifacts, winds.find((wind) => keyOf(wind) === key) as SiteWind);
}

function keyOf({ site, model }: SiteWind): string {
  return `${site.sha256} ${model.sha256}`;
}
