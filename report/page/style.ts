import { COLOURS, DARK, LIGHT } from "./colours.ts";

const variables = (colours: object): string =>
  Object.entries(colours)
    .map(([name, colour]) => `--${name}: ${colour};`)
    .join(" ");

export const STYLE = `
:root { color-scheme: light; ${variables(LIGHT)}
  --rule: #dde2e7; --wash: #f4f6f8; --clear: #e9f6f1; --alert: #fdf1e7; --alertInk: #9c4400; }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; ${variables(DARK)}
    --rule: #333d47; --wash: #1e262e; --clear: #12302a; --alert: #38240f; --alertInk: #ffb380; }
}
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { max-width: 1200px; margin: 0 auto; padding: 28px 32px; color: ${COLOURS.ink}; background: var(--paper);
  font: 15px/1.45 -apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.9em; line-height: 1.2; }
h2 span { margin-left: .4em; font-size: .75em; }
h1 span, h2 span { display: inline-block; font-weight: 400; color: var(--muted); }
h2 { margin: 1.7em 0 .5em; padding-top: .6em; border-top: 2px solid; font-size: 1.35em; }
h3 { margin: 1.2em 0 .3em; font-size: 1.15em; }
p { margin: .5em 0; max-width: 62em; }
a { color: ${COLOURS.blue}; text-decoration: none; }
a:hover { text-decoration: underline; }
header p { margin: .2em 0; }
nav { display: flex; flex-wrap: wrap; gap: .3em 1.4em; margin-top: 1.1em; }
footer { margin-top: 3em; padding-top: .8em; border-top: 1px solid var(--rule); font-size: .85em; }
footer, .muted { color: var(--muted); }
.kind { color: ${COLOURS.blue}; font-size: .8em; font-weight: 700; letter-spacing: .08em; text-transform: uppercase; }

.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(10em, 1fr)); gap: .8em; margin: 1.1em 0 .8em; }
.tiles div { padding: .8em 1em; border-radius: 6px; background: var(--wash); }
.tiles dt { font-weight: 600; }
.tiles dd { margin: 0; color: var(--muted); }
.tiles .value { color: ${COLOURS.ink}; font-size: 2em; font-weight: 700; line-height: 1.25; white-space: nowrap; }
.tiles .note { font-size: .87em; }
.status { max-width: none; margin: .8em 0; padding: .6em 1em; border-left: 5px solid; border-radius: 0 6px 6px 0; }
.status ul { margin: .2em 0 0; padding-left: 1.2em; }
.clear { border-color: ${COLOURS.green}; background: var(--clear); }
.owed { border-color: ${COLOURS.blue}; background: var(--wash); }
.attention { border-color: ${COLOURS.vermilion}; background: var(--alert); }
.flag { padding: .1em .5em; border-radius: 4px; background: var(--alert); color: var(--alertInk); font-size: .85em;
  font-weight: 600; white-space: nowrap; }

#answer h2 { margin-top: 1em; padding-top: 0; border-top: 0; }
.actions { max-width: 62em; margin: 0; padding: 0; list-style: none; }
.actions li { display: grid; grid-template-columns: 3.6em minmax(0, 1fr); padding: .35em 0; border-top: 1px solid var(--rule); }
.actions time { font-weight: 700; font-variant-numeric: tabular-nums; }
.actions strong { font-weight: 600; }
.limits { max-width: 62em; padding-left: 1.2em; }
section > details:first-child { margin-top: 1em; border-top: 1px solid var(--rule); }
summary h2 { display: inline; border: 0; font-size: 1.15em; }

summary { padding: .35em 0; cursor: pointer; font-weight: 600; }
article h3 { display: inline; margin-right: .6em; }
summary .muted { font-weight: 400; }
article > h3 { margin-left: 1em; line-height: 1.9; }
article { padding: .25em 0; border-top: 1px solid var(--rule); }
h2 + article, p + article { border-top: 0; }
article > details[open] { padding-bottom: 1.2em; }

.figures { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 0 2.2em; margin-top: .7em; }
figure { display: grid; grid-row: span 3; grid-template: subgrid / minmax(0, 1fr); margin: 0 0 1.1em; break-inside: avoid; }
figure:last-child:nth-child(odd) { grid-column: 1 / -1; }
figcaption { color: var(--muted); font-size: .87em; }
figcaption strong { margin-right: .3em; color: ${COLOURS.ink}; font-size: 1.15em; font-weight: 600; }
.chart svg { display: block; background: none; overflow: visible; font-family: inherit; }
.legend { display: flex; flex-wrap: wrap; align-content: start; gap: 0 1em; margin: .25em 0; padding: 0;
  font-size: .83em; list-style: none; }
i { display: inline-block; margin-right: .4em; vertical-align: middle; }
i.area, i.dot { width: .85em; height: .85em; margin-top: -.15em; border-radius: 2px; background: currentColor; }
i.dot { border-radius: 50%; scale: .75; }
i.line { width: 1.4em; border-top: 2px solid; }
i.dashed { border-top-style: dashed; }
i.thin { border-top-width: 1px; }
i.bold { border-top-width: 3px; }
.chart { touch-action: pan-y pinch-zoom; }
.highlight { fill: var(--ink); fill-opacity: .12; }
.readout { position: absolute; z-index: 2; max-width: min(24em, 92vw); padding: .5em .7em; border: 1px solid var(--rule);
  border-radius: 6px; background: var(--paper); box-shadow: 0 3px 12px #0003; font-size: .85em; pointer-events: none; }
.readout div { display: flex; align-items: center; }
.readout i { flex: none; }
.readout b { margin-left: auto; padding-left: 1.2em; font-variant-numeric: tabular-nums; white-space: nowrap; }

.scroll { margin: .6em 0 1em; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: .93em; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: .35em .7em; border-bottom: 1px solid var(--rule); text-align: right; }
td { white-space: nowrap; }
thead th { color: var(--muted); font-size: .9em; font-weight: 600; vertical-align: bottom; }
tbody th { font-weight: 500; }
tr > :first-child { position: sticky; left: 0; padding-left: 0; background: var(--paper); text-align: left; }
tbody th { min-width: 7em; max-width: 18em; overflow-wrap: anywhere; }
tbody tr:hover > * { background: var(--wash); }
tfoot th, tfoot td { border-bottom: 0; font-weight: 700; }
.groups th { padding-bottom: 0; border-bottom: 0; color: inherit; text-align: center; }
.start { border-left: 1px solid var(--rule); }
.words { text-align: left; white-space: normal; }
.dense { font-size: .85em; }
.dense .words { white-space: nowrap; }
.dense th, .dense td { padding-block: .12em; }
.dense tbody th { min-width: 0; white-space: nowrap; }

@media screen {
  .scroll:has(.dense) { max-height: 88vh; }
  .dense thead { position: sticky; top: 0; z-index: 1; background: var(--paper); box-shadow: 0 1px var(--rule); }
}

@media screen and (max-width: 760px) {
  body { padding: 16px; }
  h1 { font-size: 1.5em; }
  .tiles { grid-template-columns: repeat(2, 1fr); gap: .5em; }
  .tiles div { padding: .6em .7em; }
  .tiles .value { font-size: 1.45em; }
  .figures { grid-template-columns: minmax(0, 1fr); }
  table { font-size: .85em; }
  th, td { padding-inline: .4em; }
  tbody th { min-width: 5em; }
  article h3 ~ .muted { display: block; font-size: .87em; }
}

@page { margin: 12mm 12mm 14mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 10.5px; line-height: 1.35; }
  p { max-width: none; break-inside: avoid; }
  figure { margin-bottom: .5em; }
  /* A chart that is taller than the sheet would be printed over what follows it. */
  .chart svg { max-height: 220mm; }
  .legend { column-gap: .7em; }
  nav, .readout, .highlight { display: none; }
  summary { list-style: none; }
  h2, h3, summary, h2 + p, summary + p { break-after: avoid; }
  tr, .actions li, .tiles, .scroll { break-inside: avoid; }
  tfoot { display: table-row-group; }
  .scroll { overflow: visible; }
  tr > :first-child { position: static; }
  .dense { line-height: 1.2; }
  .dense th, .dense td { padding: 0 .3em; }
  ::details-content { content-visibility: visible; }
  article[id]:has(> [open]) { break-before: page; border-top: 0; }
  h2 + article[id]:has(> [open]) { break-before: auto; }
  section + section:has(> h2 + article[id] > [open]) { break-before: page; }
}
`;

/** Says on every printed sheet what it belongs to. The text is escaped whole, since it holds the user's names. */
export function sheetFooter(text: string): string {
  const escaped = Array.from(text, (character) => `\\${character.codePointAt(0)?.toString(16)}`).join("");
  const look = `font: 9px Helvetica, Arial, sans-serif; color: ${LIGHT.muted};`;
  return `@page { @bottom-left { content: "${escaped}"; ${look} }
  @bottom-right { content: counter(page) " / " counter(pages); ${look} } }`;
}
