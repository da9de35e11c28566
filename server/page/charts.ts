/** Planned against measured, a small chart for each series, drawn on the server. */
import type { Course, Overview } from "../../app/live/overview.ts";
import type { Point } from "../../core/live/digest.ts";
import { contentSeries, GRID_SERIES } from "../../core/live/measurement.ts";
import { HOUR_MS, MINUTE_MS, Zone } from "../../core/series/zone.ts";
import { amount } from "../../report/page/format.ts";
import { type Html, html } from "../../report/page/html.ts";

const LINES = { dayAhead: "Day-ahead plan", replanned: "Latest replan", measured: "Measured", clock: "Now" };
/** The line of measurements breaks where none came for longer. */
const LONGEST_JOIN_MS = HOUR_MS;

export function charts(overview: Overview): Html {
  const shown = overview.courses.filter(({ dayAhead, replanned, measured }) =>
    [...dayAhead, ...replanned, ...measured].some(([, value]) => value !== 0),
  );
  const keys = Object.entries(LINES).map(
    ([name, label]) => html`<span><svg aria-hidden="true"><path class="${name}" d="M0 4H22"/></svg>${label}</span>`,
  );
  return html`<p class="legend">${keys}</p><div class="charts">${shown.map((course) => chart(course, overview))}</div>`;
}

function chart(
  { series, dayAhead, replanned, measured }: Course,
  { day, nowMs, plan, schedule, courses }: Overview,
): Html {
  const values = [...dayAhead, ...replanned, ...measured].map(([, value]) => value);
  const [low, high] = [Math.floor(Math.min(0, ...values)), Math.ceil(Math.max(0, ...values))];
  const x = (ms: number) => ((100 * (ms - day.startMs)) / (day.endMs - day.startMs)).toFixed(2);
  const y = (value: number) => ((100 * (high - value)) / (high - low)).toFixed(2);
  const stepMs = (plan?.stepMinutes ?? 60) * MINUTE_MS;
  const isContent = series.endsWith(".kwh") && !series.startsWith("load.");
  // A planned power holds through its step. A planned content is that at the step's end.
  const planned = (points: Point[]) =>
    points
      .map(([ms, value], at) => `${at ? "L" : "M"}${x(isContent ? ms + stepMs : ms)} ${y(value)}H${x(ms + stepMs)}`)
      .join("");
  const dots = measured
    .map(([ms, value], at) => `${ms - measured[at - 1]?.[0] <= LONGEST_JOIN_MS ? "L" : "M"}${x(ms)} ${y(value)}h0`)
    .join("");
  const zone = new Zone(schedule.timezone);
  const hours = [6, 12, 18].map((hour) => ({ hour, ms: zone.instant(Date.parse(day.name) + hour * HOUR_MS) }));
  const title = titleOf(
    series,
    isContent,
    courses.some((other) => other.series === contentSeries(series)),
  );
  return html`<figure><figcaption>${title}</figcaption>
<svg role="img" aria-label="${title}: planned and measured through the day, between ${amount(low)} and ${amount(high)}">
<svg viewBox="0 0 100 100" preserveAspectRatio="none">
<path class="axis" d="M0 ${y(0)}H100${hours.map(({ ms }) => `M${x(ms)} 0V100`)}"/>
<path class="dayAhead" d="${planned(dayAhead)}"/><path class="replanned" d="${planned(replanned)}"/>
<path class="measured" d="${dots}"/><path class="clock" d="M${x(nowMs)} 0V100"/></svg>
${[low, high].map((value) => html`<text x="-6" y="${y(value)}%" dy="4" text-anchor="end">${amount(value)}</text>`)}
${hours.map(({ hour, ms }) => html`<text x="${x(ms)}%" y="100%" dy="15" text-anchor="middle">${hour}:00</text>`)}
</svg></figure>`;
}

function titleOf(series: string, isContent: boolean, isStore: boolean): string {
  if (series === GRID_SERIES) return "Bought from the grid, kW";
  if (isContent) return `${series.slice(0, -4)}, kWh held`;
  if (isStore) return `${series}, kW given out`;
  return series.startsWith("load.") ? `Load, ${series.slice(5)}, kW` : `${series}, kW`;
}
