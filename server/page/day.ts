/** Any day's plan beside what was measured, and the way from one day to another. */
import type { Overview } from "../../app/live/overview.ts";
import { clamp } from "../../core/numbers.ts";
import { addDays } from "../../core/series/horizon.ts";
import { type Content, type Html, html } from "../../report/page/html.ts";
import { charts } from "./charts.ts";
import { choiceButton, clock, pathOf, runButton } from "./words.ts";

const NEAR_DAYS = { Yesterday: -1, Today: 0, Tomorrow: 1 };

export function dayChooser({ today, day }: Overview): Html {
  // Today is no choice, so that a page that is left open moves on at midnight.
  const choiceOf = (name: string) => ({ day: name === today ? "" : name, step: "" });
  const near = Object.entries(NEAR_DAYS).map(([label, ahead]) =>
    choiceButton(label, label, choiceOf(addDays(today, ahead)), addDays(today, ahead) === day.name),
  );
  const [earlier, later] = [-1, 1].map((ahead) => choiceOf(addDays(day.name, ahead)));
  return html`<nav aria-label="Days">${choiceButton("earlier", ["‹", "The day before"], earlier)}${near}${choiceButton("later", ["›", "The day after"], later)}</nav>`;
}

/** `chosen` is the step whose values are given. Default: the present one, or the first. */
export function daySection(overview: Overview, mayWrite: boolean, chosen?: number): Html {
  const { day, today, nowMs, schedule } = overview;
  const { name, startMs, endMs, stepMs, isPlanned, traces, actions } = day;
  const steps = (endMs - startMs) / stepMs;
  const step = clamp(chosen ?? (name === today ? Math.floor((nowMs - startMs) / stepMs) : 0), 0, steps - 1);
  const stepButton = (id: string, label: [string, string], to: number) =>
    choiceButton(id, label, { step: String(clamp(to, 0, steps - 1)) });
  const span = [step, step + 1].map((edge) => clock(startMs + edge * stepMs, schedule.timezone)).join("–");
  const buttons: Content = [
    isPlanned &&
      html`<button id="report" data-download="${pathOf(schedule, `plans/${name}/report.html`)}">Report</button>`,
    mayWrite && !isPlanned && name === addDays(today, 1) && runButton(overview, "plan-day", "Plan it now", name),
  ];
  const told = actions.map(({ time, text }) => html`<li><b>${time}</b> ${text}</li>`);
  return html`<section class="wide" id="day"><header><h2>Planned and measured ${name === today ? "today" : `on ${name}`}</h2>
<div class="actions">${buttons}</div></header>${!isPlanned && html`<p class="muted">This day has no plan.</p>`}
${name !== today && told.length > 0 && html`<ul>${told}</ul>`}
${
  traces.length > 0 &&
  html`<nav aria-label="Steps">${stepButton("sooner", ["‹", "The step before"], step - 1)}<b>${span}</b>
${stepButton("next", ["›", "The step after"], step + 1)}<span class="muted">or tap a chart</span></nav>${charts(overview, step)}`
}</section>`;
}
