/** The sets of sites that respond together, as one set with few corners. */

import { areasOf } from "../decide/areas.ts";
import type { Scenario } from "../decide/scenarios.ts";
import { forecastScenario } from "../decide/scenarios.ts";
import { clamp, range, total } from "../numbers.ts";
import type { InnerLine } from "../policies/area.ts";
import type { SitePolicy } from "../policies/offers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { TieLine } from "../site/problem.ts";
import type { Uncertain } from "../site/uncertainty.ts";

/** Series whose sum alone bears on a step's cost. */
export type Axis = { site: number; series: Uncertain }[];

/** Power is the same at both ends of a line that can never fill, so there the sites' like series share an axis. */
export function axesOf(sites: readonly SitePolicy[], lines: readonly InnerLine[]): Axis[] {
  const plants = sites.map(({ plant }) => plant);
  const heldKw = sites.map(({ planned }) => [...planned.importKw]);
  for (const { from, to, flow } of lines) {
    flow.kw.forEach((kw, step) => {
      heldKw[from][step] += kw;
      heldKw[to][step] -= kw;
    });
  }
  const reachesKw = sites.map((own, site) => reachKw(own) + most(heldKw[site]));
  const sideKw = (end: number, without: TieLine): number => {
    const side = new Set([end]);
    for (const site of side) {
      for (const { flow, from, to } of lines)
        if (flow !== without && (from === site || to === site)) side.add(from).add(to);
    }
    return total([...side].map((site) => reachesKw[site]));
  };
  const ample = lines.filter(({ flow, from, to }) => [to, from].some((end) => sideKw(end, flow) <= flow.maxKw));
  const zones = areasOf(
    plants.map(({ microgrid }) => microgrid.id),
    ample.map(({ flow }) => flow),
    () => true,
  );
  const axes = new Map<string, Axis>();
  plants.forEach(({ axes: own, series: all, tariff }, site) => {
    for (const series of own.flat().map((index) => all[index])) {
      const place = series.carrier === ELECTRIC ? zones.findIndex(({ sites }) => sites.includes(site)) : site;
      const key = JSON.stringify([series.carrier, place, series.curtailment, tariff.unserved]);
      axes.set(key, [...(axes.get(key) ?? []), { site, series }]);
    }
  });
  return [...axes.values()];
}

/** The most power that a site can take from its lines or give to them. */
function reachKw({ plant, planned }: SitePolicy): number {
  const {
    devices,
    loads,
    microgrid: { grid, outlooks },
    series,
  } = plant;
  const band = series.find(({ carrier, curtailment }) => carrier === ELECTRIC && !curtailment)?.outlook;
  const own = devices.map(({ id, flows, movement, content, availableKw }) => {
    const flow = flows.find(({ of }) => of === ELECTRIC);
    const sizeKw = content
      ? Math.max(content.maxChargeKw, content.maxDischargeKw)
      : most(movement?.maxKw ?? outlooks[id]?.upper ?? availableKw ?? planned[`${id}Kw`]);
    return flow ? sizeKw * most(flow.perKw) + Math.abs(flow.whileOnKw ?? 0) : 0;
  });
  return (
    most(loads.get(ELECTRIC) ?? [], band?.lower ?? [], band?.upper ?? []) +
    most(grid.maxBuyKw, grid.maxSellKw) +
    total(own)
  );
}

function most(...all: readonly number[][]): number {
  return Math.max(0, ...all.flat().map(Math.abs));
}

/** Axes that spend one budget. */
export type Pool = Axis[];

/** Over all steps: the corners whose cost is worked out, and the moves from one set of budgets to the next. */
const MOST = { corners: 1600, moves: 20_000 };

/** Each site keeps its own budget where that takes no more work than a few sites' shared one, whose set is larger. */
export function poolsOf(plants: readonly Plant[], axes: Axis[]): Pool[] {
  const steps = plants[0].steps.length;
  const product = (factors: number[]): number => factors.reduce((one, other) => one * other, steps);
  const apart = plants
    .map((_, site) => axes.map((members) => members.filter((one) => one.site === site)).filter((own) => own.length > 0))
    .filter((pool) => pool.length > 0);
  const corners = product(apart.map((pool) => 1 + 2 ** pool.length));
  const budgets = apart.map(([[{ site }]]) => plants[site].budgetSteps);
  const moves = product(budgets.map((budget) => 2 * (1 + Math.min(budget, steps - budget))));
  return corners <= MOST.corners && moves <= MOST.moves ? apart : [axes];
}

/** Some pools leave the forecast together, each for a step of its budget. */
export interface Departure {
  /** By pool: 1 or 0. */
  spends: number[];
  corners: Scenario[];
}

/** For each step, all that it allows. The first is the forecast. */
export function departuresOf(plants: readonly Plant[], pools: readonly Pool[]): Departure[][] {
  const all = range(2 ** pools.length).map((bits) => {
    const spends = pools.map((_, pool) => (bits >> pool) & 1);
    return { spends, corners: cornersOf(plants, pools.filter((_, pool) => spends[pool]).flat()) };
  });
  return plants[0].steps.map((step) =>
    all
      .filter(({ spends }) => pools.every((axes, pool) => !spends[pool] || axes.some((axis) => isWide(axis, step))))
      .map(({ spends, corners }) => ({ spends, corners: corners[step] })),
  );
}

/** For each step, the scenarios that take it to each of its corners. */
function cornersOf(plants: readonly Plant[], axes: readonly Axis[]): Scenario[][] {
  const all = range(2 ** axes.length).map((bits) => {
    const scenario = forecastScenario(plants);
    axes.forEach((members, axis) => {
      for (const { site, series } of members)
        scenario[site][series.id] = series.outlook[(bits >> axis) & 1 ? "upper" : "lower"];
    });
    return scenario;
  });
  return plants[0].steps.map((step) => {
    const wide = total(axes.map((members, axis) => (isWide(members, step) ? 2 ** axis : 0)));
    return all.filter((_, bits) => (bits & ~wide) === 0);
  });
}

/**
 * The budget of a pool from a step on, given what each site has left. A site that departs moves an axis only by its share of
 * that axis's width, and does so at worst in the steps where that share is largest.
 */
export function jointBudget(plants: readonly Plant[], axes: Pool) {
  const shares = plants.map(({ steps }, site) => {
    const own = axes.map((members) => members.filter((member) => member.site === site));
    const byStep = steps.map((step) =>
      Math.max(
        0,
        ...axes.flatMap((members, axis) =>
          (["lower", "upper"] as const).map(
            (edge) => widthKw(own[axis], edge, step) / widthKw(members, edge, step) || 0,
          ),
        ),
      ),
    );
    return range(steps.length + 1).map((step) => byStep.slice(step).sort((one, other) => other - one));
  });
  return (step: number, leftSteps: readonly number[]): number =>
    total(
      shares.map((own, site) => total(own[step].map((share, rank) => share * clamp(leftSteps[site] - rank, 0, 1)))),
    );
}

function isWide(members: Axis, step: number): boolean {
  return widthKw(members, "lower", step) + widthKw(members, "upper", step) > 0;
}

function widthKw(members: Axis, edge: "lower" | "upper", step: number): number {
  return total(members.map(({ series: { outlook } }) => Math.abs(outlook[edge][step] - outlook.forecast[step])));
}
