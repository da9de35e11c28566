import type { Plan } from "../../core/plan/plan.ts";
import { nameDay } from "../page/axes.ts";
import { amount, count } from "../page/format.ts";
import { renderPage } from "../page/frame.ts";
import { answer } from "./answer.ts";
import { carbonSection } from "./carbon.ts";
import { groupSection } from "./group.ts";
import { learningSection } from "./learning.ts";
import { limitsSection } from "./limits.ts";
import { linesSection } from "./lines.ts";
import { microgridsSection } from "./microgrid.ts";
import { searchSection } from "./search.ts";
import { sharesSection } from "./shares.ts";
import { viewOf } from "./view.ts";

const SECTIONS = [
  limitsSection,
  groupSection,
  microgridsSection,
  linesSection,
  carbonSection,
  sharesSection,
  learningSection,
  searchSection,
];

/** A plan as one HTML page that works offline. */
export function renderPlanReport(plan: Plan): string {
  const view = viewOf(plan);
  const steps = view.clock.names.length;
  const hours = amount(steps * view.stepHours);
  return renderPage({
    kind: plan.replan ? `Replan from ${view.clock.names[0]}` : "Day-ahead plan",
    name: plan.name,
    period: plan.day ? nameDay(plan.day) : `${hours} h, undated`,
    facts: [
      plan.microgrids.length > 1 && count(plan.microgrids.length, "microgrid"),
      `${count(steps, "step")} of ${plan.stepMinutes} minutes`,
      plan.day !== null && plan.timezone,
      plan.day !== null && !plan.replan && hours !== "24" && `the clocks change: a ${hours}-hour day`,
    ],
    answer: answer(view),
    sections: SECTIONS.map((section) => section(view)),
    footer: `Run ${plan.runId}. The figures on this page come from plan.json, and the schedule is in schedule.csv.`,
  });
}
