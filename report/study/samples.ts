import type { SampleRow, Study } from "../../core/study/result.ts";
import { placesAxis } from "../page/axes.ts";
import { paragraph } from "../page/blocks.ts";
import type { Line, Series } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { fixed } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { table } from "../page/table.ts";
import { costColumns, outcomesOf } from "./costs.ts";
import { perMicrogrid } from "./rows.ts";
import { scoreColumns } from "./wind.ts";

export function samplesSection({ tables, currency }: Study): Section | false {
  if (tables.samples.length === 0) return false;
  const body = [
    paragraph(
      "Each microgrid alone, with bands built from more and more generated days. Generated days carry no new",
      "information, so judge a narrower band by its coverage and by the settled cost.",
    ),
    perMicrogrid(tables.samples, (rows) => sampleFigures(rows, currency)),
  ];
  return { id: "samples", title: "Number of samples", source: "Figures 7 and 8", body };
}

function sampleFigures(rows: SampleRow[], currency: string): Content {
  const names = rows.map(({ samples }) => (samples === "real" ? "Real" : fixed(samples)));
  const axis = placesAxis("Days of each weather type", names);
  const percents = (field: "width" | "coverage") => rows.map(({ [field]: share }) => share && share * 100);
  const charts = [
    {
      title: "Band width",
      unit: "% of capacity",
      series: [{ label: "Width", colour: COLOURS.blue, values: percents("width") }],
    },
    {
      title: "Coverage",
      unit: "% of steps",
      series: [{ label: "Coverage", colour: COLOURS.blue, values: percents("coverage") }],
    },
    ...outcomesOf(
      rows.map((row) => [row]),
      currency,
    ),
  ];
  const dotted = (series: Series): Line => ({ ...series, shape: "dotted" });
  return [
    figures(
      charts.map(({ title, unit, series }) =>
        figure({ title }, { kind: "series", axis, unit, scale: "tight", lines: series.map(dotted) }),
      ),
    ),
    table([{ heading: "Days", cells: names }, ...scoreColumns(rows, "Band"), ...costColumns(rows, currency)]),
  ];
}
