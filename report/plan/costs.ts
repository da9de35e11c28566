/** What makes up a cost. */
import type { CostItems, MicrogridPlan } from "../../core/plan/plan.ts";
import { paragraph } from "../page/blocks.ts";
import { COLOURS } from "../page/colours.ts";
import { figure } from "../page/figure.ts";
import { listOf, money } from "../page/format.ts";
import type { Content } from "../page/html.ts";
import { isFirm, type View, varying } from "./view.ts";

/** The parts of the expected cost of all microgrids, the largest first. */
export function costParts(view: View): Content {
  const { plan, local } = view;
  if (local.length === 0 || local.some(({ expectedCosts }) => !expectedCosts)) return false;
  const parts = [...itemsOf(view, local, "expectedCosts")];
  const remote = plan.microgrids.reduce((sum, one) => sum + (one.remote ? one.expectedCost : 0), 0);
  if (remote !== 0) parts.push(["Remote owners", remote]);
  if (parts.length < 2)
    return parts.length > 0 && paragraph(`All of the expected cost is ${parts[0][0].toLowerCase()}.`);
  const named = parts
    .sort(([, one], [, other]) => other - one)
    .map(([label, cost]) => `${label.toLowerCase()} ${money(cost)}`);
  return paragraph(`The expected cost is made up of ${listOf(named)}\u00a0${plan.currency}.`);
}

export function costsFigure(view: View, microgrid: MicrogridPlan): Content {
  const bars = [
    { label: "Expected", colour: COLOURS.blue, items: itemsOf(view, [microgrid], "expectedCosts") },
    { label: "Worst case", colour: COLOURS.grey, items: itemsOf(view, [microgrid], "costs") },
  ]
    .filter(({ items }) => items.size > 0)
    .slice(0, varying(microgrid).length > 0 ? 2 : 1);
  const rows = [...new Set(bars.flatMap(({ items }) => [...items.keys()]))];
  if (rows.length < 2) return false;
  const series = bars.map(({ items, ...bar }) => ({ ...bar, values: rows.map((row) => items.get(row) ?? null) }));
  const note = series.some(({ values }) => values.some((cost) => (cost ?? 0) < 0)) ? "Below zero: income." : "";
  return figure({ title: "Cost by item", note }, { kind: "bars", rows, unit: view.plan.currency, series });
}

/** Those that come to a cent, by their names on the page. */
function itemsOf(view: View, microgrids: readonly MicrogridPlan[], field: "costs" | "expectedCosts") {
  const sums = new Map<string, number>();
  for (const microgrid of microgrids) {
    const costs: Partial<CostItems> = microgrid[field] ?? {};
    for (const [item, label] of Object.entries(labelsOf(view, microgrid)))
      sums.set(label, (sums.get(label) ?? 0) + (costs[item as keyof CostItems] ?? 0));
  }
  return new Map([...sums].filter(([, cost]) => Math.abs(cost) >= 0.005));
}

function labelsOf(view: View, microgrid: MicrogridPlan): Record<keyof CostItems, string> {
  const { gas, carbon } = microgrid.expectedCosts ?? microgrid.costs;
  const [ahead, later] = isFirm(view, microgrid)
    ? ["Day-ahead trade", "Real-time trade"]
    : ["Electricity", "Electricity"];
  return {
    dayAheadGrid: ahead,
    realTimeGrid: later,
    exchange: "Tie-line trade",
    tiers: ahead,
    peak: "Peak charge",
    fixed: "Fixed charges",
    gas: "Gas",
    fuels: gas || microgrid.costs.gas ? "Other fuels" : "Fuel",
    devices: "Starts and running",
    curtailment: "Curtailment",
    unserved: "Unserved load",
    undelivered: "Undelivered exports",
    carbon: carbon < 0 && view.local.length === 1 ? "Allowance sold" : "Carbon",
    margin: "Margin of the proof",
  };
}
