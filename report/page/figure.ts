import type { Chart } from "./chart.ts";
import { type Content, embedJson, type Html, html } from "./html.ts";

interface Caption {
  title: string;
  note?: string;
  /** Takes a whole row of the page. */
  wide?: boolean;
}

interface Key {
  label: string;
  colour: string;
  /** A class that draws the swatch. */
  mark: string;
}

/** A chart with its caption and legend. The page's script draws it. */
export function figure({ title, note, wide }: Caption, chart: Chart): Html {
  const keys = keysOf(chart);
  const legend = keys.map(
    ({ label, colour, mark }) => html`<li><i class="${mark}" style="color:${colour}"></i>${label}</li>`,
  );
  return html`<figure${wide && html` class="wide"`}>
<figcaption><strong>${title}</strong> ${note}</figcaption>
<ul class="legend">${keys.length > 1 && legend}</ul>
<div class="chart" role="img" aria-label="${title}, ${chart.unit}"></div>
<script type="application/json">${embedJson(chart)}</script>
</figure>`;
}

/** Figures side by side, where the page is wide enough. */
export function figures(...contents: Content[]): Html {
  return html`<div class="figures">${contents}</div>`;
}

function keysOf(chart: Chart): Key[] {
  const area = ({ label, colour }: Omit<Key, "mark">): Key => ({ label, colour, mark: "area" });
  if (chart.kind === "bars") return chart.series.map(area);
  if (chart.kind === "heatMap") return [chart.positive, chart.negative].map(area);
  const { stack = [], bands = [], lines = [] } = chart;
  const strokes = lines.map(({ label, colour, stroke = "", shape }) => ({
    label,
    colour,
    mark: shape === "dots" ? "dot" : `line ${stroke}`,
  }));
  // Lines that share a label, such as a family of thin ones, share an entry.
  return [...new Map([...[...stack, ...bands].map(area), ...strokes].map((key) => [key.label, key])).values()];
}
