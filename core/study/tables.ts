import { csvText } from "../csv.ts";
import { mean } from "../numbers.ts";
import type { Experiment } from "./design.ts";
import type { Costs, StudyTables } from "./result.ts";
import type { TrialPart, TrialResult } from "./trial.ts";
import type { StudiedSite } from "./wind.ts";

export function fillTables(
  sites: readonly StudiedSite[],
  experiments: readonly Experiment<TrialResult>[],
): StudyTables {
  const tables: StudyTables = {
    intervals: sites.flatMap((site) => site.intervals),
    intervalDays: sites.flatMap((site) => site.intervalDays),
    distributions: sites.flatMap((site) => site.distributions),
    generator: sites.flatMap((site) => site.generator),
    samples: [],
    methods: [],
    times: [],
    trading: [],
  };
  for (const experiment of experiments) addRows(tables, experiment);
  return tables;
}

/** The tables that have rows, by file name. An empty cell stands for null. */
export function studyCsvs(tables: StudyTables): Record<string, string> {
  const filled = Object.entries<object[]>({ ...tables }).filter(([, rows]) => rows.length > 0);
  return Object.fromEntries(
    filled.map(([name, rows]) => [
      csvName(name),
      csvText([Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map((cell) => cell ?? ""))]),
    ]),
  );
}

function csvName(table: string): string {
  return `${table.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}.csv`;
}

function addRows(tables: StudyTables, { label, trials }: Experiment<TrialResult>): void {
  if (label.table === "samples") {
    const { table, ...row } = label;
    tables[table].push({ ...row, ...costsOf(trials, 0) });
  } else if (label.table === "methods") {
    const { table, ...row } = label;
    tables[table].push({ ...row, ...costsOf(trials, 0) });
  } else if (label.table === "times") {
    const { table, ...row } = label;
    const [trial] = trials;
    const { seconds = null, gap = null } = trial.status === "infeasible" ? {} : trial;
    tables[table].push({ ...row, seconds, gap, status: trial.status });
  } else {
    const { table, microgrids, ...row } = label;
    tables[table].push(
      ...microgrids.map((microgrid, part) => ({
        ...row,
        microgrid,
        ...itemsOf(trials, part),
        ...costsOf(trials, part),
      })),
    );
  }
}

function costsOf(trials: readonly TrialResult[], part: number): Costs {
  return {
    worstCaseCost: meanOf(trials, part, ({ worstCaseCost }) => worstCaseCost),
    emissionsKg: meanOf(trials, part, ({ emissionsKg }) => emissionsKg),
    settledCost: meanOf(trials, part, ({ settled }) => settled?.cost),
    settledEmissionsKg: meanOf(trials, part, ({ settled }) => settled?.emissionsKg),
  };
}

function itemsOf(trials: readonly TrialResult[], part: number) {
  const item = (pick: (costs: TrialPart["costs"]) => number) => meanOf(trials, part, ({ costs }) => pick(costs));
  return {
    externalCost: item((costs) => costs.dayAheadGrid + costs.realTimeGrid + costs.gas),
    exchangeCost: item((costs) => costs.exchange),
    deviceCost: item((costs) => costs.devices + costs.curtailment + costs.unserved + costs.margin),
    carbonCost: item((costs) => costs.carbon),
  };
}

/** A mean over only the feasible days could not be compared with its neighbours. */
function meanOf(
  trials: readonly TrialResult[],
  part: number,
  pick: (part: TrialPart) => number | undefined,
): number | null {
  const values = trials.map((trial) => (trial.status === "infeasible" ? undefined : pick(trial.parts[part])));
  return values.every((value) => value !== undefined) ? mean(values) : null;
}
