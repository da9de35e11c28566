import type { Columns } from "../site/devices/device.ts";
import { type Problem, siteOf, type TieLine } from "../site/problem.ts";
import type { DispatchScope, Rule } from "../site/rules.ts";
import { type Linear, linear, sum, ZERO } from "../solver/linear.ts";
import { type Model, Scope } from "../solver/model.ts";
import { anyTier, type Cover, type Covered, coverWind, expectWind } from "./cover.ts";
import { dayAheadLedger, planDayAhead } from "./day-ahead.ts";
import { type Plant, plantOf } from "./plant.ts";

/** Microgrids that are solved in one model. */
export interface Group {
  plants: Plant[];
  /** Lines between them, whose flows are chosen. */
  lines: TieLine[];
  /** For a lone microgrid: a net import that is already agreed. */
  importKw?: number[];
}

export interface SiteModel extends Pick<Covered, "carbonLines"> {
  schedule: Columns;
  objective: Linear;
}

export interface GroupModel {
  model: Model;
  sites: SiteModel[];
  flowsKw: Linear[][];
}

/** All of a problem's microgrids and lines. */
export function groupOf(problem: Problem): Group {
  return {
    plants: problem.microgrids.map((microgrid) => plantOf(siteOf(problem, microgrid))),
    lines: problem.tieLines,
  };
}

/** One microgrid's two stages: day-ahead cost + w · worst case + (1 − w) · expectation. */
export function formulateSite(scope: DispatchScope, plant: Plant, importKw: Linear[], cover: Cover): SiteModel {
  const weight = plant.market.worstCaseWeight;
  const schedule = planDayAhead(scope, plant, importKw);
  const { cost, emissionsKg } = dayAheadLedger(plant, schedule);
  const ahead = { schedule, emissionsKg };
  const worst = weight > 0 ? coverWind(scope, plant, ahead, cover) : { cost: ZERO, carbonLines: () => anyTier(plant) };
  const expected = weight < 1 ? expectWind(scope, plant, ahead).cost : ZERO;
  const objective = cost.plus(worst.cost.times(weight), expected.times(1 - weight));
  return { schedule, objective, carbonLines: worst.carbonLines };
}

/** `covers` has one entry for each microgrid. */
export function formulateGroup(group: Group, covers: readonly Cover[]): GroupModel {
  const scope = new Scope<Rule>();
  const { flowsKw, importsKw } = planFlows(scope, group);
  const sites = group.plants.map((plant, index) =>
    formulateSite(scope.within(plant.microgrid.id), plant, importsKw[index], covers[index]),
  );
  scope.model.objective = sum(sites.map((site) => site.objective));
  return { model: scope.model, sites, flowsKw };
}

/** The group with a response table for each worst case. */
export function formulateTable(group: Group): GroupModel {
  return formulateGroup(
    group,
    group.plants.map(() => "table"),
  );
}

/** Each line has one flow: what one end imports, the other exports (Eq. 40). */
export function planFlows(scope: DispatchScope, group: Group): { flowsKw: Linear[][]; importsKw: Linear[][] } {
  const { steps } = group.plants[0];
  const flowsKw = group.lines.map(({ from, to, maxKw }) =>
    steps.map((step) => scope.within(from).within(to).variable("flow", step, -maxKw, maxKw)),
  );
  const importsKw = group.plants.map(({ microgrid: { id } }) =>
    steps.map((step) => {
      const carried = group.lines.map(({ from, to }, line) =>
        flowsKw[line][step].times(Number(to === id) - Number(from === id)),
      );
      return sum(carried).plus(linear(group.importKw?.[step] ?? 0));
    }),
  );
  return { flowsKw, importsKw };
}
