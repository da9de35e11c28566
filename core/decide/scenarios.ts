/** Ways in which a group's uncertain series, and prices that are not out yet, may turn out. */

import { pathsWithin } from "../forecast/paths.ts";
import { range, total } from "../numbers.ts";
import type { Outlook } from "../series/outlook.ts";
import type { Plant } from "../site/plant.ts";

/** Values for each step, by series: `wind`, `load.electric`. */
export type SiteScenario = Record<string, readonly number[]>;

/** One for each site. All scenarios of a list are equally likely. */
export type Scenario = SiteScenario[];

/** By how much the day-ahead prices differ from their estimates. No device's id holds a full stop. */
export const [BUY_SHIFT, SELL_SHIFT] = ["price.buy", "price.sell"];

/** Series that have paths take those, and others wander within their intervals. With nothing uncertain there is one. */
export function drawScenarios(plants: readonly Plant[], count: number, seed: number): Scenario[] {
  if (plants.every(isCertain)) return [forecastScenario(plants)];
  const paths = plants.map(({ series, microgrid, stepHours }) =>
    series.map(({ id, outlook }) => {
      const within = () => pathsWithin(outlook, count, seed, stepHours * 60, `${microgrid.id} ${id}`);
      return { id, own: outlook.paths ?? within().map((kw) => withinBudget(outlook, kw, stepHours)) };
    }),
  );
  return range(count).map((path) =>
    paths.map((series) => Object.fromEntries(series.map(({ id, own }) => [id, own[path % own.length]]))),
  );
}

export function forecastScenario(plants: readonly Plant[]): Scenario {
  return plants.map(({ series }) => Object.fromEntries(series.map(({ id, outlook }) => [id, outlook.forecast])));
}

export function isCertain({ series }: Pick<Plant, "series">): boolean {
  return series.every(
    ({ outlook: { lower, upper, budgetHours, paths } }) =>
      !paths && (budgetHours === 0 || lower.every((kw, step) => kw === upper[step])),
  );
}

/** A path within an interval, drawn in towards the forecast until its departures fit the budget. */
function withinBudget({ forecast, lower, upper, budgetHours }: Outlook, path: number[], stepHours: number): number[] {
  const shares = path.map(
    (kw, step) => (kw - forecast[step]) / ((kw > forecast[step] ? upper : lower)[step] - forecast[step]) || 0,
  );
  // A budget is for a day, and a window may hold several.
  const allowedHours = budgetHours * Math.max(1, (path.length * stepHours) / 25);
  const spentHours = total(shares) * stepHours;
  if (spentHours <= allowedHours) return path;
  return path.map((kw, step) => forecast[step] + ((kw - forecast[step]) * allowedHours) / spentHours);
}
