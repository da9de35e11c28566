import * as Plot from "@observablehq/plot";
import type { BarChart } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { digitsFor, fixed } from "../page/format.ts";
import { frameOptions, HIGHLIGHT, type Reading, type Room, rowsMark, tickText, widthOf } from "./drawing.ts";

/** The share of a row's height that its bars fill. */
const BAR_SHARE = 0.72;

/** Horizontal bars, a row for each name. */
export function plotBars(chart: BarChart, room: Room): Plot.PlotOptions {
  const { rows, unit, series, stacked, include = [] } = chart;
  const digits = digitsFor(series.flatMap(({ values }) => values));
  const lanes = stacked ? 1 : series.length;
  const bars = series.flatMap(({ colour, values }, index) =>
    values.flatMap((value, row) => {
      const top = row + (1 - BAR_SHARE) / 2 + ((stacked ? 0 : index) * BAR_SHARE) / lanes;
      return value === null ? [] : [{ colour, value, top, bottom: top + BAR_SHARE / lanes }];
    }),
  );
  const texts = stacked ? [] : bars.map(({ value }) => fixed(value, digits));
  const { mark, marginLeft } = rowsMark(rows, room);
  const rowHeight = room.fontSize * Math.max(rows.length > 4 ? 1.7 : 2.2, lanes * 1.45);
  const ticks = Math.max(2, (room.width - marginLeft) / (room.fontSize * 8));
  return {
    ...frameOptions(room),
    height: rows.length * rowHeight + room.fontSize * 3.2 + 4,
    marginTop: 4,
    marginLeft,
    x: { insetRight: widthOf(texts, room) },
    y: { domain: [rows.length, 0] },
    marks: [
      Plot.gridX({ ticks, strokeOpacity: 0.15 }),
      Plot.axisX({ ticks, tickSize: 0, tickFormat: tickText, label: unit, labelAnchor: "center", labelArrow: false }),
      mark,
      Plot.ruleX(include, { strokeOpacity: 0 }),
      Plot.rectX(bars, { x: "value", y1: "top", y2: "bottom", fill: "colour" }),
      Plot.ruleX([0]),
      Plot.text(stacked ? [] : bars, {
        x: ({ value }) => Math.max(0, value),
        y: ({ top, bottom }) => (top + bottom) / 2,
        text: texts,
        textAnchor: "start",
        dx: 4,
        fill: COLOURS.ink,
      }),
      Plot.rect(
        rows.map((_, row) => rowReading(chart, row, digits + 1)),
        Plot.pointerY({ y1: (_, row) => row, y2: (_, row) => row + 1, ...HIGHLIGHT }),
      ),
    ],
  };
}

function rowReading({ rows, unit, series }: BarChart, row: number, digits: number): Reading {
  const entries = series.flatMap(({ label, colour, values }) => {
    const value = values[row];
    return value === null ? [] : [{ label, colour, text: fixed(value, digits) }];
  });
  return { heading: `${rows[row]} · ${unit}`, entries };
}
