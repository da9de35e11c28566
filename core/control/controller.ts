/**
 * The controller: from the states of now and what is known, to a policy until midnight. A day-ahead plan, a replan and
 * each replan of a backtest all call `control`.
 */

import { kgPriceAt } from "../contracts/carbon.ts";
import { billsOf } from "../contracts/index.ts";
import { areasOf } from "../decide/areas.ts";
import type { Knowledge } from "../decide/knowledge.ts";
import { extended, withForecasts, withPriceShifts } from "../decide/knowledge.ts";
import { daysOf } from "../decide/like-days.ts";
import { lookAhead } from "../decide/look-ahead.ts";
import { drawScenarios, isCertain } from "../decide/scenarios.ts";
import type { Beyond } from "../decide/values/beyond.ts";
import { keyOf } from "../decide/values/beyond.ts";
import type { CostToGo } from "../decide/values/cost-to-go.ts";
import { publishValues } from "../decide/values/published.ts";
import { cutProblem, cutSeries } from "../decide/window.ts";
import { clamp, range, total } from "../numbers.ts";
import type { SitePolicy } from "../policies/offers.ts";
import { OptimisedPolicy } from "../policies/optimised.ts";
import { simulate } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { plantOf } from "../site/plant.ts";
import type { Microgrid, Problem } from "../site/problem.ts";
import { siteOf, sitesOf, withOutlook } from "../site/problem.ts";
import type { Solver } from "../solver/program.ts";
import type { Valued } from "./valuation.ts";
import { importOver, valueGroup, withEndValues, withHeldImports } from "./valuation.ts";

export const PATHS = 40;
/** The look-ahead covers the prices that are out, but no less and no more than so many hours. Needs extend it. */
const COMMITTED_HOURS = { least: 12, whole: 36, most: 48 };

export interface Situation {
  /** Until midnight, from the states of now. In a replan its microgrids hold what is firm. */
  problem: Problem;
  knowledge: Knowledge;
  beyond: Beyond;
  /** The steps that pass before the next replan, or the day's end. */
  blindSteps: number;
  /** For each line whose flow is not chosen here: that flow, as far as it reaches. */
  heldKw: (number[] | undefined)[];
  /** For each microgrid, the columns of the plan in force from now on. */
  inForce?: Numbers[];
  /** Whether to plan on the forecast alone. */
  isSure?: boolean;
}

/** What the values of a day's stores rest on at its end. */
export type Terminals = Map<string, CostToGo>;

export interface Controlled extends Omit<ReturnType<typeof survey>, "group"> {
  policy: OptimisedPolicy;
}

/** The coming hours, and what the stores and the peaks are worth in them while nothing is committed. */
export function survey({ problem, knowledge, beyond, heldKw, isSure, blindSteps }: Situation, steps: number) {
  const { horizon, intraday } = problem.market;
  const tieLines = problem.tieLines.map((line, index) => ({ ...line, responds: line.responds && !heldKw[index] }));
  const forecast = withForecasts(extended({ ...problem, tieLines }, knowledge), knowledge, isSure ? 0 : PATHS);
  const window = isSure ? asForecast(forecast) : forecast;
  const plants = sitesOf(window).map(plantOf);
  const drawn = drawScenarios(plants, PATHS, knowledge.seed);
  const scenarios = isSure ? drawn : withPriceShifts(drawn, window.market.horizon, PATHS, knowledge.later);
  const outerKw = plants.map(({ microgrid: { id } }) => importOver(id, tieLines, heldKw, horizon.steps));
  const group = {
    plants,
    lines: tieLines,
    scenarios,
    positions: plants.map((plant) => ({ firm: plant.microgrid.firm ?? {}, kgPrice: kgPriceAt(plant, 0) })),
    committed: outerKw.map((importKw): Numbers => (importKw.some(Boolean) ? { importKw } : {})),
  };
  const past = window.market.horizon.steps - horizon.steps;
  const valued = valueGroup(window, group, (key) => beyond.get(key)?.[past], {
    isReplanned: intraday !== undefined || blindSteps < horizon.steps,
    publishedSteps: steps,
  });
  const terminals: Terminals = new Map(
    valued.flatMap(({ plants: own, pool, ...one }) =>
      [one, pool].map(({ subject, before }) => [keyOf(own, subject), before[horizon.steps]] as const),
    ),
  );
  return { window, group, valued, terminals, outerKw };
}

