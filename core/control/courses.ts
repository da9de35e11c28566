/** Ways in which a group's uncertain series may turn out. */
import { clamp, mean, range, total } from "../numbers.ts";
import { Random } from "../random.ts";
import type { Outlook } from "../series/outlook.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { SiteCourse } from "./rule.ts";

export interface GroupCourse {
  probability: number;
  /** One for each site. */
  sites: SiteCourse[];
}

/** How much of an error of a given interval is left after an hour. */
const PERSISTENCE = 0.8;
/** A given interval's edges are taken as the 5 % and 95 % points. */
const EDGE_Z = 1.645;
/** The chance that `stalled` is given: all supply stops, as when a turbine trips in good wind. */
const STALL_PROBABILITY = 0.02;

/** Equally likely courses. Series that have paths take those, and others wander within their intervals. */
export function drawCourses(plants: readonly Plant[], count: number, seed: number): GroupCourse[] {
  if (plants.every(({ series }) => series.every(({ outlook }) => isCertain(outlook)))) return [forecastCourse(plants)];
  const random = new Random(seed);
  return range(count).map((path) => ({
    probability: 1 / count,
    sites: plants.map(({ series, stepHours }) =>
      Object.fromEntries(
        series.map(({ id, outlook }) => [
          id,
          outlook.paths?.[path % outlook.paths.length] ?? wander(outlook, stepHours, random),
        ]),
      ),
    ),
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

/** A course within an interval and its budget, whose errors persist from step to step. */
function wander({ forecast, lower, upper, budgetHours }: Outlook, stepHours: number, random: Random): number[] {
  const kept = PERSISTENCE ** stepHours;
  let error = random.normal();
  const shares = forecast.map(() => {
    error = kept * error + Math.sqrt(1 - kept ** 2) * random.normal();
    return clamp(error / EDGE_Z, -1, 1);
  });
  const scale = Math.min(1, budgetHours / (total(shares.map(Math.abs)) * stepHours));
  return shares.map(
    (share, step) => forecast[step] + scale * Math.abs(share) * ((share > 0 ? upper : lower)[step] - forecast[step]),
  );
}
