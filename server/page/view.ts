import type { InputAge, Overview } from "../../app/live/overview.ts";
import type { Run } from "../../core/live/events.ts";
import { count, fixed } from "../../report/page/format.ts";
import { type Content, type Html, html } from "../../report/page/html.ts";
import { charts } from "./charts.ts";
import { devices, power } from "./devices.ts";
import { age, clock, dated, pathOf } from "./words.ts";

const SIGN_OUT = html`<button id="sign-out" data-sign-out>Sign out</button>`;

export function viewOf(overview: Overview | undefined, schedules: string[], mayWrite: boolean): Html {
  if (!overview) {
    return html`<header><h1>Leeway</h1>${SIGN_OUT}</header>
<p class="notice">There is no schedule yet. Add one with <code>leeway schedule add</code>.</p>`;
  }
  const { schedule, nowMs, plan, site, sites, courses, inputs, runs } = overview;
  const { scheduleId, timezone } = schedule;
  return html`<header><div><h1>${plan?.name ?? scheduleId}</h1>
<p class="muted">${dated(nowMs, timezone)}, ${timezone}</p></div>
<div class="actions">${actions(overview, mayWrite)}${SIGN_OUT}</div></header>
${choices("schedule", schedules, scheduleId)}${choices("microgrid", sites, site?.id)}
${notices(overview).map((notice) => html`<p class="notice">${notice}</p>`)}
<dl class="tiles">${tiles(overview)}</dl>
<div class="panels">
<section class="wide"><h2>What to do</h2>${devices(overview, mayWrite)}</section>
${courses.length > 0 && html`<section class="wide"><h2>Planned and measured today</h2>${charts(overview)}</section>`}
<section><h2>Inputs</h2><table><tbody>${inputs.map(inputRow)}</tbody></table></section>
<section><h2>Recent runs</h2>${runs.length === 0 && html`<p class="muted">There are none yet.</p>`}
<table><tbody>${runs.map((run) => runRow(run, timezone))}</tbody></table></section>
</div>`;
}

function actions({ schedule, plan, day }: Overview, mayWrite: boolean): Content {
  const start = (label: string, route: string, body: object) =>
    html`<button id="start" class="main" data-post="${pathOf(schedule, route)}" data-body="${JSON.stringify(body)}"
data-done="Started. It will show under Recent runs.">${label}</button>`;
  return [
    mayWrite && (plan ? start("Replan now", "replans", {}) : start("Plan today", "runs", { day: day.name })),
    plan &&
      html`<button id="report" data-download="${pathOf(schedule, `plans/${day.name}/report.html`)}">Report</button>`,
  ];
}

function choices(name: string, all: string[], chosen?: string): Content {
  const button = (value: string, at: number) =>
    html`<button id="${name}-${at}" data-choice="${JSON.stringify({ [name]: value })}"${value === chosen && html` aria-current="true"`}>${value}</button>`;
  return (
    all.length > 1 && html`<nav aria-label="${name}s"><span class="muted">Show ${name}</span>${all.map(button)}</nav>`
  );
}

function notices({ plan, runs, inputs: [measurements] }: Overview): Content[] {
  const last = runs.find(({ endedAt }) => endedAt);
  const all = [
    !plan && html`<strong>No plan covers this time,</strong> so there are no set-points.`,
    ...(plan?.degraded ?? []).map((reason) => html`<strong>This plan is degraded.</strong> ${reason}`),
    last?.status === "failed" && html`<strong>The last run failed.</strong> ${last.cause}`,
    measurements.isAmiss && html`<strong>Measurements have stopped,</strong> so set-points follow the plan alone.`,
  ];
  return all.filter(Boolean);
}

function tiles({ saving, peak, plan, schedule: { next, timezone, paused } }: Overview): Content {
  const currency = plan?.currency ?? "";
  const tile = (title: string, value: string, note: string) =>
    html`<div><dt>${title}</dt><dd><b>${value}</b><small>${note}</small></dd></div>`;
  const saved = saving && `as planned over ${count(saving.days, "day")}, against the best simple rule`;
  const charge = peak && `${peak.isMeasured ? "" : "not measured; "}each kW more costs ${peak.price} ${currency}`;
  const since = plan?.replan ? `from ${clock(plan.replan.at, timezone)}` : `for ${plan?.day}`;
  return [
    tile("Saved this month", saving ? `${fixed(saving.amount)} ${currency}` : "–", saved ?? "no plan says yet"),
    peak && tile(`Peak this ${peak.period}`, power(peak.kw), charge ?? ""),
    plan && tile("Plan in force", plan.replan ? "Replan" : "Day-ahead", since),
    tile(
      "Next daily run",
      next ? clock(next.time, timezone) : paused ? "Paused" : "Unknown",
      next ? `it will plan ${next.day}` : paused ? "days are planned only on request" : "Temporal gives none",
    ),
  ];
}

function inputRow({ name, ageMs, note, isAmiss }: InputAge): Html {
  return html`<tr><th scope="row">${name}${note && html`<small>${note}</small>`}</th>
<td><span class="${isAmiss ? "flag amiss" : "whole"}">${ageMs === undefined ? "none" : age(ageMs)}</span></td></tr>`;
}

function runRow({ kind, day, status, cause, startedAt }: Run, timezone: string): Html {
  return html`<tr><th scope="row">${kind === "replan" ? "Replan" : "Plan"} for ${day}
<small>Started ${dated(startedAt, timezone)}${cause && `. ${cause}`}</small></th><td><span class="flag ${status}">${status}</span></td></tr>`;
}
