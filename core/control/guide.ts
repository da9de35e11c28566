/**
 * From a day's problem to the one that is dispatched. The robust dispatch plans one day with stores and lines held, and
 * the controller tells it what responding, replanning and the later days change. Where that leaves nothing to choose, as
 * in a replan, the dispatch has only to prove the controller's schedule.
 */

import type { Knowledge } from "../decide/knowledge.ts";
import { sparesStart, withForecasts } from "../decide/knowledge.ts";
import { withLikelyPeaks } from "../decide/likely-peaks.ts";
import { lookAhead } from "../decide/look-ahead.ts";
import { withoutEmptySlacks } from "../decide/model/day-ahead.ts";
import { pooled } from "../decide/pooling.ts";
import { drawScenarios, isCertain } from "../decide/scenarios.ts";
import type { Beyond } from "../decide/values/beyond.ts";
import { learnBeyond } from "../decide/values/beyond.ts";
import type { PlainTable, StoreValues } from "../decide/values/published.ts";
import { plainTable, publishValues, tableOf } from "../decide/values/published.ts";
import { clamp, tidy } from "../numbers.ts";
import type { SitePolicy } from "../policies/offers.ts";
import type { Numbers } from "../site/devices/device.ts";
import { isOwedUnknown } from "../site/devices/flexible-load.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { columnName } from "../site/devices/index.ts";
import { windowsOf } from "../site/devices/needs.ts";
import type { Plant } from "../site/plant.ts";
import { carrierColumn, plantOf } from "../site/plant.ts";
import type { LineFlow, Microgrid, Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import { owingAs } from "../site/state.ts";
import type { Solver } from "../solver/program.ts";
import type { Yardstick } from "../yardstick/words.ts";
import type { Situation } from "./controller.ts";
import { control, PATHS, survey } from "./controller.ts";
import { spreadByLaterPrices } from "./later-prices.ts";
import { valueGroup, withEndValues, withHeldImports } from "./valuation.ts";

/** Scenarios from which a plan's likely cost is read. A large group gets as few as `least`. */
const LIKELY_SCENARIOS = { most: 100, least: 20, siteSteps: 10_000 };

/** What is needed to complete a plan once the dispatch has made it. */
export interface Prospect {
  /** As the case and the states give it, with many paths for each learnt series. */
  problem: Problem;
  scenarios: number;
  seed: number;
  /** For a replan: its first instant, and what its state left out. */
  replan?: { at: string; assumed: string[]; dayAhead?: string };
  /** Where the controller has decided all: each microgrid's terms. */
  terms?: Pick<SitePolicy, "values" | "kgPrice">[];
  /** By store: the cost to come at midnight. Without `terms`, the day's values are learnt from it. */
  terminals?: [string, PlainTable][];
  /** The standard deviation of what replans will add to the day's cost, once the next day's prices are out. */
  priceSpread?: number;
  /** For the saving: the rules that it is held against, and the next day as it is expected. */
  yardstick?: Yardstick;
  tomorrow?: Problem;
  /** For the settlement, where sites were planned by themselves too. */
  alone?: Alone[];
}

/** What one microgrid would expect to pay by itself, and how its day would end. */
export interface Alone {
  id: string;
  cost: number;
  endState: SiteState;
}

export interface Guided {
  problem: Problem;
  prospect: Prospect;
}

export interface Guiding {
  /** For each line, the flow to assume if its other end is not in the problem. Default: none. */
  plannedKw?: (number[] | undefined)[];
  /** In a replan: each microgrid's columns in the plan in force. */
  inForce?: Numbers[];
  /** Whether the microgrids plan without trading. */
  isAlone?: boolean;
  /** Whether to plan on the forecast alone. */
  isSure?: boolean;
  /** False spares the paths for a plan that will not be appraised. */
  isAppraised?: boolean;
  /** On the prices of at most so many like days, it is seen how far replans will move the bill. */
  priceDays?: number;
  /** Default: learnt here. */
  beyond?: Beyond;
}

/** What the controller is given, for a problem that runs until midnight. */
export function situationOf(problem: Problem, knowledge: Knowledge, guiding: Guiding): Situation {
  const { plannedKw, isAlone, isSure, inForce, beyond = learnBeyond(problem, knowledge) } = guiding;
  const { horizon, intraday } = problem.market;
  const ids = new Set(problem.microgrids.map(({ id }) => id));
  const heldKw = problem.tieLines.map(({ from, to }, line) =>
    isAlone ? [] : ids.has(from) && ids.has(to) ? undefined : (plannedKw?.[line] ?? []),
  );
  const isReplanned = intraday && problem.microgrids.some(({ firm }) => firm);
  const blindSteps = Math.min(horizon.steps, isReplanned ? intraday.everyMinutes / horizon.stepMinutes : Infinity);
  return { problem: withLikelyPeaks(problem, knowledge), knowledge, beyond, blindSteps, heldKw, inForce, isSure };
}

/** The problem for the dispatch, from one that runs until midnight and holds its outlooks. */
export function guide(solver: Solver, asked: Problem, knowledge: Knowledge, guiding: Guiding = {}): Guided {
  const given = withLikelyPeaks(asked, knowledge);
  const { most, least, siteSteps } = LIKELY_SCENARIOS;
  const { steps } = given.market.horizon;
  const scenarios = clamp(Math.floor(siteSteps / given.microgrids.length / steps), least, most);
  const plants = sitesOf(given).map(plantOf);
  const owing = plants.some(isSteered) || plants.some(leavesChoice(knowledge)) ? withOwed(solver, given) : undefined;
  const problem = given.market.intraday ? (owing ?? given) : given;
  const see = (own: Problem) => withForecasts(own, knowledge, guiding.isAppraised === false ? undefined : scenarios);
  const seen = see(problem);
  // A plan that is made on the forecast alone has no table for the bands, so its policy must not have them either.
  const prospect: Prospect = { problem: guiding.isSure ? problem : seen, scenarios, seed: knowledge.seed };
  const pool = (own: Problem): Problem =>
    guiding.isAlone || guiding.isSure ? own : pooled(own, seen, scenarios, knowledge.seed);
  if (
    !owing &&
    !plants.some(({ devices }) => devices.some(({ content }) => content && (knowledge.later || content.responds)))
  )
    return { problem: pool(problem), prospect };

  const situation = situationOf(owing ?? problem, knowledge, guiding);
  const controlled = owing && control(solver, situation, steps);
  const { valued, terminals } = controlled || survey(situation, 0);
  prospect.terminals = [...terminals].map(([key, table]) => [key, plainTable(table)]);
  if (controlled && given.market.intraday && guiding.isAppraised !== false)
    prospect.priceSpread = spreadByLaterPrices(solver, situation, controlled, guiding.priceDays);
  const sites = controlled?.policy.sites ?? [];
  if (controlled && isDecided(problem, sites, guiding)) {
    // Its schedule meets what was taken to be owed, and need not leave as much for tomorrow.
    if (owing !== problem) prospect.problem = guiding.isSure ? owing : see(owing);
    const microgrids = owing.microgrids.map((microgrid, site) => ({
      ...leavingAs(microgrid, sites[site]),
      fixed: {},
    }));
    const decided = { schedules: sites.map(decidedSchedule), flowsKw: controlled.policy.lines.map(({ kw }) => kw) };
    const terms = sites.map(({ values, kgPrice }) => ({ values, kgPrice }));
    return { problem: { ...problem, microgrids, decided }, prospect: { ...prospect, terms } };
  }
  const microgrids = problem.microgrids.map((microgrid, site) =>
    withChoicesOf(
      knowledge.later ? withEndValues(microgrid, site, valued, steps) : microgrid,
      plants[site],
      isAtHand(problem),
      sites[site],
    ),
  );
  return { problem: pool({ ...problem, microgrids }), prospect };
}

/** Whether a site will not be run as a dispatch with its stores held would have it. */
export function isSteered(plant: Plant): boolean {
  const { market, microgrid, devices } = plant;
  return (
    Boolean(microgrid.firm || market.intraday) ||
    (!isCertain(plant) && devices.some(({ content }) => content?.responds))
  );
}

/** Whether the day's end is a choice that only the look-ahead can make: what a need leaves, or whether a unit stays on. */
function leavesChoice({ later }: Knowledge) {
  return ({ microgrid, market, lines }: Plant): boolean =>
    later !== undefined &&
    microgrid.devices.some(
      (spec) =>
        sparesStart(spec, lines) ||
        ("needs" in spec && windowsOf(spec, market.horizon).some(({ hoursAfter }) => hoursAfter > 0)),
    );
}

/** With no word of a need that is under way, yesterday is taken to have been like today. This works out what it left. */
export function withOwed(solver: Solver, problem: Problem): Problem {
  const { horizon } = problem.market;
  if (
    !problem.microgrids.some(({ devices }) => devices.some((spec) => "needs" in spec && isOwedUnknown(spec, horizon)))
  )
    return problem;
  const ids = new Set(problem.microgrids.map(({ id }) => id));
  const tieLines = problem.tieLines.filter(({ from, to }) => ids.has(from) && ids.has(to));
  const found = lookAhead(solver, { problem: { ...problem, tieLines }, blindSteps: 0, wholeSteps: horizon.steps });
  return found
    ? { ...problem, microgrids: problem.microgrids.map((one, site) => owingAs(one, horizon, found.columns[site])) }
    : problem;
}

/** A replan among sites at hand is the controller's alone. So is the day of a lone site that it steers, if nothing is firm. */
function isDecided(problem: Problem, sites: readonly SitePolicy[], { isAlone }: Guiding): boolean {
  if (!isAtHand(problem) || problem.microgrids.some(({ firm }) => firm)) return isAtHand(problem);
  const isLoose = ({ tariff, microgrid }: Plant): boolean => !tariff.isFirm && !microgrid.grid.lockDirection;
  return (
    (isAlone || problem.tieLines.length === 0) &&
    sites.every(({ plant, planned }) => isSteered(plant) && isLoose(plant) && isAllowed(plant, planned))
  );
}

/** Whether no line leads to an owner apart. */
function isAtHand({ microgrids, tieLines }: Problem): boolean {
  const ids = new Set(microgrids.map(({ id }) => id));
  return tieLines.every(({ from, to }) => ids.has(from) && ids.has(to));
}

/** Whether a schedule does without all that a day-ahead one may not use. */
function isAllowed({ loads, devices, microgrid, tariff }: Plant, planned: Numbers): boolean {
  const slacks = [...loads.keys()].flatMap((carrier) => [
    ...(tariff.isUnservedPriced ? [] : [carrierColumn(carrier, "Unserved")]),
    carrierColumn(carrier, "Surplus"),
  ]);
  const mustUse = devices.flatMap(({ id, lifted }) => (lifted?.planBelowForecast ? [`${id}CurtailedKw`] : []));
  return (
    microgrid.firm !== undefined || [...slacks, ...mustUse].every((column) => planned[column].every((kw) => kw === 0))
  );
}

/**
 * Stores that will respond or be replanned keep the controller's schedule, and needs leave no more for later than there.
 * Beside a store that responds, so do on/off states: the dispatch would start a unit for errors that the store takes up.
 * Elsewhere a unit only stays on at midnight where the controller has it so, since the dispatch sees no start tomorrow.
 */
function withChoicesOf(microgrid: Microgrid, plant: Plant, seesLines: boolean, site?: SitePolicy): Microgrid {
  if (!site || !isAllowed(plant, site.planned)) return microgrid;
  // A site that is fed over lines whose flows are still to be agreed has no schedule of its own to keep.
  if (!microgrid.firm && !plant.hasGrid && plant.lines.length > 0 && !site.planned.importKw.some(Boolean))
    return microgrid;
  const isFixed = ({ content }: SiteDevice): boolean =>
    content !== undefined && !isCertain(plant) && Boolean(content.responds || plant.market.intraday);
  const fixed = plant.devices.filter(isFixed).map(({ id, own }) => [id, own(site.planned)]);
  const isBacked = seesLines && plant.devices.some((device) => isFixed(device) && device.content?.responds);
  const devices = microgrid.devices.map((spec, index) => {
    const on = plant.devices[index].movement?.isSwitched && site.planned[`${spec.id}On`];
    if (!on || !("startCost" in spec)) return spec;
    if (isBacked) return { ...spec, mustRun: on, maxKw: spec.maxKw.map((kw, step) => kw * on[step]) };
    if (!sparesStart(spec, plant.lines)) return spec;
    return { ...spec, mustRun: on.map((own, step) => (step === on.length - 1 ? own : (spec.mustRun?.[step] ?? 0))) };
  });
  return { ...leavingAs(microgrid, site), devices, ...(fixed.length > 0 && { fixed: Object.fromEntries(fixed) }) };
}

function leavingAs(microgrid: Microgrid, { plant, planned }: SitePolicy): Microgrid {
  const left = plant.devices.flatMap(({ id, own, isLoad, stateAfter }) =>
    isLoad ? [[id, { leaveKwh: stateAfter?.(own(planned)).owedKwh }]] : [],
  );
  return left.length > 0 ? { ...microgrid, beyond: { ...microgrid.beyond, ...Object.fromEntries(left) } } : microgrid;
}

/** The columns of a plan, from what the policy does at the forecast. */
function decidedSchedule({ plant, planned, firm }: SitePolicy): Numbers {
  const devices = plant.devices.flatMap(({ id, columns }) => Object.keys(columns).map((name) => columnName(id, name)));
  const slacks = [...plant.loads.keys()].flatMap((carrier) => [
    carrierColumn(carrier, "Unserved"),
    carrierColumn(carrier, "Surplus"),
  ]);
  const own = Object.fromEntries([...devices, ...slacks, "importKw"].map((name) => [name, planned[name]]));
  const sides = (netKw: number[]) => [1, -1].map((sign) => netKw.map((kw) => tidy(Math.max(0, sign * kw))));
  const { gridBuyKw, gridSellKw, gridBuying } = firm;
  if (!gridBuyKw) {
    const [buyKw, sellKw] = sides(planned.gridKw);
    return withoutEmptySlacks({ ...own, gridBuyKw: buyKw, gridSellKw: sellKw });
  }
  const [realTimeBuyKw, realTimeSellKw] = sides(
    planned.gridKw.map((kw, step) => kw - gridBuyKw[step] + gridSellKw[step]),
  );
  return withoutEmptySlacks({
    ...own,
    gridBuyKw,
    gridSellKw,
    ...(gridBuying && { gridBuying }),
    realTimeBuyKw,
    realTimeSellKw,
  });
}

/** The values of a day whose commitments and firm trades are known. `sites` follow the prospect's microgrids. */
export function valuesUnder(
  { problem, seed, terminals }: Prospect,
  sites: readonly SitePolicy[],
  lines: readonly LineFlow[],
): StoreValues[][] {
  const plants = sitesOf(problem).map(plantOf);
  const responds = plants.some(({ devices }) => devices.some(({ content }) => content?.responds));
  if (!terminals || !(responds || problem.market.intraday)) return sites.map(() => []);
  const ends = new Map(terminals.map(([key, table]) => [key, tableOf(table)]));
  const committed = withHeldImports(
    plants,
    sites.map(({ planned }) => planned),
    lines,
  );
  const group = { plants, lines, positions: [...sites], committed, scenarios: drawScenarios(plants, PATHS, seed) };
  const valued = valueGroup({ ...problem, tieLines: [...lines] }, group, (key) => ends.get(key), {
    isReplanned: false,
    publishedSteps: problem.market.horizon.steps,
  });
  return sites.map((_, site) =>
    valued
      .filter((one) => one.site === site)
      .map((one) => publishValues(one, one.plants, problem.market.horizon.steps)),
  );
}
