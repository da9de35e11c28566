import * as Plot from "@observablehq/plot";
import type { HeatMap } from "../page/chart.ts";
import { amount } from "../page/format.ts";
import { type Drawing, frameOptions, placesMark, type Room, rowsMark } from "./drawing.ts";

/** Many series at a glance: a row for each, with colour for the sign and strength for the size. */
export function plotHeatMap({ axis, unit, rows, positive, negative }: HeatMap, room: Room): Drawing {
  const cells = rows.flatMap(({ label, limit, values }, row) =>
    values.map((value, place) => {
      const sign = value < 0 ? negative : positive;
      return {
        place,
        row,
        x: [place, place + 1] as [number, number],
        y: [row, row + 1] as [number, number],
        colour: sign.colour,
        strength: limit > 0 ? Math.abs(value) / limit : 0,
        heading: `${label} · ${axis.names[place]} · ${unit}`,
        entries: [{ ...sign, text: `${amount(Math.abs(value))} of ${amount(limit)}` }],
      };
    }),
  );
  const labels = rows.map(({ label }) => label);
  const { mark, marginLeft } = rowsMark(labels, room);
  type Cell = (typeof cells)[number];
  const box = { x1: "place", x2: ({ place }: Cell) => place + 1, y1: "row", y2: ({ row }: Cell) => row + 1 };
  const options: Plot.PlotOptions = {
    ...frameOptions(room),
    height: room.fontSize * (rows.length * 1.4 + 3.2),
    marginTop: 0,
    marginLeft,
    x: { domain: [0, axis.names.length] },
    y: { domain: [rows.length, 0], label: null },
    opacity: { domain: [0, 1] },
    marks: [
      placesMark(axis, room.width - marginLeft, room),
      mark,
      Plot.rect(cells, {
        ...box,
        fill: "colour",
        fillOpacity: "strength",
        insetBottom: 1,
        shapeRendering: "crispEdges",
      }),
      Plot.frame({ strokeOpacity: 0.3 }),
    ],
  };
  return { options, readings: cells, perRow: axis.names.length };
}
