/** What each device should do now and next, beside what it is doing. */
import type { Overview } from "../../app/live/overview.ts";
import { GRID_SERIES, own, stateSeries } from "../../core/live/measurement.ts";
import { FRESH_MS, type Point } from "../../core/live/screen.ts";
import type { Setpoints } from "../../core/live/setpoints.ts";
import type { DeviceSetPoint } from "../../core/plan/step.ts";
import { fixed } from "../../report/page/format.ts";
import { type Content, type Html, html } from "../../report/page/html.ts";
import { age, clock, pathOf, power } from "./words.ts";

const IDLE_KW = 0.05;

export function devices(overview: Overview, mayWrite: boolean): Html {
  const { site, now, next, readings, outOfService, schedule, nowMs } = overview;
  const [current, coming] = [now, next].map((points) => own(points?.microgrids, site?.id ?? ""));
  const span = (word: string, points?: Setpoints) =>
    points ? `${word}, ${[points.from, points.until].map((time) => clock(time, schedule.timezone)).join("–")}` : word;
  const heads = [span("Now", now), "Measured", span("Next", next)];
  const labels = ["Now", "Measured", next ? `From ${clock(next.from, schedule.timezone)}` : "Next"];
  const row = (name: Content, cells: Content[], action?: Content) =>
    html`<tr><th scope="row">${name}</th>${cells.map(
      (cell, at) => html`<td data-label="${labels[at]}"${at === 0 && html` class="now"`}>${cell ?? "–"}</td>`,
    )}<td>${action}</td></tr>`;
  const flow = (words: string[], values: (number | undefined)[]) => values.map((kw) => directed(kw, words));
  /** A reading that is no longer the present one says so. */
  const aged = (cell: Content, ...points: (Point | undefined)[]): Content => {
    const ageMs = Math.max(...points.map((point) => nowMs - (point?.[0] ?? nowMs)));
    return ageMs < FRESH_MS ? cell : [cell, html`<small class="old">${age(ageMs)}</small>`];
  };

  const rows = (site?.devices ?? []).map((id, at) => {
    const [doing, then] = [current, coming].map((points) => own(points?.devices, id));
    const points = [id, stateSeries(id, "kwh")].map((series) => readings.get(series));
    const [kw, kwh] = points.map((point) => point?.[1]);
    const reading = kw === undefined ? undefined : told({ kw, kwh: doing?.kwh });
    const isOut = outOfService.includes(id);
    return row(
      [id, isOut && html` <span class="flag amiss">out of service</span>`],
      [
        doing && [told(doing), doing.rule && html`<small>adjusts to the load</small>`],
        aged(kwh === undefined ? reading : [reading, html`<small>holds ${fixed(kwh)}&nbsp;kWh</small>`], ...points),
        then && told(then),
      ],
      mayWrite && serviceButton(overview, id, isOut, at),
    );
  });
  const meter = readings.get(GRID_SERIES);
  const [toBuy, bought, toBuyNext] = flow(["Buy", "Sell", "Nothing"], [current?.gridKw, meter?.[1], coming?.gridKw]);
  const lines = [current?.importKw, undefined, coming?.importKw];
  return html`<table class="devices"><thead><tr><th scope="col">Device</th>
${heads.map((head) => html`<th scope="col">${head}</th>`)}<td></td></tr></thead><tbody>
${row("Grid", [toBuy, aged(bought, meter), toBuyNext])}
${lines.some(Boolean) && row("Tie lines", flow(["Take", "Send", "Nothing"], lines))}${rows}</tbody></table>`;
}

function told({ kw, on, kwh }: DeviceSetPoint): string | undefined {
  if (kwh !== undefined) return directed(kw, ["Discharge", "Charge", "Idle"]);
  return on === false ? "Off" : `${on ? "Run at " : ""}${power(kw)}`;
}

function directed(kw: number | undefined, [positive, negative, none]: string[]): string | undefined {
  if (kw === undefined) return undefined;
  return Math.abs(kw) < IDLE_KW ? none : `${kw > 0 ? positive : negative} ${power(Math.abs(kw))}`;
}

function serviceButton({ schedule, site }: Overview, id: string, isOut: boolean, at: number): Html {
  const label = isOut ? "Put back in service" : "Take out of service";
  const change = isOut ? "back in service" : "out of service";
  return html`<button id="service-${at}" aria-label="${label}: ${id}" data-question="Mark ${id} as ${change}?"
data-post="${pathOf(schedule, "service")}" data-body="${JSON.stringify({ microgrid: site?.id, device: id, available: isOut })}"
data-done="${id} is ${change}. A replan will follow.">${label}</button>`;
}
