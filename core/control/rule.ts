import { metered, tierReached } from "../contracts/bill.ts";
import { billsOf } from "../contracts/index.ts";
import { InputError } from "../errors.ts";
import { filled } from "../numbers.ts";
import type { Control, LineFlow, MicrogridPlan, Plan, Terms } from "../plan/plan.ts";
import { localPlans } from "../plan/plan.ts";
import { meterOf, numbersOf } from "../plan/schedule.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Microgrid, type Problem, siteOf } from "../site/problem.ts";
import { contentWorth } from "./worth.ts";

/** All that a site's controller needs to act within a step. */
export interface SiteRule extends Terms {
  plant: Plant;
  /** Each device's columns at the forecast, with `importKw` and the net purchase `gridKw`. */
  planned: Numbers;
  /** The day-ahead schedule, from which departures are billed. */
  firm: Numbers;
  /** The response table, level by level. Absent where the merit order alone decides. */
  table?: Numbers[];
}

export interface Rule {
  sites: SiteRule[];
  lines: LineFlow[];
}

/** Values in kW for each step, by series: `wind`, `load.electric`. */
export type SiteCourse = Record<string, readonly number[]>;

const rules = new WeakMap<Plan, Rule>();

/** The rule that a plan publishes. */
export function ruleOf(plan: Plan): Rule {
  const known = rules.get(plan);
  if (known) return known;
  const { control, tieLines } = plan;
  if (!control) throw new InputError("This plan holds no rule. Plan the day again.");
  const sites = localPlans(plan).map((part): SiteRule => {
    const { site, follows, ...terms } = control.microgrids[part.id];
    const plant = plantOf(siteOf({ market: control.market, tieLines }, site));
    const schedule = numbersOf(part.schedule);
    const { forecast, lower, upper, others = [] } = part.response;
    const table = follows === "table" ? [forecast, lower, upper, ...others] : undefined;
    return { ...terms, plant, planned: { ...schedule, gridKw: meterOf(schedule) }, firm: site.firm ?? schedule, table };
  });
  const rule = { sites, lines: tieLines };
  rules.set(plan, rule);
  return rule;
}

/** What a plan must say besides its schedule for `ruleOf`. `terms` are those that looking ahead gave, by microgrid. */
export function controlOf(problem: Problem, plan: Plan, terms: Record<string, Partial<Terms>> = {}): Control {
  const entries = localPlans(plan).flatMap((part) =>
    problem.microgrids.flatMap((microgrid) => {
      if (microgrid.id !== part.id) return [];
      const plant = plantOf(siteOf(problem, microgrid));
      // The table is worked out for stores and lines that are held, and for a plan that stands all day.
      const follows = problem.market.intraday || microgrid.firm || isResponsive(plant) ? "meritOrder" : "table";
      const own = Object.hasOwn(terms, part.id) ? terms[part.id] : {};
      return [[part.id, { follows, ...plannedTerms(plant, part), ...own, site: published(microgrid) }]];
    }),
  );
  return { market: problem.market, microgrids: Object.fromEntries(entries) };
}

export function isResponsive({ devices, lines }: Pick<Plant, "devices" | "lines">): boolean {
  return devices.some(({ content }) => content?.responds) || lines.some(({ responds, maxKw }) => responds && maxKw > 0);
}

function plannedTerms(plant: Plant, { schedule, emissions }: MicrogridPlan): Terms {
  const [carbon, peak] = billsOf(plant);
  const readings = meterOf(numbersOf(schedule)).map((purchaseKw) => ({ purchaseKw, emissionsKg: 0 }));
  const stores = plant.devices.filter(({ content }) => content?.responds);
  const worth = stores.map((store) => [store.id, filled(plant.steps.length, contentWorth(plant, store))]);
  return {
    kgPrice: carbon.tiers[tierReached(carbon, emissions.expectedKg) - 1].price,
    worth: Object.fromEntries(worth),
    ...(peak && { peakKw: filled(plant.steps.length, Math.max(0, metered(peak, readings))) }),
  };
}

/** A controller needs each series' interval, but not the days that were drawn from it. */
function published({ fixed: _fixed, ...microgrid }: Microgrid): Microgrid {
  const outlooks = Object.entries(microgrid.outlooks).map(([id, { forecast, lower, upper, budgetHours }]) => [
    id,
    { forecast, lower, upper, budgetHours },
  ]);
  return { ...microgrid, outlooks: Object.fromEntries(outlooks) };
}
