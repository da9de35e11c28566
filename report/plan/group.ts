import { total } from "../../core/numbers.ts";
import type { MicrogridPlan, Plan } from "../../core/plan/plan.ts";
import { figures } from "../page/figure.ts";
import { capitalised, fixed, money } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import { html } from "../page/html.ts";
import { type Column, NONE, table } from "../page/table.ts";
import { balanceFigures, carriersOf } from "./balance.ts";
import { anchorOf, flagOf } from "./microgrid.ts";
import type { View } from "./view.ts";

/** The whole group's day, and a line for each microgrid that links to its charts. */
export function groupSection(view: View): Section | false {
  const { plan, local, stepHours } = view;
  if (plan.microgrids.length < 2) return false;
  const cost = (heading: string, field: "expectedCost" | "worstCaseCost"): Column => ({
    group: `Cost, ${plan.currency}`,
    heading,
    cells: plan.microgrids.map((microgrid) => money(microgrid[field])),
    total: money(plan[field]),
  });
  const energy = (heading: string, kwOf: (microgrid: MicrogridPlan) => number[]): Column | false =>
    local.some((microgrid) => fixed(total(kwOf(microgrid).map(Math.abs)) * stepHours) !== "0") && {
      group: "Planned energy, kWh",
      ...disclosed(view, heading, (microgrid) => total(kwOf(microgrid)) * stepHours),
    };
  const overview = table([
    { heading: "Microgrid", cells: plan.microgrids.map((microgrid) => link(plan, microgrid)), total: "Group" },
    cost("Expected", "expectedCost"),
    cost("Worst case", "worstCaseCost"),
    ...carriersOf(local).map(({ carrier }) =>
      energy(`${capitalised(carrier)} load`, ({ load }) => load[carrier] ?? []),
    ),
    ...(["wind", "solar"] as const).map((kind) => energy(capitalised(kind), (microgrid) => outputsOf(microgrid, kind))),
    energy("Bought", ({ schedule }) => schedule.gridBuyKw),
    energy("Sold", ({ schedule }) => schedule.gridSellKw),
    energy("From lines", ({ schedule }) => schedule.importKw),
    (plan.emissionsKg ?? 0) >= 0.5 && {
      group: "CO₂, kg",
      ...disclosed(view, "Expected", ({ emissions }) => emissions.expectedKg),
    },
  ]);
  return {
    id: "group",
    title: "The group",
    body: [local.length > 1 && figures(balanceFigures(view, local)), overview],
  };
}

function outputsOf({ devices, balance }: MicrogridPlan, kind: string): number[] {
  return balance.electricity.flatMap(({ key, kw }) =>
    devices.some((one) => one.id === key && one.kind === kind) ? kw : [],
  );
}

function link(plan: Plan, microgrid: Plan["microgrids"][number]) {
  return html`<a href="#${anchorOf(plan, microgrid)}">${microgrid.id}</a> ${flagOf(microgrid)}`;
}

/** A column that remote owners leave empty. */
function disclosed({ plan, local }: View, heading: string, read: (microgrid: MicrogridPlan) => number): Column {
  return {
    heading,
    cells: plan.microgrids.map((microgrid) => (microgrid.remote ? NONE : fixed(read(microgrid)))),
    total: fixed(total(local.map(read))),
  };
}
