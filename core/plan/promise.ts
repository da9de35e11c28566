/** The worst case of sites that follow the merit order: a promise that a guard keeps. */

import { tierReached } from "../contracts/bill.ts";
import { settleTrade } from "../contracts/energy.ts";
import { billsOf } from "../contracts/index.ts";
import { Guard } from "../guard/guard.ts";
import { chooseParts } from "../guard/parts.ts";
import type { Probe } from "../guard/probes.ts";
import { probe } from "../guard/probes.ts";
import { unguarded } from "../guard/spent.ts";
import { tidy, total } from "../numbers.ts";
import type { SitePolicy } from "../policies/offers.ts";
import type { Row } from "../policies/policy.ts";
import { billOf, readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Path } from "../site/uncertainty.ts";
import { setOf, shortfallsOf } from "./microgrid-plan.ts";
import { peaksOf } from "./peaks.ts";
import type { Control, MicrogridPlan, Plan } from "./plan.ts";
import { localPlans } from "./plan.ts";
import { policyOf, tablesOf } from "./policy.ts";
import { windOf } from "./shorthands.ts";
import { verifyWorstCase } from "./verify-worst-case.ts";
import { shortfallWarnings } from "./warnings.ts";

/** The promise lies above the probes' highest bound by this share of what that exceeds the forecast day by. */
const HEADROOM = 0.05;

export function withPromise(plan: Plan): Plan {
  const [policy, tables, parts] = [policyOf(plan), tablesOf(plan), localPlans(plan)];
  const fallbacks = policy.areas.flatMap(({ sites }, index) => {
    if (policy.sites[sites[0]].table) return [];
    const guarded = { policy, index, tables };
    const isOpen = sites.some((site) => policy.plants[site].budgetSteps > 0);
    const guard = new Guard(guarded, isOpen ? chooseParts(guarded) : []);
    const { days, tried, bound } = probe(guard);
    const costOf = ({ rows }: Probe): number =>
      total(
        guard.sites.map((site, at) => {
          const ran = columnsOf(rows[at]);
          return billOf(site.plant, site.firm, ran).cost - unguarded(site, ran);
        }),
      );
    const costs = days.map(costOf);
    const dearest = Math.max(...costs);
    const margin = isOpen
      ? Math.max(0, bound - dearest) + HEADROOM * (Math.max(bound, dearest) - costs[0]) + 2 * guard.slack
      : 0;
    const { paths, rows } = days[costs.indexOf(dearest)];
    sites.forEach((site, at) => {
      const worst = withWorstDay(parts[site], guard.sites[at], paths[at], columnsOf(rows[at]));
      parts[site] = withShortfalls(worst, guard.sites[at], tried[at]);
    });
    for (const [at, part] of withMargin(
      sites.map((site) => parts[site]),
      margin,
    ).entries()) {
      parts[sites[at]] = part;
      verifyWorstCase(guard.sites[at].plant, part);
    }
    return guard.parts.map(({ terms }) => terms);
  });
  if (parts.every(({ worstDay }) => !worstDay)) return plan;
  const ofGroup = plan.warnings.slice(total(localPlans(plan).map(({ warnings }) => warnings.length)));
  return {
    ...withParts(plan, parts),
    worstCaseHolds: plan.microgrids.some(({ remote }) => remote) ? "storesHeld" : "step",
    warnings: [...parts.flatMap(({ warnings }) => warnings), ...ofGroup],
    control: { ...(plan.control as Control), fallbacks },
  };
}

/** The plan with these in place of its local microgrids, and its totals to match. */
export function withParts(plan: Plan, parts: readonly MicrogridPlan[]): Plan {
  const byId = new Map(parts.map((part) => [part.id, part]));
  const microgrids = plan.microgrids.map((part) => byId.get(part.id) ?? part);
  const sumOf = (field: "worstCaseCost" | "expectedCost"): number => total(microgrids.map((part) => part[field]));
  return { ...plan, microgrids, worstCaseCost: sumOf("worstCaseCost"), expectedCost: sumOf("expectedCost") };
}

/** Sites that respond together have one promise. Each takes an equal part of what is added to it. */
export function withMargin(parts: readonly MicrogridPlan[], margin: number): MicrogridPlan[] {
  const share = margin / parts.length;
  return parts.map((part) => ({
    ...part,
    worstCaseCost: part.worstCaseCost + share,
    costs: { ...part.costs, margin: part.costs.margin + share },
  }));
}

function withWorstDay(part: MicrogridPlan, { plant, firm }: SitePolicy, path: Path, worstDay: Numbers): MicrogridPlan {
  const { cost, items, emissionsKg, physicalEmissionsKg } = billOf(plant, firm, worstDay);
  const [carbon] = billsOf(plant);
  const uncertain = setOf(plant, path);
  const { peak, peaks } = peaksOf(plant, [], readingsOf(plant, firm, worstDay));
  return {
    ...part,
    worstCaseCost: cost,
    worstDay,
    costs: { ...items, margin: 0 },
    uncertain,
    wind: windOf(plant, uncertain),
    emissions: {
      ...part.emissions,
      worstCaseKg: emissionsKg,
      physicalWorstCaseKg: tidy(physicalEmissionsKg),
      worstCaseTier: tierReached(carbon, emissionsKg),
    },
    ...(part.peak && peak && { peak: { ...peak, plannedKw: part.peak.plannedKw } }),
    ...(peaks && { peaks: part.peaks?.map((own, at) => ({ ...own, worstCaseKw: peaks[at].worstCaseKw })) }),
    response: { ...part.response, worstLevels: part.uncertain.worstLevels },
  };
}

/** `tried` holds, for each step, every row that a probe came to. */
function withShortfalls(part: MicrogridPlan, { plant, firm }: SitePolicy, tried: readonly Row[][]): MicrogridPlan {
  const found = shortfallsOf(plant, (column, step) =>
    tried[step].map((row) =>
      column === "undeliveredSaleKw" ? settleTrade(plant, firm, step, row.gridKw).failedKw : (row[column] ?? 0),
    ),
  );
  const warnings = [...shortfallWarnings(plant, found.shortfalls), ...part.warnings.slice(part.shortfalls.length)];
  return { ...part, ...found, warnings };
}

function columnsOf(rows: readonly Row[]): Numbers {
  return Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
}
