import type { InputAge } from "../../app/live/inputs.ts";
import type { Overview } from "../../app/live/overview.ts";
import type { Change } from "../../app/live/traces.ts";
import type { Run } from "../../core/live/events.ts";
import { GRID_SERIES } from "../../core/live/measurement.ts";
import { FRESH_MS } from "../../core/live/screen.ts";
import { amount, capitalised, money, percent } from "../../report/page/format.ts";
import { type Content, type Html, html } from "../../report/page/html.ts";
import { bidsSection } from "./bids.ts";
import { dayChooser, daySection } from "./day.ts";
import { devices } from "./devices.ts";
import { notices } from "./notices.ts";
import { age, choiceButton, clock, dated, pathOf, power, runButton } from "./words.ts";

const SIGN_OUT = html`<button id="sign-out" data-sign-out>Sign out</button>`;

export function viewOf(overview: Overview | undefined, schedules: string[], mayWrite: boolean, step?: number): Html {
  if (!overview) {
    return html`<header><h1>Leeway</h1>${SIGN_OUT}</header>
<p class="notice">There is no schedule yet. Add one with <code>leeway schedule add</code>.</p>`;
  }
  const { schedule, nowMs, today, day, plan, site, sites, readMs, feeds, files, runs } = overview;
  const { scheduleId, timezone } = schedule;
  const start = plan ? runButton(overview, "start", "Replan now") : runButton(overview, "start", "Plan today", today);
  const ageMs = readMs === undefined ? undefined : nowMs - readMs;
  const inputs = [{ name: "Measurements", ageMs, isAmiss: (ageMs ?? 0) >= FRESH_MS }, ...feeds, ...files];
  const sections = [
    html`<section class="wide"><h2>What to do</h2>${devices(overview, mayWrite)}</section>`,
    daySection(overview, mayWrite, step),
  ];
  return html`<header><div><h1>${plan?.name ?? scheduleId}</h1>
<p class="muted">${dated(nowMs, timezone)}, ${timezone}</p></div>
<div class="actions">${mayWrite && start}${SIGN_OUT}</div></header>
${notices(overview, mayWrite)}${lastReplan(overview)}
${choices("schedule", schedules, scheduleId)}${choices("microgrid", sites, site?.id)}${dayChooser(overview)}
${day.name === today && html`<dl class="tiles">${tiles(overview)}</dl>`}
<div class="panels">${day.name === today ? sections : sections.reverse()}${bidsSection(overview)}
${statementSection(overview)}<section><h2>Inputs</h2><table><tbody>${inputs.map(inputRow)}</tbody></table></section>
<section><h2>Recent runs</h2>${runs.length === 0 && html`<p class="muted">There are none yet.</p>`}
<table><tbody>${runs.map((run) => runRow(run, timezone))}</tbody></table></section>
</div>`;
}

function choices(name: string, all: string[], chosen?: string): Content {
  const buttons = all.map((value, at) => choiceButton(`${name}-${at}`, value, { [name]: value }, value === chosen));
  return all.length > 1 && html`<nav aria-label="${name}s"><span class="muted">Show ${name}</span>${buttons}</nav>`;
}

function lastReplan({ runs, today, plan, changes, schedule: { timezone } }: Overview): Content {
  const run = runs.find(({ kind, day }) => kind === "replan" && day === today);
  const line = (text: Content) => html`<p id="replan" class="news">${text}</p>`;
  if (run?.status === "running")
    return line([html`<strong>A replan is running</strong> since ${clock(run.startedAt, timezone)}. `, run.cause]);
  if (!run?.endedAt || run.runId !== plan?.runId) return false;
  const told = ({ series, fromMs, kwh, beforeKwh }: Change) => {
    const [now, before] = [kwh, beforeKwh].map((one) => amount(Math.round(one * 10) / 10));
    const how = now === before ? `the same ${now} kWh at other times` : `${now} kWh in place of ${before}`;
    return `${series === GRID_SERIES ? "the grid" : series}, ${how}, from ${clock(fromMs, timezone)}`;
  };
  const what = changes && (changes.length > 0 ? `It changed ${changes.map(told).join("; ")}.` : "It changed nothing.");
  return line(html`<strong>The replan ended at ${clock(run.endedAt, timezone)}.</strong> ${what}`);
}

function tiles({ peak, plan, statement, schedule: { next, timezone, paused } }: Overview): Content {
  const currency = plan?.currency ?? "";
  const tile = (title: string, value: string, note: string) =>
    html`<div><dt>${title}</dt><dd><b>${value}</b><small>${note}</small></dd></div>`;
  const charge = peak && `${peak.isMeasured ? "" : "not measured; "}each kW more costs ${peak.price} ${currency}`;
  const since = plan?.replan ? `from ${clock(plan.replan.at, timezone)}` : `for ${plan?.day}`;
  const saved = statement?.days.length
    ? tile("Saved this month", `${money(statement.saving)} ${currency}`, `as measured, against ${statement.yardstick}`)
    : tile("Saved this month", "Unknown", statement ? "too few measurements" : "there is no statement yet");
  return [
    saved,
    peak && tile(`Peak this ${peak.period}`, power(peak.kw), charge ?? ""),
    plan && tile("Plan in force", plan.replan ? "Replan" : "Day-ahead", since),
    tile(
      "Next daily run",
      next ? clock(next.time, timezone) : paused ? "Paused" : "Unknown",
      next ? `it will plan ${next.day}` : paused ? "days are planned only on request" : "Temporal gives none",
    ),
  ];
}

function statementSection({ statement, schedule }: Overview): Content {
  if (!statement?.days.length) return false;
  const { month, currency, total, rulesCost, saving, measuredShare, members } = statement;
  const payments = members.length > 1 ? members.map(({ id, payment }) => [`${id} pays`, payment] as const) : [];
  const rows = [["Bill", total], ["Under the best simple rule", rulesCost], ["Saved", saving], ...payments] as const;
  const button = (label: string, file: string) =>
    html`<button id="statement-${label}" data-download="${pathOf(schedule, `statements/${month}/${file}`)}">${label}</button>`;
  return html`<section class="wide" id="statement"><header><h2>Statement for ${month}</h2>
<div class="actions">${button("Page", "report.html")}${button("CSV", "statement.csv")}</div></header>
<table><tbody>${rows.map(([name, sum]) => html`<tr><th scope="row">${name}</th><td class="whole">${money(sum)} ${currency}</td></tr>`)}</tbody></table>
<p class="muted">${percent(measuredShare)} of the month's steps so far were measured.</p></section>`;
}

function inputRow({ name, ageMs, note, isAmiss }: InputAge): Html {
  return html`<tr><th scope="row">${name}${note && html`<small>${note}</small>`}</th>
<td><span class="${isAmiss ? "flag amiss" : "whole"}">${ageMs === undefined ? "none" : age(ageMs)}</span></td></tr>`;
}

function runRow({ kind, day, status, cause, startedAt, endedAt }: Run, timezone: string): Html {
  const ended = endedAt && `, ended ${clock(endedAt, timezone)}`;
  return html`<tr><th scope="row"><a href="#day=${day}">${capitalised(kind)} for ${day}</a>
<small>Started ${dated(startedAt, timezone)}${ended}${cause && `. ${cause}`}</small></th><td><span class="flag ${status}">${status}</span></td></tr>`;
}
