import { LIGHT } from "../../report/page/colours.ts";

const { ink, muted, blue, vermilion, green, grey } = LIGHT;

export const STYLE = `
:root { color-scheme: only light; --rule: #dde2e7; }
* { box-sizing: border-box; }
body { max-width: 1200px; margin: 0 auto; padding: 20px 28px; color: ${ink}; background: #f4f6f8;
  font: 15px/1.4 -apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.6em; line-height: 1.2; }
h2 { margin: 0 0 .4em; font-size: 1.1em; }
p { margin: .2em 0; }
small, .muted { color: ${muted}; }
small { display: block; font-size: .85em; font-weight: 400; }
header { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: .6em 1em; }
nav, .actions { display: flex; flex-wrap: wrap; align-items: center; gap: .5em; }
nav { margin-top: .7em; }
button, input { min-height: 2.5em; padding: .3em .9em; border: 1px solid ${grey}; border-radius: 6px; color: inherit;
  background: #fff; font: inherit; }
button, [data-steps] { cursor: pointer; }
button:disabled { cursor: default; filter: grayscale(1); }
a { color: ${blue}; }
ul { margin: .4em 0; padding: 0; list-style: none; }
button.main, button[aria-current] { border-color: ${blue}; color: #fff; background: ${blue}; font-weight: 600; }
:focus-visible { outline: 3px solid ${ink}; outline-offset: 2px; }
form:not([hidden]) { display: grid; gap: .6em; max-width: 22em; margin: 15vh auto 1em; }

section, .tiles div { min-width: 0; padding: .8em 1em; border: 1px solid var(--rule); border-radius: 8px; background: #fff; }
.tiles, .panels { display: grid; gap: .8em; margin: .8em 0 0; }
.tiles { grid-template-columns: repeat(auto-fit, minmax(9em, 1fr)); }
.tiles dt { font-weight: 600; }
.tiles dd { margin: 0; }
.tiles b { font-size: 1.7em; line-height: 1.25; }
.panels { grid-template-columns: 1fr 1fr; }
.wide { grid-column: 1 / -1; }
.notice, #trouble:not(:empty) { margin: .8em 0; padding: .6em 1em; border-left: 5px solid ${vermilion};
  border-radius: 0 6px 6px 0; background: #fde8d9; }
#trouble:not(:empty) { position: sticky; top: 0; z-index: 1; font-weight: 600; }
.news { margin: .8em 0; padding: .6em 1em; border-left: 5px solid ${blue}; border-radius: 0 6px 6px 0; background: #fff; }
.notice button { margin-top: .3em; }
.old { color: #8c3a00; }
.stale { filter: grayscale(1); opacity: .5; }
#message:not(:empty) { position: fixed; inset: auto 1em 1em; max-width: 32em; margin: auto; padding: .7em 1em;
  border-radius: 6px; color: #fff; background: ${ink}; }

table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .4em .5em; border-top: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
tr > :first-child { padding-left: 0; }
tr > :last-child { padding-right: 0; text-align: right; }
thead tr > * { border: 0; color: ${muted}; font-size: .87em; }
tbody th { font-weight: 500; }
td button { min-height: 2.1em; padding: 0 .6em; font-size: .87em; }
.now { font-weight: 700; }
.whole, .flag { white-space: nowrap; }
.flag { padding: .1em .5em; border-radius: 4px; background: #e8ecf0; font-size: .85em; font-weight: 600; }
.flag.completed { color: #005c43; background: #dff3ec; }
.flag.degraded, .flag.failed, .flag.amiss { color: #8c3a00; background: #fde8d9; }

.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(17em, 1fr)); gap: .8em 1.5em; margin-top: .5em; }
figure { margin: 0; }
figcaption { font-size: .9em; font-weight: 600; }
figure > svg { display: block; width: calc(100% - 3.2em); height: 80px; margin: .6em .2em 1.5em 3em; overflow: visible; }
svg svg { overflow: visible; }
svg text { fill: ${muted}; font-size: 11px; }
svg path { fill: none; stroke-width: 1.5; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.legend { display: flex; flex-wrap: wrap; gap: 0 1.2em; font-size: .87em; }
.legend svg { width: 22px; height: 8px; margin-right: .3em; }
.values { font-size: .87em; font-variant-numeric: tabular-nums; }
rect.chosen { fill: #e8ecf0; }
path.axis { stroke: var(--rule); stroke-width: 1; }
path.dayAhead { stroke: ${grey}; }
path.replanned { stroke: ${blue}; stroke-width: 2; stroke-dasharray: 4 2; }
path.measured { stroke: ${vermilion}; stroke-width: 2; stroke-linecap: round; }
path.clock { stroke: ${green}; stroke-width: 1; }

@media (max-width: 760px) {
  body { padding: 12px; }
  .panels { grid-template-columns: 1fr; }
  nav { gap: .3em; }
  nav button { padding: .3em .6em; }
  .tiles b { font-size: 1.35em; }
  section, .tiles div { padding: .6em .7em; }
  .devices thead { display: none; }
  .devices tr { display: grid; grid-template-columns: 1.15fr 1fr 1fr; padding: .4em 0; border-top: 1px solid var(--rule); }
  .devices tr > * { padding: .1em .5em .1em 0; border: 0; }
  .devices th { grid-area: 1 / 1 / 2 / 3; align-self: center; font-weight: 700; }
  .devices td:last-child { grid-area: 1 / 3; margin-left: -5em; }
  .devices td[data-label]::before { content: attr(data-label); display: block; color: ${muted}; font-size: .8em; font-weight: 400; }
}
`;