/** The schedule covers `steps` of the day; its first steps are the same however many are asked for. Null if there is none. */
export function control(solver: Solver, situation: Situation, steps: number): Controlled | null {
  const { problem, heldKw, blindSteps } = situation;
  const today = sitesOf(problem).map(plantOf);
  const { window, group, valued, terminals, outerKw } = survey(situation, steps);
  const hasCommitments =
    group.plants.some(commits) || window.tieLines.some((line, index) => !line.responds && !heldKw[index]);
  const found = hasCommitments ? commit(solver, situation, window, valued, outerKw) : undefined;
  if (found === null) return null;

  const daySteps = problem.market.horizon.steps;
  const committed =
    found?.columns.map((columns) => cutSeries(columns, 0, daySteps)) ??
    outerKw.map((importKw): Numbers => ({ importKw }));
  const positions = group.positions.map((position, site) => ({
    ...position,
    kgPrice: kgPriceAt(today[site], total(committed[site].emissionsKg ?? [])),
  }));
  const lines = window.tieLines.map((line, index) => ({
    ...line,
    kw: range(daySteps).map((step) => (found?.flowsKw[index] ?? heldKw[index])?.[step] ?? 0),
  }));
  const final = found
    ? valueGroup(
        window,
        { ...group, positions, committed: withHeldImports(group.plants, committed, lines) },
        (key) => terminals.get(key),
        {
          isReplanned: blindSteps < daySteps,
          publishedSteps: steps,
          steps: daySteps,
        },
      )
    : valued;

  const drafts = today.map((_, site): SitePolicy => {
    const own = final.filter((one) => one.site === site);
    const plant = plantOf({
      ...today[site],
      microgrid: withBandsOf(today[site].microgrid, group.plants[site], daySteps),
    });
    const planned = draftOf(plant, committed[site], own, group.scenarios.length === 1 || isCertain(group.plants[site]));
    return { ...positions[site], plant, planned, values: own.map((one) => publishValues(one, one.plants, steps)) };
  });
  const { ran, flowsKw } = simulate(new OptimisedPolicy(drafts, lines, true), [], [], range(steps));
  const sites = drafts.map((draft, site) => ({ ...draft, planned: overlaid(ran[site], draft.planned) }));
  const flows = lines.map((line, index) => ({ ...line, kw: [...flowsKw[index], ...line.kw.slice(steps)] }));
  return { policy: new OptimisedPolicy(sites, flows), window, valued, terminals, outerKw };
}

/** Whether a site has anything that no step can choose alone, or nothing uncertain, so that the model is exact. */
function commits(plant: Plant): boolean {
  const { devices, ramped } = plant;
  return (
    ramped ||
    isCertain(plant) ||
    billsOf(plant).some(({ name, tiers }) => name === "carbon" && tiers.length > 1) ||
    devices.some(({ movement, isLoad }) => isLoad || movement?.isSwitched)
  );
}

