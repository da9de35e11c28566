/// <reference lib="dom" />
import * as Plot from "@observablehq/plot";
import type { Axis } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";

/** The room for a chart, in CSS pixels. */
export interface Room {
  width: number;
  fontSize: number;
  /** Of a chart along an axis; one of rows is as high as its rows need. */
  height: number;
}

/** The values in one part of a chart. A side that is not given spans the whole chart. */
export interface Reading {
  heading: string;
  entries: { label: string; colour: string; text: string }[];
  x?: [number, number];
  y?: [number, number];
}

export interface Drawing {
  options: Plot.PlotOptions;
  /** In the order in which the arrow keys reach them. */
  readings: Reading[];
  /** Where they form a grid. */
  perRow?: number;
}

/** About how wide the longest of some labels is. */
export function widthOf(labels: readonly string[], { fontSize }: Room): number {
  return Math.max(0, ...labels.map(({ length }) => length)) * fontSize * 0.6;
}

export function tickText(value: number): string {
  return value.toLocaleString("en-GB", { maximumSignificantDigits: 8 });
}

/** The horizontal axis, with as many ticks as fit in `width`. */
export function placesMark({ label, names, ticks }: Axis, width: number, room: Room): Plot.Markish {
  const fitting = ticks.find((set) => {
    const labels = set.map((tick) => tick.label);
    const needed = widthOf(labels, room) + room.fontSize;
    return set.slice(1).every(({ at }, index) => ((at - set[index].at) / names.length) * width >= needed);
  });
  const labels = new Map((fitting ?? ticks[ticks.length - 1]).map((tick) => [tick.at, tick.label]));
  const tickFormat = (at: number) => labels.get(at);
  return Plot.axisX([...labels.keys()], { label, tickFormat, tickSize: 4, labelAnchor: "center", labelArrow: false });
}

/** Names down the left side, where row i lies between i and i + 1; long ones are cut short. */
export function rowsMark(
  rows: readonly string[],
  room: Room,
): { mark: Plot.Markish; marginLeft: number; isCut: boolean } {
  const wanted = widthOf(rows, room) + 14;
  const marginLeft = Math.min(wanted, room.width * 0.4);
  const mark = Plot.axisY(
    rows.map((_, row) => row + 0.5),
    {
      tickFormat: (at: number) => rows[at - 0.5],
      tickSize: 0,
      tickPadding: 8,
      fill: COLOURS.ink,
      lineWidth: (marginLeft - 8) / room.fontSize,
      textOverflow: "ellipsis-middle",
    },
  );
  return { mark, marginLeft, isCut: marginLeft < wanted };
}

export function frameOptions({ width, fontSize }: Room): Plot.PlotOptions {
  return {
    width,
    marginRight: fontSize * 1.5,
    marginBottom: fontSize * 3.2,
    style: { fontSize: `${fontSize}px`, color: COLOURS.muted },
    color: { type: "identity" },
  };
}
