/** The policy that a plan publishes, written and read. */

import { kgPriceAt } from "../contracts/carbon.ts";
import type { Prospect } from "../control/guide.ts";
import { valuesUnder } from "../control/guide.ts";
import { InputError } from "../errors.ts";
import { range } from "../numbers.ts";
import type { SitePolicy } from "../policies/offers.ts";
import { OptimisedPolicy } from "../policies/optimised.ts";
import type { Row } from "../policies/policy.ts";
import type { Plant } from "../site/plant.ts";
import { plantOf } from "../site/plant.ts";
import type { Microgrid } from "../site/problem.ts";
import { siteOf, sitesOf } from "../site/problem.ts";
import { owingAs } from "../site/state.ts";
import type { Control, MicrogridPlan, Plan, Response } from "./plan.ts";
import { levelsOf, localPlans } from "./plan.ts";
import { meterOf, numbersOf } from "./schedule.ts";

const policies = new WeakMap<Plan, OptimisedPolicy>();

export function policyOf(plan: Plan): OptimisedPolicy {
  const known = policies.get(plan);
  if (known) return known;
  const { control, tieLines } = plan;
  if (!control) throw new InputError("This plan does not describe its devices. Plan the day again.");
  const sites = localPlans(plan).map((part): SitePolicy => {
    const { site, follows, kgPrice, peakKw, values } = control.microgrids[part.id];
    const plant = plantOf(siteOf({ market: control.market, tieLines }, site));
    const table = follows === "table" ? levelsOf(part.response) : undefined;
    return { ...scheduledBy(part, site), plant, kgPrice, peakKw, values, table };
  });
  const policy = new OptimisedPolicy(sites, tieLines);
  policies.set(plan, policy);
  return policy;
}

export function tablesOf(plan: Plan): Response[][] {
  return localPlans(plan).map(({ response }) => levelsOf(response));
}

/** What a plan must say besides its schedule for `policyOf`. */
export function controlOf(plan: Plan, prospect: Prospect): Control {
  const { problem, terms } = prospect;
  const parts = new Map(localPlans(plan).map((part) => [part.id, part]));
  const places = problem.microgrids.flatMap(({ id }, place) => (parts.has(id) ? place : []));
  const own = { ...problem, microgrids: places.map((place) => problem.microgrids[place]), tieLines: plan.tieLines };
  const scheduled = sitesOf(own).map((site, at): SitePolicy => {
    const [plant, part] = [plantOf(site), parts.get(site.microgrid.id) as MicrogridPlan];
    const kgPrice = terms?.[places[at]].kgPrice ?? kgPriceAt(plant, part.emissions.expectedKg);
    return { ...scheduledBy(part, site.microgrid), plant, kgPrice, values: [] };
  });
  const values = terms
    ? places.map((place) => terms[place].values)
    : valuesUnder({ ...prospect, problem: own }, scheduled, plan.tieLines);
  const sites = scheduled.map((site, at) => ({ ...site, values: values[at] }));
  const policy = new OptimisedPolicy(sites, plan.tieLines);
  const rowsAt = (step: number): Row[] =>
    sites.map(({ planned }) => Object.fromEntries(Object.entries(planned).map(([name, cells]) => [name, cells[step]])));
  const margins = range(problem.market.horizon.steps).map((step) =>
    values.flat().length > 0 ? policy.margins([], step, rowsAt(step)) : [],
  );

  const entries = sites.map(({ plant, planned, kgPrice }, at) => {
    const { microgrid, market } = plant;
    // The table is worked out for stores and lines that are held, and for a plan that stands all day.
    const follows = market.intraday || microgrid.firm || isResponsive(plant) ? "meritOrder" : "table";
    const worth = plant.devices.flatMap(({ id, content }) =>
      content?.responds
        ? [[id, margins.map((all) => all.find((one) => one.site === at && one.store?.id === id)?.value ?? 0)]]
        : [],
    );
    const plannedKw = parts.get(microgrid.id)?.peak?.plannedKw;
    const peakKw = margins.map(
      (all) => all.find(({ peakSite }) => peakSite === at)?.peakKw ?? (terms ? 0 : (plannedKw ?? 0)),
    );
    const said = { follows, kgPrice, worth: Object.fromEntries(worth), ...(plannedKw !== undefined && { peakKw }) };
    return [
      microgrid.id,
      { ...said, values: values[at], site: published(owingAs(microgrid, market.horizon, planned)) },
    ];
  });
  return { market: problem.market, microgrids: Object.fromEntries(entries) };
}

export function isResponsive({ devices, lines }: Pick<Plant, "devices" | "lines">): boolean {
  return devices.some(({ content }) => content?.responds) || lines.some(({ responds, maxKw }) => responds && maxKw > 0);
}

function scheduledBy(part: MicrogridPlan, { firm }: Microgrid): Pick<SitePolicy, "planned" | "firm"> {
  const schedule = numbersOf(part.schedule);
  return { planned: { ...schedule, gridKw: meterOf(schedule) }, firm: firm ?? schedule };
}

/** A controller needs each series' interval, but not the days that were drawn from it. */
function published(microgrid: Microgrid): Microgrid {
  const outlooks = Object.entries(microgrid.outlooks).map(([id, { forecast, lower, upper, budgetHours }]) => [
    id,
    { forecast, lower, upper, budgetHours },
  ]);
  return { ...microgrid, outlooks: Object.fromEntries(outlooks) };
}
