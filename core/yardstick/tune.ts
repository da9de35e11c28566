/** The yardstick of every saving: the simple rules that would have been cheapest on earlier days. */

import { areasOf } from "../decide/areas.ts";
import { drawScenarios } from "../decide/scenarios.ts";
import type { Period } from "../simulate/simulator.ts";
import { joinPeriods } from "../simulate/simulator.ts";
import { plantOf } from "../site/plant.ts";
import type { Microgrid, PeakCharge, Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import { atDayAheadPrices, type Rules } from "./run.ts";
import { Search } from "./search.ts";
import type { Yardstick } from "./words.ts";
import { described } from "./words.ts";

/** It is tuned on up to four weeks. With no peak to find, shorter steps take as many fewer days. */
export const TUNING_DAYS = { least: 3, most: 28 };
/** Without those, on so many ways in which the coming day may go. */
const SCENARIOS = 6;
const PERIOD_DAYS = { month: 30.4, year: 365 };

/** `earlier` are days that have gone by, oldest first. `coming` is the first day that the rules will run, as forecast. */
export function tuneYardstick(earlier: readonly Period[], coming: Problem, seed: number): Yardstick {
  const hasPeak = coming.microgrids.some(({ grid }) => grid.peakCharges);
  const days = earlier.slice(-TUNING_DAYS.most * (hasPeak ? 1 : coming.market.horizon.stepMinutes / 60));
  const isPast = days.length >= TUNING_DAYS.least;
  const rules: Rules = Object.fromEntries(coming.microgrids.flatMap(({ id, rule }) => (rule ? [[id, rule]] : [])));
  if (!needsTuning(coming)) return described(coming, rules);
  const past = isPast ? asOnePeriod(joinPeriods(days), days.length) : undefined;
  const problem = past?.problem ?? coming;
  const scenarios = past ? [past.came] : drawScenarios(sitesOf(coming).map(plantOf), SCENARIOS, seed);
  const isMember = (id: string): boolean =>
    !problem.microgrids.find((one) => one.id === id)?.grid.maxBuyKw.some(Boolean);
  const ids = problem.microgrids.map(({ id }) => id);
  // A site with a grid of its own is tuned without the neighbours whose lines are only scheduled.
  for (const area of areasOf(
    ids,
    problem.tieLines,
    ({ from, to, responds }) => responds || isMember(from) || isMember(to),
  )) {
    // No forecast of an earlier day is at hand.
    const own = atDayAheadPrices({
      ...problem,
      microgrids: area.sites.map((site) => problem.microgrids[site]),
      tieLines: area.lines.map(({ line }) => ({ ...problem.tieLines[line], responds: true })),
    });
    const samples = scenarios.map((came) => area.sites.map((site) => came[site]));
    if (needsTuning(own)) Object.assign(rules, new Search(own, samples).tuned(rules));
  }
  const [from, to] = [days[0], days.at(-1)].map((day) => day?.problem.market.horizon.day ?? "");
  return described(coming, rules, isPast ? { from, to } : "forecast");
}

/** Over many days it is tuned anew each Monday, and on the first of a month, when tariffs and peaks begin afresh. */
export function isTuningDay(day: string): boolean {
  return day.endsWith("-01") || new Date(day).getUTCDay() === 1;
}

/** Whether the case leaves any setting open. */
export function needsTuning({ microgrids }: Pick<Problem, "microgrids">): boolean {
  const devices = microgrids.flatMap(({ devices }) => devices);
  return microgrids.some(
    ({ rule, grid, devices: own }) =>
      !rule &&
      (own.some((spec) => "capacityKwh" in spec || "needs" in spec) ||
        (grid.peakCharges && devices.some(({ kind }) => kind !== "solar" && kind !== "wind"))),
  );
}

/** Four weeks stand for one period of a peak charge wherever they lie in the calendar, and begin with nothing owed. */
function asOnePeriod({ problem, came }: Period, days: number): Period {
  const microgrids = problem.microgrids.map((microgrid): Microgrid => {
    const { grid } = microgrid;
    const peakCharges = grid.peakCharges?.map(({ ratchet: _ratchet, ...charge }): PeakCharge => {
      const { period, price, tiers } = charge;
      if (period === "day" || period === "whole") return { ...charge, soFarKw: 0 };
      const share = days / PERIOD_DAYS[period];
      const own = tiers?.map((tier) => ({ ...tier, price: tier.price * share }));
      return { ...charge, soFarKw: 0, period: "whole", price: price * share, tiers: own };
    });
    return {
      ...microgrid,
      grid: { ...grid, peakCharges },
      devices: microgrid.devices.map((spec) => ("needs" in spec ? { ...spec, owedKwh: 0 } : spec)),
    };
  });
  return { problem: { ...problem, microgrids }, came };
}
