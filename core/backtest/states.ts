/** How one day of a backtest hands on to the next. */

import { stateAfter } from "../contracts/index.ts";
import { withOwed } from "../control/guide.ts";
import type { Learnt } from "../decide/knowledge.ts";
import { openEnded, withForecasts } from "../decide/knowledge.ts";
import { overMidnight } from "../plan/carry-over.ts";
import { addDays } from "../series/horizon.ts";
import { readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import { startFrom } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import type { PastDay } from "./past.ts";

export function startedFrom(problem: Problem, states: readonly SiteState[]): Problem {
  return { ...problem, microgrids: problem.microgrids.map((one, site) => startFrom(one, states[site] ?? {})) };
}

/** Every way begins the first day owing the same: what a day like it would have left. */
export function firstStates(solver: Solver, day: PastDay, learnt: readonly Learnt[], seed: number): SiteState[] {
  const hasNeeds = day.problem.microgrids.some(({ devices }) => devices.some((spec) => "needs" in spec));
  if (!hasNeeds) return [];
  const forecast = withForecasts(openEnded(day.problem), { learnt, knownMs: day.plannedMs, seed });
  return withOwed(solver, forecast).microgrids.map(({ devices }) => {
    const owing = devices.flatMap((spec) =>
      "needs" in spec && spec.owedKwh !== undefined ? [[spec.id, { owedKwh: spec.owedKwh }]] : [],
    );
    return { devices: Object.fromEntries(owing) };
  });
}

/** What a site's stores hold and its flexible loads owe as its horizon begins. */
export function stateBefore({ devices }: Plant): SiteState {
  const states = devices.map(({ id, content, isLoad, stateAfter }) => [
    id,
    content ? { kwh: content.initialKwh } : isLoad ? stateAfter?.({ kw: [] }) : {},
  ]);
  return { devices: Object.fromEntries(states) };
}

/** The state in which a site begins the next day. */
export function stateTomorrow(plant: Plant, firm: Numbers, ran: Numbers): SiteState {
  const today = plant.market.horizon.day;
  const ended = stateAfter(plant, ran, readingsOf(plant, firm, ran));
  return overMidnight(ended, plant.microgrid, today, today && addDays(today, 1));
}
