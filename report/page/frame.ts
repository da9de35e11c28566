import { fold } from "./blocks.ts";
import { type Content, Html, html } from "./html.ts";
import { pageScripts } from "./scripts.ts";
import { STYLE, sheetFooter } from "./style.ts";

export interface Section {
  id: string;
  title: string;
  /** Where the article has the same. */
  source?: string;
  body: Content;
  /** For what few readers need. */
  isFolded?: boolean;
}

export interface Page {
  kind: string;
  name: string;
  /** The day or days that the page is about. */
  period: string;
  facts: (string | false)[];
  /** What stands above all sections. */
  answer: Content;
  sections: (Section | false)[];
  footer: string;
  /** Default: true. */
  hasCharts?: boolean;
}

/** A whole page that needs no other file and no network. */
export function renderPage({ kind, name, period, facts, answer, footer, hasCharts = true, ...page }: Page): string {
  const sections = page.sections.filter((section) => section !== false);
  return html`<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${name}: ${kind.toLowerCase()}, ${period}</title>
<style>${new Html(STYLE + sheetFooter(`${name} · ${kind} · ${period}`))}</style>
</head>
<body>
<header>
<p class="kind">Leeway · ${kind}</p>
<h1>${name} <span>${period}</span></h1>
<p class="muted">${facts.filter(Boolean).join(" · ")}</p>
</header>
<main>
<section id="answer">${answer}</section>
${hasCharts && html`<noscript><p>The charts need JavaScript. The figures and tables do not.</p></noscript>`}
<nav>${sections.map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav>
${sections.map(section)}
</main>
<footer>${footer}</footer>
${hasCharts && pageScripts()}
</body>
</html>
`.markup;
}

function section({ id, title, source, body, isFolded }: Section): Html {
  const heading = html`<h2>${title}${source && html` <span>${source}</span>`}</h2>`;
  return html`<section id="${id}">${isFolded ? fold(heading, body, "closed") : [heading, "\n", body]}</section>\n`;
}
