/** Planned against measured, a small chart for each series, drawn on the server. */
import type { Overview } from "../../app/live/overview.ts";
import type { Trace } from "../../app/live/traces.ts";
import { GRID_SERIES, stateSeries } from "../../core/live/measurement.ts";
import type { Point } from "../../core/live/screen.ts";
import { HOUR_MS, Zone } from "../../core/series/zone.ts";
import { amount } from "../../report/page/format.ts";
import { type Html, html } from "../../report/page/html.ts";
import { clock } from "./words.ts";

const LINES = { dayAhead: "Day-ahead plan", replanned: "Latest replan", measured: "Measured", clock: "Now" };

/** Under each chart stand its values in one step. */
export function charts(overview: Overview, step: number): Html {
  const shown = overview.day.traces.filter(({ dayAhead, replanned, measured }) =>
    [...dayAhead, ...replanned, ...measured].some(([, value]) => value !== 0),
  );
  const keys = Object.entries(LINES).map(
    ([name, label]) => html`<span><svg aria-hidden="true"><path class="${name}" d="M0 4H22"/></svg>${label}</span>`,
  );
  return html`<p class="legend">${keys}</p><div class="charts">${shown.map((trace) => chart(trace, overview, step))}</div>`;
}

function chart(
  { series, dayAhead, replanned, measured }: Trace,
  { day, nowMs, schedule }: Overview,
  step: number,
): Html {
  const { startMs, endMs, stepMs, traces } = day;
  const values = [...dayAhead, ...replanned, ...measured].map(([, value]) => value);
  const [low, high] = [Math.floor(Math.min(0, ...values)), Math.ceil(Math.max(0, ...values))];
  const x = (ms: number) => ((100 * (ms - startMs)) / (endMs - startMs)).toFixed(2);
  const y = (value: number) => ((100 * (high - value)) / (high - low)).toFixed(2);
  const isContent = series.endsWith(".kwh") && !series.startsWith("load.");
  // A power holds through its step. A planned content is that at the step's end, and a measured one is the step's mean.
  const line = (points: Point[], contentShare: number) => {
    const pieces = points.map(([ms, value], at) => {
      const [from, until] = (isContent ? [contentShare, contentShare] : [0, 1]).map((share) => x(ms + share * stepMs));
      return `${ms - points[at - 1]?.[0] <= stepMs ? "L" : "M"}${from} ${y(value)}H${until}`;
    });
    return pieces.join("");
  };
  const zone = new Zone(schedule.timezone);
  const hours = [6, 12, 18].map((hour) => ({ hour, ms: zone.instant(Date.parse(day.name) + hour * HOUR_MS) }));
  const title = titleOf(
    series,
    isContent,
    traces.some((other) => other.series === stateSeries(series, "kwh")),
  );
  const chosenMs = startMs + step * stepMs;
  const read = Object.entries({ Planned: dayAhead, Replanned: replanned, Measured: measured }).flatMap(
    ([name, points]) =>
      points.flatMap(([ms, value]) => (ms === chosenMs ? `${name} ${amount(Math.round(value * 10) / 10)}` : [])),
  );
  return html`<figure><figcaption>${title}</figcaption>
<svg role="img" data-steps="${(endMs - startMs) / stepMs}" aria-label="${title}: planned and measured through the day, between ${amount(low)} and ${amount(high)}">
<svg viewBox="0 0 100 100" preserveAspectRatio="none">
<rect class="chosen" x="${x(chosenMs)}" width="${x(startMs + stepMs)}" height="100"/>
<path class="axis" d="M0 ${y(0)}H100${hours.map(({ ms }) => `M${x(ms)} 0V100`)}"/>
<path class="dayAhead" d="${line(dayAhead, 1)}"/><path class="replanned" d="${line(replanned, 1)}"/>
<path class="measured" d="${line(measured, 0.5)}"/>${nowMs >= startMs && nowMs < endMs && html`<path class="clock" d="M${x(nowMs)} 0V100"/>`}</svg>
${[low, high].map((value) => html`<text x="-6" y="${y(value)}%" dy="4" text-anchor="end">${amount(value)}</text>`)}
${hours.map(({ hour, ms }) => html`<text x="${x(ms)}%" y="100%" dy="15" text-anchor="middle">${hour}:00</text>`)}
</svg><p class="values">${clock(chosenMs, schedule.timezone)}: ${read.join(", ") || "no values"}</p></figure>`;
}

function titleOf(series: string, isContent: boolean, isStore: boolean): string {
  if (series === GRID_SERIES) return "Bought from the grid, kW";
  if (isContent) return `${series.slice(0, -4)}, kWh held`;
  if (isStore) return `${series}, kW given out`;
  return series.startsWith("load.") ? `Load, ${series.slice(5)}, kW` : `${series}, kW`;
}
