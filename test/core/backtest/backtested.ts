import { assembleBacktest } from "../../../core/backtest/assemble.ts";
import { simulateDay } from "../../../core/backtest/day.ts";
import { foresee } from "../../../core/backtest/foresight.ts";
import { closeBacktest } from "../../../core/backtest/members.ts";
import { byWay } from "../../../core/backtest/result.ts";
import { firstStates } from "../../../core/backtest/states.ts";
import { problemOf } from "../../../core/case/index.ts";
import { range } from "../../../core/numbers.ts";
import { addDays } from "../../../core/series/horizon.ts";
import { solver } from "../control/planned.ts";

const settings = { coordination: "admm", algorithm: "fast" };

/** Days from 29 January on, each the case that `specOf` gives for it. `cameOf` adds what was measured. */
export function pastDays(count, specOf, cameOf = (_day) => ({})) {
  return range(count).map((index) => {
    const day = addDays("2026-01-29", index);
    const problem = problemOf(specOf(index), day);
    const none = problem.microgrids.map(() => ({}));
    const planned = { plannedMs: Date.parse(day) - 11 * 3.6e6, nextPlannedMs: Date.parse(day) + 13 * 3.6e6 };
    return { problem, measuredKw: none, actualPrices: none, ...planned, ...cameOf(index) };
  });
}

export function livedIn(way, days) {
  const foreseen = way === "perfect" ? foresee(solver, days, firstStates(solver, days[0], [], 1), false) : [];
  const all = [];
  for (const [index, day] of days.entries())
    all.push(
      simulateDay(solver, {
        way,
        day,
        learnt: [],
        settings,
        seed: 1,
        start: all.at(-1)?.next,
        foreseen: foreseen[index],
      }),
    );
  return all;
}

/** backtest.json, as `leeway backtest` makes it. */
export function backtested(ways, past) {
  const lived = byWay(ways, (way) => livedIn(way, past));
  const days = past.map(({ problem, measuredKw }, index) => {
    const outcomes = byWay(ways, (way) => lived[way][index].outcome);
    return { day: problem.market.horizon.day, measuredKw, outcomes, warnings: [] };
  });
  const [{ problem }] = past;
  const closed = closeBacktest(past, problem.tieLines.length > 0 ? lived : {});
  return assembleBacktest({ runId: "b", ways, settings, problem, days, ...closed });
}
