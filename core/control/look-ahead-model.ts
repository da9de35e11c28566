/**
 * One linear model of the coming hours over several courses. What cannot answer a step's measurements is the same in
 * all of them: on/off states, flexible loads, trades still to be made firm, and stores and lines that are held.
 */
import { costOfCourse } from "../decide/model/cover.ts";
import { aheadOf, planSchedule } from "../decide/model/day-ahead.ts";
import { type Answer, answerCourse } from "../decide/model/real-time.ts";
import { range } from "../numbers.ts";
import type { Columns } from "../site/devices/device.ts";
import { columnName } from "../site/devices/index.ts";
import type { DispatchScope, Rule } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import type { TieLine } from "../site/problem.ts";
import { type Linear, linear, sum, ZERO } from "../solver/linear.ts";
import { type Model, Scope } from "../solver/model.ts";
import type { GroupCourse } from "./courses.ts";
import { billsAhead, leftInStores } from "./later.ts";

/** A tie line in a look-ahead. One whose other end is not in sight keeps to `heldKw`. */
export interface LineAhead extends TieLine {
  heldKw?: number[];
}

/** A site in one course. */
export interface Copy {
  schedule: Columns;
  answers: Answer[];
}

export interface LookAheadModel {
  model: Model;
  /** By course and site. */
  copies: Copy[][];
  /** By course, line and step. */
  flowsKw: Linear[][][];
}

/** Begins the name of each course in the model. No device's id can. */
export const COURSE = ".course";

/** Paid per kW on a line, so that nothing flows to no purpose. */
const LEAST_FLOW_PRICE = 1e-6;

/** `finalKwh` has, for each site, what each store must hold at a day's end. */
export function formulateLookAhead(
  plants: readonly Plant[],
  lines: readonly LineAhead[],
  courses: readonly GroupCourse[],
  finalKwh: readonly Map<string, number>[],
): LookAheadModel {
  const scope = new Scope<Rule>();
  const { steps } = plants[0];
  const costs: Linear[] = [];
  const flowOn = (within: DispatchScope, { from, to, maxKw, heldKw }: LineAhead, weight: number): Linear[] =>
    steps.map((step) => {
      if (heldKw) return linear(heldKw[step] ?? 0);
      const [forth, back] = ["forth", "back"].map((name) => within.within(from).within(to).amount(name, step, maxKw));
      costs.push(forth.plus(back).times(weight * LEAST_FLOW_PRICE));
      return forth.minus(back);
    });
  const heldFlows = lines.map((line) => (line.responds ? undefined : flowOn(scope, line, 1)));
  const flowsKw = courses.map(({ probability }, course) =>
    lines.map((line, index) => heldFlows[index] ?? flowOn(scope.within(courseName(course)), line, probability)),
  );
  const bySite = plants.map((plant, site) => {
    const { id } = plant.microgrid;
    const isShared = (device: Plant["devices"][number]): boolean => !device.content?.responds;
    const shared = planSchedule(scope.within(id), { ...plant, devices: plant.devices.filter(isShared) });
    const bills = billsAhead(plant, courses, site);
    return courses.map(({ probability, sites }, course): Copy => {
      const own = scope.within(id).within(courseName(course));
      const schedule: Columns = {
        ...shared,
        importKw: steps.map((step) => importOf(id, lines, flowsKw[course], step)),
      };
      for (const store of plant.devices.filter((device) => !isShared(device))) {
        for (const [name, cells] of Object.entries(store.plan(own.within(store.id), { isRelaxed: true })))
          schedule[columnName(store.id, name)] = cells;
      }
      const ahead = aheadOf(own, plant, schedule);
      const answers = answerCourse(
        own,
        plant,
        ahead,
        plant.series.map((series) => sites[site][series.id]),
      );
      const later = leftInStores(own, plant, schedule, finalKwh[site]);
      costs.push(costOfCourse(own, plant, answers, bills).plus(ahead.cost, ahead.steering, later).times(probability));
      return { schedule, answers };
    });
  });
  scope.model.objective = sum(costs);
  return {
    model: scope.model,
    copies: range(courses.length).map((course) => bySite.map((own) => own[course])),
    flowsKw,
  };
}

function courseName(course: number): string {
  return `${COURSE}${course + 1}`;
}

function importOf(id: string, lines: readonly TieLine[], flowsKw: readonly Linear[][], step: number): Linear {
  return sum(
    lines.map(({ from, to }, line) =>
      to === id || from === id ? flowsKw[line][step].times(to === id ? 1 : -1) : ZERO,
    ),
  );
}
