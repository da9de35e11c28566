import type { LearningSettings, SeriesHistory, Weather, WeatherColumn } from "../../core/forecast/index.ts";
import type { LearntSpec } from "../../core/forecast/spec.ts";
import type { ArtifactRef, Artifacts } from "../../infra/store/index.ts";

/** One learnt series as ingested: what every learning stage starts from. */
export interface IngestedSeries {
  id: string;
  series: string;
  /** The same for all models that could stand in for each other: one site, learnt in one way. */
  lineage: string;
  /** The first and last day to forecast. The history ends before the first. */
  from: string;
  to: string;
  timezone: string;
  stepMinutes: number;
  planAt: string;
  /** When the first day is planned, which is where the history ends. */
  plannedMs: number;
  learn: Omit<LearntSpec, "history" | "weather"> & { planBelowForecast?: boolean };
  settings: LearningSettings;
  /** Arrow tables. */
  history: ArtifactRef;
  /** The weather of the days to forecast, after that of the last weeks with their measurements. */
  weather: ArtifactRef;
  /** How the history was read. */
  notes: string[];
  warnings: string[];
}

/** What messages and progress call a series. */
export function labelOf({ id, series }: Pick<IngestedSeries, "id" | "series">): string {
  return series === "wind" ? id : `${id} ${series}`;
}

type Described = Omit<SeriesHistory, "startsMs" | "power" | "columns"> & { columns: Omit<WeatherColumn, "values">[] };

/** Stores a history, or weather alone, as an Arrow table. */
export function putSeriesTable(artifacts: Artifacts, kind: string, table: Weather & Partial<SeriesHistory>) {
  const { startsMs, power, columns, ...rest } = table;
  const named = columns.map((column, index) => [columnName(column, index), column.values]);
  const meta = { ...rest, columns: columns.map(({ name, site }) => ({ name, site })) };
  return artifacts.putTable(kind, { startsMs, ...(power && { power }), ...Object.fromEntries(named) }, meta);
}

export async function getSeriesTable<Table extends Weather>(artifacts: Artifacts, ref: ArtifactRef): Promise<Table> {
  const { columns: stored, meta } = await artifacts.getTable<Described>(ref);
  const columns = meta.columns.map((column, index) => ({ ...column, values: stored[columnName(column, index)] }));
  return { ...meta, startsMs: stored.startsMs, power: stored.power, columns } as Weather as Table;
}

/** Numbered, since a user's column may be called `power`, or the same as another. */
function columnName({ name, site }: Omit<WeatherColumn, "values">, index: number): string {
  return `${index + 1} ${site === undefined ? "" : `${site} `}${name}`;
}
