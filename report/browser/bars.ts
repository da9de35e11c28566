import * as Plot from "@observablehq/plot";
import type { BarChart } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { digitsFor, fixed } from "../page/format.ts";
import { type Drawing, frameOptions, type Reading, type Room, rowsMark, tickText, widthOf } from "./drawing.ts";

/** The share of a row's height that its bars fill. */
const BAR_SHARE = 0.72;

/** Horizontal bars, a row for each name. Names that would not fit beside their bars stand above them. */
export function plotBars(chart: BarChart, room: Room): Drawing {
  const { rows, unit, series, stacked, totals = [], include = [] } = chart;
  const digits = digitsFor(series.flatMap(({ values }) => values));
  const lanes = stacked ? 1 : series.length;
  const beside = rowsMark(rows, room);
  const above = beside.isCut ? rows.map((row) => wrapped(row, room)) : [];
  const marginLeft = beside.isCut ? room.fontSize * 1.5 : beside.marginLeft;
  const nameHeight = Math.max(0, ...above.map((lines) => room.fontSize * 1.2 * lines.length + 3));
  const rowHeight = nameHeight + room.fontSize * Math.max(rows.length > 4 ? 1.7 : 2.2, lanes * 1.45);
  const share = BAR_SHARE * (1 - nameHeight / rowHeight);
  const topOf = (row: number): number => row + (beside.isCut ? nameHeight / rowHeight : (1 - share) / 2);
  const bars = series.flatMap(({ colour, values }, index) =>
    values.flatMap((value, row) => {
      const top = topOf(row) + ((stacked ? 0 : index) * share) / lanes;
      return value === null ? [] : [{ colour, value, top, bottom: top + share / lanes }];
    }),
  );
  const labels = stacked
    ? totals.map((value, row) => ({
        value,
        x: series.reduce((sum, { values }) => sum + Math.max(0, values[row] ?? 0), 0),
        y: topOf(row) + share / 2,
      }))
    : bars.map(({ value, top, bottom }) => ({ value, x: Math.max(0, value), y: (top + bottom) / 2 }));
  const texts = labels.map(({ value }) => fixed(value, digits));
  const ticks = Math.max(2, (room.width - marginLeft) / (room.fontSize * 8));
  const names = Plot.text(above, {
    ...{ y: (_, row) => row, text: (lines) => lines.join("\n"), fill: COLOURS.ink, lineHeight: 1.2 },
    ...{ frameAnchor: "left", lineAnchor: "top", dy: 2, dx: 3 },
  });
  const options: Plot.PlotOptions = {
    ...frameOptions(room),
    height: rows.length * rowHeight + room.fontSize * 3.2 + 4,
    marginTop: 4,
    marginLeft,
    x: { insetRight: widthOf(texts, room) },
    y: { domain: [rows.length, 0], axis: null },
    marks: [
      Plot.gridX({ ticks, strokeOpacity: 0.15 }),
      Plot.axisX({ ticks, tickSize: 0, tickFormat: tickText, label: unit, labelAnchor: "center", labelArrow: false }),
      beside.isCut ? names : beside.mark,
      Plot.ruleX(include, { strokeOpacity: 0 }),
      Plot.rectX(bars, { x: "value", y1: "top", y2: "bottom", fill: "colour" }),
      Plot.ruleX([0], { strokeOpacity: beside.isCut ? 0.3 : 1 }),
      Plot.text(labels, { x: "x", y: "y", text: texts, textAnchor: "start", dx: 4, fill: COLOURS.ink }),
    ],
  };
  return { options, readings: rows.map((_, row) => rowReading(chart, row, digits + 1)) };
}

/** At spaces where it can be, and else anywhere, as a path must be. */
function wrapped(name: string, room: Room): string[] {
  const most = Math.max(1, Math.floor((room.width - room.fontSize * 2) / widthOf(["n"], room)));
  return name.match(new RegExp(`.{1,${most}}(?:\\s|$)|.{1,${most}}`, "gu")) ?? [];
}

function rowReading({ rows, unit, series }: BarChart, row: number, digits: number): Reading {
  const entries = series.flatMap(({ label, colour, values }) => {
    const value = values[row];
    return value === null ? [] : [{ label, colour, text: fixed(value, digits) }];
  });
  return { heading: `${rows[row]} · ${unit}`, entries, y: [row, row + 1] };
}
