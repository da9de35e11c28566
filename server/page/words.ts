import type { Overview } from "../../app/live/overview.ts";
import { formatWall, MINUTE_MS, Zone } from "../../core/series/zone.ts";
import { amount, fixed } from "../../report/page/format.ts";
import { type Html, html } from "../../report/page/html.ts";

/** 2026-03-02 11:00, on the site's clock. */
export function dated(time: string | number, timezone: string): string {
  return formatWall(new Zone(timezone).wall(new Date(time).getTime()));
}

export function clock(time: string | number, timezone: string): string {
  return dated(time, timezone).slice(11);
}

export function age(ms: number): string {
  const minutes = Math.floor(ms / MINUTE_MS);
  if (minutes < 1) return "just now";
  if (minutes < 120) return `${minutes} min ago`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / 1440)} days ago`;
}

/** Relative, so that the page works under any path of a proxy. */
export function pathOf({ scheduleId }: { scheduleId: string }, rest: string): string {
  return `v1/schedules/${encodeURIComponent(scheduleId)}/${rest}`;
}

export function power(kw: number): string {
  return `${Math.abs(kw) < 10 ? amount(Math.round(kw * 10) / 10) : fixed(kw)}\u00a0kW`;
}

/** A label that is a sign comes with its words. An empty value takes a choice back. */
export function choiceButton(id: string, label: string | [string, string], choice: object, isChosen = false): Html {
  const [text, words] = [label].flat();
  return html`<button id="${id}" data-choice="${JSON.stringify(choice)}"${words && html` aria-label="${words}"`}${isChosen && html` aria-current="true"`}>${text}</button>`;
}

/** Plans a day or, with none, replans today. It cannot be pressed while such a run is open. */
export function runButton({ schedule, runs, today }: Overview, id: string, label: string, day?: string): Html {
  const [kind, route] = day ? ["plan", "runs"] : ["replan", "replans"];
  const isRunning = runs.some((run) => run.kind === kind && run.day === (day ?? today) && run.status === "running");
  return html`<button id="${id}" class="main" data-post="${pathOf(schedule, route)}" data-body="${JSON.stringify({ day })}"${isRunning && " disabled"}>${isRunning ? "Running…" : label}</button>`;
}
