/**
 * What lies beyond the forecasts, learnt from the site's own history: the same recursion, over the days that the case
 * describes, with past days in place of each learnt series and of prices that are not out.
 */

import { periodOf } from "../../contracts/bill.ts";
import { kgPriceAt } from "../../contracts/carbon.ts";
import { demandOf } from "../../contracts/index.ts";
import { clamp, range, total } from "../../numbers.ts";
import { addDays, dayHorizon } from "../../series/horizon.ts";
import type { Plant } from "../../site/plant.ts";
import { plantOf } from "../../site/plant.ts";
import type { Microgrid, Problem, TieLine } from "../../site/problem.ts";
import { sitesOf } from "../../site/problem.ts";
import type { Area } from "../areas.ts";
import { areasOf } from "../areas.ts";
import type { Knowledge, LaterDays } from "../knowledge.ts";
import { withPriceShifts } from "../knowledge.ts";
import { sameOn } from "../like-days.ts";
import { withLikelyPeaks } from "../likely-peaks.ts";
import { withPastDays } from "../past-days.ts";
import { drawScenarios, isCertain } from "../scenarios.ts";
import { cutProblem, joinProblems } from "../window.ts";
import type { CostToGo } from "./cost-to-go.ts";
import type { Subject } from "./curves.ts";
import { stretchOf } from "./curves.ts";
import { learnValues, subjectsOf, usualDrawKw } from "./learn.ts";
import { driftKwOf, inOtherWeeks } from "./other-weeks.ts";
import { poolsOf } from "./pools.ts";

const PATHS = 20;
/** Far from any forecast, the weather and the prices of the last hours tell more than one step does. */
const MEMORY_HOURS = 6;
/** A store is valued until it could have been emptied so many times over. A period's peak is followed to its end. */
const DAYS = { least: 7, most: 35, turnovers: 3 };
/** A larger group is valued in parts of at most so many sites. */
export const MOST_SITES = 12;

/** By `keyOf` a pool: the cost to come as each step begins, from the planned day's end on. */
export type Beyond = Map<string, CostToGo[]>;

export function keyOf(plants: readonly Plant[], { site, store, isPool }: Subject): string {
  return `${plants[site].microgrid.id}.${store?.id ?? ""}${isPool ? ".pool" : ""}`;
}

/** The sites that respond together, and so are valued together. */
export function respondingAreas({
  microgrids,
  tieLines,
}: {
  microgrids: readonly Microgrid[];
  tieLines: readonly TieLine[];
}): Area[] {
  return areasOf(
    microgrids.map(({ id }) => id),
    tieLines,
    ({ responds }) => responds === true,
    MOST_SITES,
  );
}

/** It reads no state of `problem` but which devices are in service, so it serves every plan until new prices are out. */
export function learnBeyond(problem: Problem, knowledge: Knowledge): Beyond {
  const { later, seed } = knowledge;
  const beyond: Beyond = new Map();
  const today = sitesOf(problem).map(plantOf);
  const areas = respondingAreas(problem).filter(({ sites }) => subjectsOf(sites.map((site) => today[site])).length > 0);
  if (!later || areas.length === 0) return beyond;
  const days = Math.max(
    ...areas.map(({ sites }) =>
      daysToValue(
        sites.map((site) => today[site]),
        later,
      ),
    ),
  );
  const far = withPastDays(farProblem(withLikelyPeaks(problem, knowledge), later, days), knowledge, later, PATHS);
  const plants = sitesOf(far).map(plantOf);
  const scenarios = withPriceShifts(drawScenarios(plants, PATHS, seed), far.market.horizon, PATHS, later);
  const keptSteps = total(later.days.slice(1).map(({ market }) => market.horizon.steps)) + 1;
  for (const area of areas) {
    const positions = plants.map((plant) => ({ firm: {}, kgPrice: kgPriceAt(plant, 0) }));
    const stretch = stretchOf(area, { plants, lines: far.tieLines, positions, committed: [], scenarios });
    const learning = { terminalOf: () => undefined, isReplanned: true, memoryHours: MEMORY_HOURS, isTimeless: true };
    for (const { pool } of learnValues(stretch, learning)) {
      const tables = pool.before.slice(0, keptSteps);
      beyond.set(keyOf(stretch.plants, pool.subject), doubted(tables, stretch.plants, pool.subject, knowledge, later));
    }
  }
  return beyond;
}

/** Where a peak is at stake and the plants are uncertain, the tables allow for weeks that are unlike the past ones. */
function doubted(tables: CostToGo[], plants: Plant[], { peakSite }: Subject, knowledge: Knowledge, later: LaterDays) {
  if (peakSite === undefined || plants.every(isCertain)) return tables;
  const { steps, stepHours } = plants[peakSite];
  const driftKw = driftKwOf(plants, knowledge, later.asOfMs);
  return tables.map((table, step) => {
    const last = demandOf(plants[peakSite])?.periodEnds.find((end) => end >= step) ?? steps.length;
    return inOtherWeeks(table, driftKw, ((last - step) * stepHours) / 24);
  });
}

function daysToValue(plants: readonly Plant[], { days: [{ market, microgrids }], pricesThrough }: LaterDays): number {
  const days = poolsOf(plants, subjectsOf(plants)).flatMap(({ subject }) => {
    const { site, store, limits, peakSite } = subject;
    const { microgrid } = plants[site];
    const drawKw = usualDrawKw(microgrids.find(({ id }) => id === microgrid.id) ?? microgrid, subject);
    const period = peakSite === undefined ? undefined : demandOf(plants[peakSite])?.period;
    const ends = (ahead: number): boolean =>
      !period ||
      periodOf(addDays(market.horizon.day ?? pricesThrough, ahead), period) !==
        periodOf(addDays(pricesThrough, 2), period);
    const periodDays = range(DAYS.most).find((ahead) => ahead > 2 && ends(ahead)) ?? DAYS.most;
    return [store ? (DAYS.turnovers * limits.capacityKwh) / drawKw / 24 : 0, periodDays + 1];
  });
  return clamp(Math.ceil(Math.max(...days)), DAYS.least, DAYS.most);
}

/** So many days after the planned one. Those that the case does not reach repeat its last week, or its last day. */
function farProblem(problem: Problem, { days: known }: LaterDays, count: number): Problem {
  const { day, timezone, stepMinutes } = known[0].market.horizon;
  const days = [...known];
  while (days.length <= count) {
    const like = days[days.length - (known.length > 7 ? 7 : 1)];
    const horizon = dayHorizon(addDays(day as string, days.length), timezone, stepMinutes);
    const same = sameOn(like, like.market.horizon, horizon);
    days.push({ ...same, market: { ...same.market, horizon } });
  }
  const microgrids = problem.microgrids.map(({ firm: _firm, emittedKg: _emittedKg, ...microgrid }) => microgrid);
  const joined = joinProblems({ ...problem, microgrids }, days.slice(1, count + 1));
  return cutProblem(joined, problem.market.horizon.steps);
}
