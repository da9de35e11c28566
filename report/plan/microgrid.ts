import type { MicrogridPlan, Plan } from "../../core/plan/plan.ts";
import { article, attention, flag } from "../page/blocks.ts";
import { figures } from "../page/figure.ts";
import { count, fixed } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { muted } from "../page/table.ts";
import { balanceFigures } from "./balance.ts";
import { responseTable, scheduleTable, storeRules } from "./set-points.ts";
import { siteFigures } from "./site-figures.ts";
import { FEW, type View } from "./view.ts";

type Member = Plan["microgrids"][number];

export function microgridsSection(view: View): Section {
  const { microgrids } = view.plan;
  if (microgrids.length === 1 && view.local.length === 1) {
    return { id: "microgrids", title: "The day", body: contents(view, view.local[0]) };
  }
  return { id: "microgrids", title: "Microgrids", body: microgrids.map((microgrid) => sheet(view, microgrid)) };
}

/** By place, not by name: a name may hold anything. */
export function anchorOf(plan: Plan, microgrid: Member): string {
  return `microgrid-${plan.microgrids.indexOf(microgrid) + 1}`;
}

export function flagOf(microgrid: Member): Content {
  if (microgrid.remote || microgrid.warnings.length + microgrid.unserved.length === 0) return false;
  const text = microgrid.unserved.length > 0 ? "unserved load" : count(microgrid.warnings.length, "warning");
  return flag(text);
}

function sheet(view: View, microgrid: Member): Content {
  const { plan, local, cost } = view;
  const totals = [
    `expected ${cost(microgrid.expectedCost)}`,
    `worst case ${cost(microgrid.worstCaseCost)}`,
    microgrid.remote
      ? "remote: its owner keeps the schedule"
      : plan.emissionsKg !== null &&
        microgrid.emissions.expectedKg >= 0.5 &&
        `${fixed(microgrid.emissions.expectedKg)}\u00a0kg\u00a0CO₂`,
  ];
  const heading = {
    name: microgrid.id,
    aside: [flagOf(microgrid), " ", muted(totals.filter(Boolean).join(" · "))],
    id: anchorOf(plan, microgrid),
    start: local.length > FEW ? "closed" : "open",
  } as const;
  return article(heading, !microgrid.remote && [attention(microgrid.warnings), contents(view, microgrid)]);
}

function contents(view: View, microgrid: MicrogridPlan): Content {
  return [
    figures(balanceFigures(view, [microgrid]), siteFigures(view, microgrid)),
    scheduleTable(view, microgrid),
    storeRules(view, microgrid),
    responseTable(view, microgrid),
  ];
}
