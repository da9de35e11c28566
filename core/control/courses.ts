/** Ways in which a group's uncertain series may turn out. */
import { pathsWithin } from "../forecast/paths.ts";
import { mean, range, total } from "../numbers.ts";
import type { Outlook } from "../series/outlook.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { SiteCourse } from "./rule.ts";

export interface GroupCourse {
  probability: number;
  /** One for each site. */
  sites: SiteCourse[];
}

/** The chance that all supply stops, as when a turbine trips in good wind. */
const STALL_PROBABILITY = 0.02;

/** Equally likely courses. Series that have paths take those, and others wander within their intervals. */
export function drawCourses(plants: readonly Plant[], count: number, seed: number): GroupCourse[] {
  if (plants.every(({ series }) => series.every(({ outlook }) => isCertain(outlook)))) return [forecastCourse(plants)];
  const paths = plants.map(({ series, microgrid, stepHours }) =>
    series.map(({ id, outlook }) => {
      const within = () => pathsWithin(outlook, count, seed, stepHours * 60, `${microgrid.id} ${id}`);
      return { id, own: outlook.paths ?? within().map((kw) => withinBudget(outlook, kw, stepHours)) };
    }),
  );
  return range(count).map((path) => ({
    probability: 1 / count,
    sites: paths.map((series) => Object.fromEntries(series.map(({ id, own }) => [id, own[path % own.length]]))),
  }));
}

export function forecastCourse(plants: readonly Plant[]): GroupCourse {
  const sites = plants.map(({ series }) => Object.fromEntries(series.map(({ id, outlook }) => [id, outlook.forecast])));
  return { probability: 1, sites };
}

/** A few courses that stand for many: evenly spaced by the group's net demand over the first steps. */
export function thinned(
  plants: readonly Plant[],
  courses: readonly GroupCourse[],
  count: number,
  steps: number,
): GroupCourse[] {
  if (courses.length <= count) return [...courses];
  const demandOf = ({ sites }: GroupCourse): number =>
    total(
      plants.flatMap(({ series }, site) =>
        series.map(({ id, curtailment }) => total(sites[site][id].slice(0, steps)) * (curtailment ? -1 : 1)),
      ),
    );
  const ranked = courses.map((course) => ({ course, kw: demandOf(course) })).sort((a, b) => b.kw - a.kw);
  return range(count).map((part) => ({
    probability: 1 / count,
    sites: ranked[Math.floor(((part + 0.5) / count) * ranked.length)].course.sites,
  }));
}

/**
 * Adds a rare course that begins with no supply and the highest load that was drawn. A few courses miss that tail, and
 * a store that charges blindly into it sets the month's peak.
 */
export function withStall(
  plants: readonly Plant[],
  few: readonly GroupCourse[],
  all: readonly GroupCourse[],
  steps: number,
): GroupCourse[] {
  const sites = plants.map(({ series }, site) => {
    const stalled = series.map(({ id, carrier, curtailment, outlook }) => {
      const drawn = (step: number): number[] => all.map((course) => course.sites[site][id][step]);
      const worstKw = (step: number): number =>
        curtailment ? (outlook.paths ? 0 : outlook.lower[step]) : Math.max(...drawn(step));
      return [
        id,
        few[0].sites[site][id].map((kw, step) => (step < steps && carrier === ELECTRIC ? worstKw(step) : kw)),
      ];
    });
    return Object.fromEntries(stalled);
  });
  const rest = few.map((course) => ({ ...course, probability: course.probability * (1 - STALL_PROBABILITY) }));
  return [...rest, { probability: STALL_PROBABILITY, sites }];
}

/** The mean over the steps of what a site needs from outside, or from its stores and units. */
export function meanShortfallKw({ loads, devices, steps }: Plant, course: SiteCourse): number {
  const loadKw = course[`load.${ELECTRIC}`] ?? loads.get(ELECTRIC) ?? [];
  const supplies = devices.flatMap(({ id, availableKw }) => (availableKw ? [course[id] ?? availableKw] : []));
  return mean(steps.map((step) => Math.max(0, loadKw[step] - total(supplies.map((kw) => kw[step])))));
}

function isCertain({ lower, upper, budgetHours, paths }: Outlook): boolean {
  return !paths && (budgetHours === 0 || lower.every((kw, step) => kw === upper[step]));
}

/** A path within an interval, drawn in towards the forecast until its departures fit the budget. */
function withinBudget({ forecast, lower, upper, budgetHours }: Outlook, path: number[], stepHours: number): number[] {
  const shares = path.map(
    (kw, step) => (kw - forecast[step]) / ((kw > forecast[step] ? upper : lower)[step] - forecast[step]) || 0,
  );
  const spentHours = total(shares) * stepHours;
  if (spentHours <= budgetHours) return path;
  return path.map((kw, step) => forecast[step] + ((kw - forecast[step]) * budgetHours) / spentHours);
}
