import { count } from "./format.ts";
import { type Content, type Html, html } from "./html.ts";

/** More warnings than this would push the rest of the answer off the first screen. */
const WARNINGS_SHOWN = 5;

/** How a folded part starts. All open for the printer. */
type Start = "open" | "closed";

interface Article {
  name: string;
  /** Stands beside the name, and so shows while the article is closed. */
  aside?: Content;
  start: Start;
  /** Makes it a target for links, and gives it a sheet of its own in print. */
  id?: string;
}

export interface Tile {
  label: string;
  value: string;
  unit?: string;
  note: string;
}

/** The headline figures. */
export function tiles(all: readonly (Tile | false)[]): Html {
  const tile = ({ label, value, unit, note }: Tile): Html =>
    html`<div><dt>${label}</dt><dd><span class="value">${value}</span> ${unit}</dd><dd class="note">${note}</dd></div>`;
  return html`<dl class="tiles">${all.map((given) => given && tile(given))}</dl>`;
}

/** What needs attention, or `allClear` where nothing does. */
export function attention(warnings: readonly Content[], allClear?: string): Content {
  if (warnings.length === 0) return allClear && html`<p class="status clear">${allClear}</p>`;

  const rest = warnings.slice(WARNINGS_SHOWN);
  return html`<div class="status attention"><strong>Needs attention</strong>
${list(warnings.slice(0, WARNINGS_SHOWN))}
${rest.length > 0 && fold(count(rest.length, "more warning"), list(rest), "closed")}</div>`;
}

/** What a section says of one microgrid; without a body, only its heading. */
export function article({ name, aside, start, id }: Article, body?: Content): Html {
  const heading = html`<h3>${name}</h3> ${aside}`;
  return html`<article${id && html` id="${id}"`}>${body ? fold(heading, body, start) : heading}</article>\n`;
}

/** A part that opens on a click. */
export function fold(summary: Content, body: Content, start: Start): Html {
  return html`<details${start === "open" && html` open`}><summary>${summary}</summary>${body}</details>`;
}

export function paragraph(...sentences: (string | false)[]): Html {
  return html`<p>${sentences.filter(Boolean).join(" ")}</p>`;
}

export function list(items: readonly Content[]): Html {
  return html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
}

/** A word or two that draws the eye. */
export function flag(text: string): Html {
  return html`<span class="flag">${text}</span>`;
}
