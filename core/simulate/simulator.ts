/** The one simulator: for a schedule, a plan's likely cost, a backtest and the state between two live set-points. */

import type { SiteScenario } from "../decide/scenarios.ts";
import { joinProblems, joinSeries } from "../decide/window.ts";
import type { Policy } from "../policies/policy.ts";
import { nextState } from "../policies/policy.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Problem } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";

/** A day or more, and what came of its uncertain series. */
export interface Period {
  problem: Problem;
  came: SiteScenario[];
}

export function joinPeriods([first, ...rest]: readonly Period[]): Period {
  const problem = joinProblems(
    first.problem,
    rest.map((period) => period.problem),
  );
  return { problem, came: rest.reduce((came, period) => joinSeries(came, period.came), first.came) };
}

/** Some steps as they went. Each list follows the policy's plants. */
export interface Simulated {
  ran: Numbers[];
  states: SiteState[];
  /** For each line. */
  flowsKw: number[][];
}

/** Applies a policy step after step. A series that the scenario lacks comes as forecast. */
export function simulate(
  policy: Policy,
  start: readonly SiteState[],
  scenario: readonly SiteScenario[],
  steps: readonly number[],
): Simulated {
  const { plants } = policy;
  const run: Simulated = {
    ran: plants.map(() => ({})),
    states: plants.map((_, site) => start[site] ?? {}),
    flowsKw: [],
  };
  for (const step of steps) {
    const observations = run.states.map((state, site) => ({
      state,
      measured: (series: string) => scenario[site]?.[series]?.[step],
    }));
    const { rows, flowsKw } = policy.decide(observations, step);
    rows.forEach((row, site) => {
      for (const name in row) append(run.ran[site], name, row[name]);
      run.states[site] = nextState(plants[site], step, run.states[site], row);
    });
    for (const [line, kw] of flowsKw.entries()) append(run.flowsKw, line, kw);
  }
  return run;
}

function append<Key extends PropertyKey>(lists: Record<Key, number[]>, key: Key, value: number): void {
  lists[key] ??= [];
  lists[key].push(value);
}
