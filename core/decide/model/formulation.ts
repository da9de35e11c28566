import type { Columns } from "../../site/devices/device.ts";
import type { DispatchScope, Rule } from "../../site/devices/rules.ts";
import { type Plant, plantOf } from "../../site/plant.ts";
import { type Problem, siteOf, type TieLine } from "../../site/problem.ts";
import { type Linear, linear, sum, ZERO } from "../../solver/linear.ts";
import { type Model, Scope } from "../../solver/model.ts";
import { type Cover, type Covered, coverSet, expectScenarios } from "./cover.ts";
import { firstStageOf, planDayAhead } from "./day-ahead.ts";
import type { Answer } from "./real-time.ts";

/** Microgrids that are solved in one model. */
export interface Group {
  plants: Plant[];
  /** Lines between them, whose flows are chosen. */
  lines: TieLine[];
  /** For a lone microgrid: a net import that is already agreed. */
  importKw?: number[];
}

export interface SiteModel extends Pick<Covered, "locate"> {
  schedule: Columns;
  objective: Linear;
  /** The answers to each scenario, where the expectation counts. */
  scenarios: Answer[][];
}

export interface GroupModel<Site = SiteModel> {
  model: Model;
  sites: Site[];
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
export function formulateSite(
  scope: DispatchScope,
  plant: Plant,
  importKw: Linear[],
  cover: Cover | "none",
): SiteModel {
  // With nothing uncertain, the worst case is the expected one.
  const weight = cover === "none" ? 0 : plant.series.length === 0 ? 1 : plant.market.worstCaseWeight;
  const schedule = planDayAhead(scope, plant, importKw);
  const ahead = firstStageOf(scope, plant, schedule);
  // Even at no weight, a plan needs a table that answers every level.
  const worst =
    cover !== "none" && (weight > 0 || cover === "table") ? coverSet(scope, plant, ahead, cover) : { cost: ZERO };
  const expected = weight < 1 ? expectScenarios(scope, plant, ahead) : { cost: ZERO, answers: [] };
  const objective = ahead.cost.plus(ahead.steering, worst.cost.times(weight), expected.cost.times(1 - weight));
  return { schedule, objective, scenarios: expected.answers, locate: worst.locate };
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
export function formulateTable(group: Group): GroupModel<Required<SiteModel>> {
  const covers = group.plants.map((): Cover => "table");
  const formulated = formulateGroup(group, covers);
  return { ...formulated, sites: formulated.sites as Required<SiteModel>[] };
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
