import type { ArtifactRef } from "../../core/artifact.ts";
import { InfeasibleError } from "../../core/errors.ts";
import type { ModelSummary } from "../../core/forecast/types.ts";
import type { Plan } from "../../core/plan/plan.ts";
import type { Problem } from "../../core/site/problem.ts";

/** The problem of the microgrids whose data is in one store, with what the solver does not know of them. */
export interface DayProblem extends Problem {
  notes: SiteNotes[];
  warnings: string[];
  degraded: string[];
  /** A `Prospect`, once the problem has been guided. */
  prospect?: ArtifactRef;
}

export interface SiteNotes {
  id: string;
  /** Where the case defines the microgrid. */
  place: string;
  /** By series. */
  learntSeries: Record<string, ModelSummary>;
  warnings: string[];
}

/** The plan, saying also how its series were learnt and what was amiss before the solve. */
export function withWarnings(plan: Plan, { notes, warnings, degraded }: DayProblem, alsoDegraded: string[] = []): Plan {
  const microgrids = plan.microgrids.map((microgrid) => {
    const own = notes.find(({ id }) => id === microgrid.id);
    if (!own || microgrid.remote) return microgrid;
    const learnt = new Map(Object.entries(own.learntSeries));
    const wind = { ...microgrid.wind, learnt: learnt.get("wind") };
    const series = microgrid.uncertain.series.map((one) => ({ ...one, learnt: learnt.get(one.id) }));
    return {
      ...microgrid,
      wind,
      uncertain: { ...microgrid.uncertain, series },
      warnings: [...microgrid.warnings, ...own.warnings],
    };
  });
  const reasons = [...(plan.degraded ?? []), ...alsoDegraded, ...degraded];
  return {
    ...plan,
    microgrids,
    warnings: [...plan.warnings, ...notes.flatMap((own) => own.warnings), ...warnings],
    degraded: reasons.length > 0 ? reasons : undefined,
  };
}

/** Points a message of infeasibility, which starts with a microgrid's id, at its place in the case. */
export function placed(error: unknown, { notes }: DayProblem): unknown {
  if (!(error instanceof InfeasibleError)) return error;
  const named = notes.filter(({ id }) => error.message.startsWith(`${id} `));
  const longest = named.sort((one, other) => other.id.length - one.id.length)[0];
  return longest ? new InfeasibleError(`${longest.place}  ${error.message}`) : error;
}
