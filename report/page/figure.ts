import type { Chart, Series } from "./chart.ts";
import { type Content, embedJson, type Html, html } from "./html.ts";

interface Caption {
  title: string;
  note?: string;
}

interface Key {
  label: string;
  colour: string;
  /** A class that draws the swatch. */
  mark: string;
}

/** A chart with its caption and legend. The page's script draws it. */
export function figure({ title, note }: Caption, chart: Chart): Html {
  // A series that the title names needs no legend.
  const keys = keysOf(chart).filter(
    ({ label }, _, all) => all.length > 1 || !title.toLowerCase().includes(label.toLowerCase()),
  );
  const legend = keys.map(
    ({ label, colour, mark }) => html`<li><i class="${mark}" style="color:${colour}"></i>${label}</li>`,
  );
  return html`<figure>
<figcaption><strong>${title}</strong> ${note}</figcaption>
<ul class="legend">${legend}</ul>
<div class="chart" role="application" tabindex="0" aria-label="${title}, ${chart.unit}. The arrow keys read its values."></div>
<script type="application/json">${embedJson(chart)}</script>
</figure>`;
}

/** Figures in pairs, where the page is wide enough. One left over takes a whole row. */
export function figures(...contents: Content[]): Html {
  return html`<div class="figures">${contents}</div>`;
}

function keysOf(chart: Chart): Key[] {
  const area = ({ label, colour }: Omit<Key, "mark">): Key => ({ label, colour, mark: "area" });
  if (chart.kind === "bars") return chart.series.filter(isDrawn).map(area);
  if (chart.kind === "heatMap") return [chart.positive, chart.negative].map(area);
  const { stack = [], bands = [], lines = [] } = chart;
  const strokes = lines.filter(isDrawn).map(({ label, colour, stroke = "", shape }) => ({
    label,
    colour,
    mark: shape === "dots" ? "dot" : `line ${stroke}`,
  }));
  return [...[...stack.filter(isDrawn), ...bands].map(area), ...strokes];
}

function isDrawn({ values }: Series): boolean {
  return values.some((value) => value !== null);
}