/** The look-ahead of each part of the group that lines join. */
function commit(solver: Solver, situation: Situation, window: Problem, valued: readonly Valued[], outerKw: number[][]) {
  const { problem, knowledge, heldKw, blindSteps, inForce } = situation;
  const { horizon } = window.market;
  const stepsIn = (hours: number): number => (hours * 60) / horizon.stepMinutes;
  const { later } = knowledge;
  const known = later?.pastPrices.some(Boolean)
    ? daysOf(horizon).filter(({ date }) => date <= later.pricesThrough)
    : undefined;
  const hasNeeds = window.microgrids.some(({ devices }) => devices.some((spec) => "needs" in spec));
  const wanted = clamp(
    known && !hasNeeds ? total(known.map(({ clock }) => clock.length)) : Infinity,
    stepsIn(COMMITTED_HOURS.least),
    stepsIn(COMMITTED_HOURS.most),
  );
  const steps = clamp(wanted, problem.market.horizon.steps, horizon.steps);
  const { market, microgrids, tieLines } = cutProblem(window, 0, steps);
  const found: { columns: Numbers[]; flowsKw: (number[] | undefined)[] } = { columns: [], flowsKw: [] };
  for (const { sites, lines } of areasOf(
    microgrids.map(({ id }) => id),
    tieLines,
    (_, index) => !heldKw[index],
  )) {
    const own = lookAhead(solver, {
      problem: {
        name: problem.name,
        market,
        microgrids: sites.map((site) => withEndValues(microgrids[site], site, valued, steps, true)),
        tieLines: lines.map(({ line }) => tieLines[line]),
      },
      outerKw: sites.map((site) => outerKw[site]),
      // What a need leaves for tomorrow must fit beside a load that is then forecast higher.
      blindSteps:
        hasNeeds && blindSteps >= problem.market.horizon.steps
          ? blindSteps + stepsIn(COMMITTED_HOURS.least)
          : blindSteps,
      wholeSteps: Math.max(problem.market.horizon.steps, stepsIn(COMMITTED_HOURS.whole)),
      inForce:
        inForce && sites.map((site) => committedOf(inForce[site], plantOf(siteOf(problem, problem.microgrids[site])))),
    });
    if (!own) return null;
    for (const [at, site] of sites.entries()) found.columns[site] = own.columns[at];
    for (const [at, { line }] of lines.entries()) found.flowsKw[line] = own.flowsKw[at];
  }
  return found;
}

/** Of an earlier schedule, what the look-ahead chose: on/off states and flexible loads. */
function committedOf(schedule: Numbers, { devices }: Plant): Numbers {
  const names = devices.flatMap(({ id, movement, isLoad }) =>
    isLoad ? `${id}Kw` : movement?.isSwitched ? `${id}On` : [],
  );
  return Object.fromEntries(names.flatMap((name) => (schedule[name] ? [[name, schedule[name]]] : [])));
}

/** What a draft holds fast. The values decide the stores of an uncertain site, and the step its units without a ramp. */
function draftOf(plant: Plant, committed: Numbers, valued: readonly Valued[], isExact: boolean): Numbers {
  const { gridKw: _gridKw, emissionsKg: _emissionsKg, ...draft } = committed;
  for (const { id, content, movement } of plant.devices) {
    const isRamped = movement && Math.min(movement.rampKw, movement.startKw) < Infinity;
    if (isExact || isRamped || !(content || movement)) continue;
    delete draft[`${id}Kw`];
    delete draft[`${id}Kwh`];
  }
  for (const { subject, heldKw } of valued) if (heldKw) draft[`${subject.store?.id}Kw`] ??= heldKw;
  return draft;
}

/** Each column as it ran, and beyond that as it was drafted. */
function overlaid(ran: Numbers, draft: Numbers): Numbers {
  return Object.fromEntries(
    Object.entries(ran).map(([name, cells]) => [name, cells.concat(draft[name]?.slice(cells.length) ?? [])]),
  );
}

/** The day's microgrid with the window's forecasts, which are the latest. */
function withBandsOf(microgrid: Microgrid, { microgrid: { outlooks } }: Plant, steps: number): Microgrid {
  return Object.entries(outlooks).reduce((own, [series, { forecast, lower, upper, budgetHours }]) => {
    const band = cutSeries({ forecast, lower, upper }, 0, steps);
    return withOutlook(own, series, { ...band, budgetHours: microgrid.outlooks[series]?.budgetHours ?? budgetHours });
  }, microgrid);
}

/** Every series as certain, at its forecast. */
function asForecast(problem: Problem): Problem {
  const microgrids = problem.microgrids.map((microgrid) =>
    Object.entries(microgrid.outlooks).reduce(
      (own, [series, { forecast }]) =>
        withOutlook(own, series, { forecast, lower: forecast, upper: forecast, budgetHours: 0 }),
      microgrid,
    ),
  );
  return { ...problem, microgrids };
}
