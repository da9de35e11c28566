/** The dispatch plans one day with stores and lines held. This tells it what looking further, and responding, change. */
import type { Plan, Terms } from "../plan/plan.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Problem, siteOf } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import { DRAWN_COURSES, lookAhead } from "./look-ahead.ts";
import { pooled } from "./pooling.ts";
import { believed, extended, type Sight } from "./sight.ts";
import { missedEnds, withStoresOf } from "./store-targets.ts";

/** Courses from which a plan's likely cost is read. A large group gets as few as `least`. */
const LIKELY_COURSES = { most: 100, least: 20, siteSteps: 10_000 };

/** What is needed to complete a plan once the dispatch has made it. */
export interface Prospect {
  /** As the case and the states give it, with many paths for each learnt series. */
  problem: Problem;
  courses: number;
  seed: number;
  terms: Record<string, Partial<Terms>>;
  warnings: string[];
  replan?: Plan["replan"];
}

export interface Guided {
  problem: Problem;
  prospect: Prospect;
}

export interface Guiding {
  /** For each line, the flow to assume if its other end is not in the problem. Default: none. */
  plannedKw?: (number[] | undefined)[];
  /** Whether the microgrids plan without trading. */
  isAlone?: boolean;
  /** Whether to plan on the forecast alone. */
  isSure?: boolean;
  /** False spares the paths for a plan that will not be appraised. */
  isAppraised?: boolean;
}

/** The problem for the dispatch, from one that runs until midnight and holds its outlooks. */
export function guide(solver: Solver, problem: Problem, sight: Sight, guiding: Guiding = {}): Guided {
  const { most, least, siteSteps } = LIKELY_COURSES;
  const affordable = Math.floor(siteSteps / problem.microgrids.length / problem.market.horizon.steps);
  const courses = Math.max(least, Math.min(most, affordable));
  const seen = guiding.isAppraised === false ? problem : believed(problem, sight, courses);
  const prospect: Prospect = { problem: seen, courses, seed: sight.seed, terms: {}, warnings: [] };
  const plants = problem.microgrids.map((microgrid) => plantOf(siteOf(problem, microgrid)));
  const sites = plants.some(needsLookAhead) ? lookedAhead(solver, problem, sight, guiding) : undefined;
  const ids = new Set(problem.microgrids.map(({ id }) => id));
  const microgrids = plants.map((plant, index) => {
    if (!sites || !needsLookAhead(plant)) return plant.microgrid;
    const { worth, peakKw } = sites[index];
    const { id, grid } = plant.microgrid;
    prospect.terms[id] = { worth, ...(grid.peakCharge && plant.market.intraday && { peakKw }) };
    if (plant.market.intraday || plant.microgrid.firm)
      prospect.warnings.push(...missedEnds(plant, sites[index].planned));
    return withStoresOf(
      solver,
      plant,
      sites[index],
      plant.lines.every(({ from, to }) => ids.has(from) && ids.has(to)),
    );
  });
  const guided = { ...problem, microgrids };
  return { problem: guiding.isAlone || guiding.isSure ? guided : pooled(guided, seen, courses, sight.seed), prospect };
}

function needsLookAhead({ devices, market, microgrid, series }: Plant): boolean {
  return devices.some(
    ({ content }) => content && (market.intraday || microgrid.firm || (content.responds && series.length > 0)),
  );
}

function lookedAhead(solver: Solver, problem: Problem, sight: Sight, { plannedKw, isAlone, isSure }: Guiding) {
  const { horizon, intraday } = problem.market;
  const ids = new Set(problem.microgrids.map(({ id }) => id));
  const heldKw = problem.tieLines.map(({ from, to }, line) =>
    isAlone ? [] : ids.has(from) && ids.has(to) ? undefined : (plannedKw?.[line] ?? []),
  );
  const ahead = believed(extended(problem, sight, horizon.steps), sight, isSure ? 0 : DRAWN_COURSES);
  const isReplan = problem.microgrids.some(({ firm }) => firm);
  const blindSteps = intraday && isReplan ? intraday.everyMinutes / horizon.stepMinutes : horizon.steps;
  const tieLines = ahead.tieLines.map((line, index) => ({ ...line, responds: line.responds && !heldKw[index] }));
  return lookAhead(solver, {
    problem: { ...ahead, tieLines },
    heldKw,
    steps: horizon.steps,
    blindSteps,
    isSure,
    seed: sight.seed,
  })?.sites;
}
