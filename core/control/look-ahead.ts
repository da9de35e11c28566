import { metered, tierReached } from "../contracts/bill.ts";
import { billsOf } from "../contracts/index.ts";
import { filled, range, tidy, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import { storeLimits } from "../site/devices/store.ts";
import { LEAST_REGULATION_PRICE } from "../site/devices/unit.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Problem, siteOf } from "../site/problem.ts";
import type { MovingBasis } from "../solver/basis.ts";
import type { Linear } from "../solver/linear.ts";
import type { Model } from "../solver/model.ts";
import { type Solution, type Solver, withProgram } from "../solver/program.ts";
import { minimise } from "../solver/search.ts";
import { drawCourses, forecastCourse, type GroupCourse, thinned, withStall } from "./courses.ts";
import { follow } from "./follow.ts";
import { COURSE, type Copy, formulateLookAhead, type LineAhead } from "./look-ahead-model.ts";
import type { Rule, SiteRule } from "./rule.ts";

/** Courses that are drawn, and the few of them that the model holds. */
export const DRAWN_COURSES = 60;
const MODELLED_COURSES = 6;
/** A large group gets fewer, so that its model stays within about this many steps of one site. */
const MOST_SITE_STEPS = 2000;

export interface Ahead {
  /** On the look-ahead's horizon, started from the states of now. */
  problem: Problem;
  /** Flows that stay as they are, by the line's place. */
  heldKw?: (number[] | undefined)[];
  /** The first steps, which are decided now. */
  steps: number;
  /** On/off states after so many steps may be fractions. Default: `steps`. */
  wholeSteps?: number;
  /** The first steps that pass before anything can be decided again. */
  blindSteps: number;
  /** Whether to plan on the forecast alone. */
  isSure?: boolean;
  seed: number;
  /** Where the last look-ahead ended, to start warm from. */
  basis?: MovingBasis;
}

/** The rule for the coming steps that costs least over the courses; null where the devices' own limits allow none. */
export function lookAhead(solver: Solver, ahead: Ahead): Rule | null {
  const { problem, steps } = ahead;
  const given = problem.microgrids.map((microgrid) => plantOf(siteOf(problem, microgrid)));
  const plants = given.map(loosened);
  const finalKwh = given.map(({ devices }) => new Map(devices.map(({ id, content }) => [id, content?.finalKwh ?? 0])));
  const lines = problem.tieLines.map((line, index): LineAhead => ({ ...line, heldKw: ahead.heldKw?.[index] }));
  const courses = coursesFor(plants, ahead);
  const { model, copies, flowsKw } = formulateLookAhead(plants, lines, courses, finalKwh);
  relaxLater(model, ahead.wholeSteps ?? steps);
  const found = withProgram(solver, model, (program) => {
    const warm = ahead.basis?.lay(model);
    if (warm?.start) program.startFrom(warm.start);
    const searched = minimise(program, { gap: 1e-3, deadline: Infinity, nodes: 0 });
    if (searched) warm?.keep(program.basis());
    return searched;
  });
  if (!found) return null;

  const meanOf = (cellsOf: (course: number) => readonly Linear[]): number[] => {
    const cells = courses.map((_, course) => cellsOf(course));
    return range(steps).map((step) =>
      tidy(
        total(courses.map(({ probability }, course) => probability * cells[course][step].valueAt(found.best.values))),
      ),
    );
  };
  const sites = given.map((plant, site): SiteRule => {
    const own = copies.map((bySite) => bySite[site]);
    const planned = meanColumns(own, meanOf);
    const peakKw = planned.gridKw.map((kw) => Math.max(0, kw));
    const worth = worthsOf(model, found.best, plant, steps);
    return {
      plant,
      planned,
      firm: plant.microgrid.firm ?? {},
      worth,
      peakKw,
      kgPrice: kgPriceOf(plant, own, courses, found.best),
    };
  });
  const flows = problem.tieLines.map((line, index) => ({ ...line, kw: meanOf((course) => flowsKw[course][index]) }));
  return atForecast({ sites, lines: flows }, steps);
}

/** Whether what a site does in one step bears on later ones, other than through its carbon bill. */
export function linksSteps({ devices, microgrid }: Plant): boolean {
  const isSlow = ({ movement, columns }: Plant["devices"][number]): boolean =>
    movement !== undefined && ("start" in columns || Math.min(movement.rampKw, movement.startKw) < Infinity);
  return (
    microgrid.grid.peakCharge !== undefined ||
    devices.some((device) => device.content || device.isLoad || isSlow(device))
  );
}

/** Whether a plan of one day bears on the next by more than the states that it must end in. */
export function linksDays({ market, microgrids }: Problem): boolean {
  return microgrids.some(
    ({ grid: { peakCharge }, devices }) =>
      (peakCharge && peakCharge.period !== "day") || (market.intraday && devices.some((spec) => "capacityKwh" in spec)),
  );
}

function coursesFor(plants: readonly Plant[], { isSure, seed, blindSteps }: Ahead): GroupCourse[] {
  if (isSure) return [forecastCourse(plants)];
  const { steps, stepHours } = plants[0];
  const all = drawCourses(plants, DRAWN_COURSES, seed);
  const count = Math.max(2, Math.min(MODELLED_COURSES, Math.floor(MOST_SITE_STEPS / steps.length / plants.length)));
  const isExposed = ({ microgrid, devices }: Plant): boolean =>
    microgrid.grid.peakCharge !== undefined &&
    !devices.some(({ content, flows }) => content?.responds && flows[0].of === "electric");
  if (all.length === 1 || !plants.some(isExposed)) return thinned(plants, all, count, 24 / stepHours);
  return withStall(plants, thinned(plants, all, count - 1, blindSteps), all, blindSteps);
}

/**
 * The plant as the model takes it. The model keeps `finalKwh` itself, at each midnight and only as far as it can. A unit
 * that moves for nothing needs no schedule to move from, which keeps the model small.
 */
function loosened({ market, microgrid, lines, movers, steps }: Plant): Plant {
  const devices = microgrid.devices.map((spec) =>
    "capacityKwh" in spec ? { ...spec, initialKwh: storeLimits(spec).initialKwh, finalKwh: 0 } : spec,
  );
  const free = movers.filter(({ movement }) => movement.regulationPrice <= LEAST_REGULATION_PRICE);
  const firm = { ...microgrid.firm, ...Object.fromEntries(free.map(({ id }) => [`${id}Kw`, filled(steps.length, 0)])) };
  return plantOf({ market, lines, microgrid: { ...microgrid, devices, firm } });
}

/** Only what is decided now needs whole binaries. */
function relaxLater({ columns }: Model, steps: number): void {
  for (const column of columns)
    if ((column.step ?? 0) >= steps || column.path[1]?.startsWith(COURSE)) column.binary = false;
}

function meanColumns(
  copies: readonly Copy[],
  meanOf: (cellsOf: (course: number) => readonly Linear[]) => number[],
): Numbers {
  const [{ schedule, answers }] = copies;
  const columns = Object.keys(schedule).map((name) => {
    const answered = (course: number): Linear[] => copies[course].answers.map(({ setPoints }) => setPoints[name]);
    return [name, meanOf(name in answers[0].setPoints ? answered : (course) => copies[course].schedule[name])];
  });
  const gridKw = meanOf((course) => copies[course].answers.map(({ readings }) => readings.purchaseKw));
  return { ...Object.fromEntries(columns), gridKw };
}

/** What a kWh more in each store that responds would save, over all courses: the duals of its content. */
function worthsOf({ rows }: Model, { duals }: Solution, plant: Plant, steps: number): Record<string, number[]> {
  const worths = new Map(
    plant.devices.flatMap(({ id, content }) => (content?.responds ? [[id, filled(steps, 0)]] : [])),
  );
  rows.forEach(({ name, path, step }, row) => {
    const worth =
      name === "storeContent" && path[0] === plant.microgrid.id && path[1]?.startsWith(COURSE) && worths.get(path[2]);
    if (worth && step !== null && step < steps) worth[step] -= duals[row];
  });
  return Object.fromEntries([...worths].map(([id, worth]) => [id, worth.map((price) => Math.max(0, tidy(price)))]));
}

function kgPriceOf(
  plant: Plant,
  copies: readonly Copy[],
  courses: readonly GroupCourse[],
  { values }: Solution,
): number {
  const [carbon] = billsOf(plant);
  if (carbon.tiers.length === 1) return carbon.tiers[0].price;
  const prices = copies.map(({ answers }, course) => {
    const readings = answers.map(({ readings: { emissionsKg } }) => ({
      emissionsKg: emissionsKg.valueAt(values),
      purchaseKw: 0,
    }));
    return courses[course].probability * carbon.tiers[tierReached(carbon, metered(carbon, readings)) - 1].price;
  });
  return total(prices);
}

/** A mean of courses need not balance. The schedule is what the rule makes of that mean if the forecast comes true. */
function atForecast(rule: Rule, steps: number): Rule {
  const { ran, flowsKw } = follow(rule, [], [], range(steps));
  return {
    sites: rule.sites.map((site, index) => ({ ...site, planned: ran[index] })),
    lines: rule.lines.map((line, index) => ({ ...line, kw: flowsKw[index] })),
  };
}
