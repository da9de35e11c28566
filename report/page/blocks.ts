import { count } from "./format.ts";
import { type Content, type Html, html } from "./html.ts";

/** More warnings than this would push the rest of the answer off the first screen. */
const WARNINGS_SHOWN = 5;

export interface Tile {
  label: string;
  value: string;
  unit?: string;
  note: string;
}

/** The headline figures. */
export function tiles(all: readonly Tile[]): Html {
  const tile = ({ label, value, unit, note }: Tile): Html =>
    html`<div><dt>${label}</dt><dd><span class="value">${value}</span> ${unit}</dd><dd class="note">${note}</dd></div>`;
  return html`<dl class="tiles">${all.map(tile)}</dl>`;
}

/** What needs attention, or `allClear` where nothing does. */
export function attention(warnings: readonly Content[], allClear?: string): Content {
  if (warnings.length === 0) return allClear && html`<p class="status clear">${allClear}</p>`;
  const list = (items: readonly Content[]): Html => html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
  const rest = warnings.slice(WARNINGS_SHOWN);
  return html`<div class="status attention"><strong>Needs attention</strong>
${list(warnings.slice(0, WARNINGS_SHOWN))}
${rest.length > 0 && fold(count(rest.length, "more warning"), list(rest), "printed")}</div>`;
}

/** A part that opens on a click. One that is `printed` starts closed, and opens for the printer. */
export function fold(summary: Content, body: Content, start: "open" | "printed" | "closed"): Html {
  return html`<details class="${start}"${start === "open" && html` open`}><summary>${summary}</summary>${body}</details>`;
}

export function paragraph(...sentences: (string | false)[]): Html {
  return html`<p>${sentences.filter(Boolean).join(" ")}</p>`;
}
