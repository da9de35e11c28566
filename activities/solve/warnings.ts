import type { ArtifactRef } from "../../core/artifact.ts";
import { InfeasibleError } from "../../core/errors.ts";
import type { ModelSummary } from "../../core/forecast/types.ts";
import { nameAmount, total } from "../../core/numbers.ts";
import { localPlans, type Plan } from "../../core/plan/plan.ts";
import { numbersOf } from "../../core/plan/schedule.ts";
import { carrierColumn } from "../../core/site/plant.ts";
import type { Problem } from "../../core/site/problem.ts";
import { nameCarrier } from "../../core/site/wording.ts";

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
  const reasons = [...(plan.degraded ?? []), ...alsoDegraded, ...degraded, ...unsupplied(plan)];
  return {
    ...plan,
    microgrids,
    warnings: [...plan.warnings, ...notes.flatMap((own) => own.warnings), ...warnings],
    degraded: reasons.length > 0 ? reasons : undefined,
  };
}

/** Load that a plan leaves unserved even at the forecast, unless its case puts a price on that and has all its devices. */
function unsupplied(plan: Plan): string[] {
  return localPlans(plan).flatMap(({ id, load, schedule, prices }) => {
    const { control, stepMinutes } = plan;
    const out = control?.microgrids[id].site.devices.flatMap((spec) => (spec.available === false ? spec.id : [])) ?? [];
    if (out.length === 0 && (control?.market.isUnservedPriced || prices?.unserved !== undefined)) return [];
    const cause = out.length > 0 ? `, with ${out.join(" and ")} out of service` : "";
    return Object.keys(load).flatMap((carrier) => {
      const kwh = (total(numbersOf(schedule)[carrierColumn(carrier, "Unserved")] ?? []) * stepMinutes) / 60;
      return kwh > 0
        ? `${nameCarrier(carrier)} cannot be supplied at ${id}: ${nameAmount(kwh)} kWh are missing${cause}.`
        : [];
    });
  });
}

/** Points a message of infeasibility, which starts with a microgrid's id, at its place in the case. */
export function placed(error: unknown, { notes }: DayProblem): unknown {
  if (!(error instanceof InfeasibleError)) return error;
  const named = notes.filter(({ id }) => error.message.startsWith(`${id} `));
  const longest = named.sort((one, other) => other.id.length - one.id.length)[0];
  return longest ? new InfeasibleError(`${longest.place}  ${error.message}`) : error;
}
