import * as Plot from "@observablehq/plot";
import type { Band, Line, Series, SeriesChart } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { amount, digitsFor, fixed } from "../page/format.ts";
import { type Drawing, frameOptions, placesMark, type Reading, type Room, tickText, widthOf } from "./drawing.ts";

const STROKE_WIDTHS = { thin: 1, dashed: 1.5, plain: 1.75, bold: 2.5 };

/** Stacks, bands and lines along one axis. */
export function plotSeries(chart: SeriesChart, room: Room): Drawing {
  const { axis, unit, scale, stack = [], bands = [], lines = [], include = [] } = chart;
  const values = [...[...stack, ...lines].flatMap((series) => series.values), ...bands.flatMap(({ upper }) => upper)];
  const largest = Math.max(...[...values, ...include].map((value) => Math.abs(value ?? 0)));
  const marginLeft = Math.max(room.fontSize * 3.6, widthOf([amount(-largest), scale ? "0.00001" : ""], room) + 10);

  const options: Plot.PlotOptions = {
    ...frameOptions(room),
    height: room.height,
    marginTop: room.fontSize * 2.2,
    marginLeft,
    x: { domain: [0, axis.names.length] },
    y: { type: scale === "log" ? "log" : "linear", nice: true, ...(largest === 0 && { domain: [0, 1] }) },
    marks: [
      Plot.gridY({ ticks: 5, strokeOpacity: 0.15 }),
      Plot.axisY({
        ticks: 5,
        tickSize: 0,
        label: unit,
        labelArrow: false,
        tickFormat: scale === "log" ? "~g" : tickText,
      }),
      placesMark(axis, room.width - marginLeft, room),
      Plot.ruleY(scale === "tight" ? withMargins(values, largest) : include, { strokeOpacity: 0 }),
      stackMark(stack, axis.names.length),
      bands.map(bandMark),
      scale ? null : Plot.ruleY([0]),
      lines.map(lineMarks),
      Plot.ruleX(axis.breaks ?? [], { stroke: COLOURS.paper, strokeWidth: 6 }),
    ],
  };
  return { options, readings: readingsOf(chart, digitsFor(values)) };
}

/** Keeps a tight scale from magnifying a line that is all but flat. */
function withMargins(values: readonly (number | null)[], largest: number): number[] {
  return values.flatMap((value) => (value === null ? [] : [value - largest / 200, value + largest / 200]));
}

function stackMark(stack: readonly Series[], places: number): Plot.Markish {
  const parts = stack.flatMap(({ colour, values }) => values.map((value, place) => ({ colour, value, place })));
  const inset = places > 50 ? 0 : 0.5;
  return Plot.rectY(parts, {
    x1: "place",
    x2: ({ place }) => place + 1,
    y: "value",
    fill: "colour",
    insetLeft: inset,
    insetRight: inset,
    shapeRendering: "crispEdges",
  });
}

/** A step curve needs its last value again at the far edge. */
function held<Value>(values: readonly Value[]): Value[] {
  return [...values, values[values.length - 1]];
}

function bandMark({ colour, lower, upper }: Band): Plot.Markish {
  return Plot.areaY(held(lower), { y1: held(lower), y2: held(upper), fill: colour, curve: "step-after" });
}

function lineMarks({ colour, values, stroke, shape = "steps", startLevel }: Line): Plot.Markish {
  const look = {
    stroke: colour,
    strokeWidth: STROKE_WIDTHS[stroke ?? "plain"],
    strokeDasharray: stroke === "dashed" ? "4 4" : undefined,
  };
  if (startLevel !== undefined) return Plot.lineY([startLevel, ...values], look);
  if (shape === "steps") {
    const path = { y: held(values), curve: "step-after" } as const;
    // A pale edge keeps the load in sight on the darkest parts of a stack.
    const edge =
      colour === COLOURS.ink && Plot.lineY(path.y, { ...path, stroke: COLOURS.paper, strokeWidth: 3.5, opacity: 0.5 });
    return [edge || null, Plot.lineY(path.y, { ...path, ...look })];
  }
  const points = values.flatMap((value, place) => (value === null ? [] : [[place + 0.5, value]]));
  return [
    shape === "dots" ? null : Plot.line(points, look),
    shape === "joined" ? null : Plot.dot(points, { fill: colour, r: values.length > 60 ? 2 : 3 }),
  ];
}

function readingsOf({ axis, unit, scale, stack = [], bands = [], lines = [] }: SeriesChart, digits: number): Reading[] {
  const text = (value: number): string => (scale === "log" ? amount(value) : fixed(value, digits + 1));
  // A level is drawn at the edges of places, and so is read there.
  const isLevel = lines.some(({ startLevel }) => startLevel !== undefined);
  const names = isLevel ? [...axis.names, axis.end ?? "End"] : axis.names;
  return names.map((name, place) => ({
    heading: `${name} · ${unit}`,
    x: isLevel ? [Math.max(0, place - 0.5), Math.min(axis.names.length, place + 0.5)] : [place, place + 1],
    entries: [
      ...bands.map((band) => ({ ...band, text: `${text(band.lower[place])} to ${text(band.upper[place])}` })),
      ...[...stack, ...lines].flatMap(({ label, colour, values, startLevel }: Line) => {
        const value = (isLevel ? [startLevel, ...values] : values)[place] ?? null;
        return value === null ? [] : [{ label, colour, text: text(value) }];
      }),
    ],
  }));
}
