/** What a page says to its script: each chart as plain JSON. */
export type Chart = SeriesChart | BarChart | HeatMap;

export interface Series {
  label: string;
  colour: string;
  /** One for each place on the axis, or for each row; null where there is none. */
  values: (number | null)[];
}

export interface Line extends Series {
  stroke?: "dashed" | "thin" | "bold";
  /** `steps`, the default, holds each value through its place; the others join the places' middles. */
  shape?: "steps" | "joined" | "dotted" | "dots";
  /** Makes each value a level at its place's end, joined up from this one at the start; null where that is unknown. Such lines have a chart to themselves. */
  startLevel?: number | null;
}

export interface Band {
  label: string;
  colour: string;
  lower: number[];
  upper: number[];
}

/** Place i of an axis lies between i and i + 1. */
export interface Axis {
  label: string;
  names: string[];
  /** The name of the last place's far edge. */
  end?: string;
  /** Sets of ticks from dense to sparse; the first that fits is drawn. */
  ticks: Tick[][];
  /** Where one run of places ends and an unrelated one begins. */
  breaks?: number[];
}

export interface Tick {
  at: number;
  label: string;
}

export interface SeriesChart {
  kind: "series";
  axis: Axis;
  unit: string;
  /** Positive values pile up from zero, negative ones down. */
  stack?: Series[];
  bands?: Band[];
  lines?: Line[];
  /** By default the scale is linear and includes zero. */
  scale?: "log" | "tight";
  /** Values that the scale must include, so that charts side by side compare. */
  include?: number[];
}

export interface BarChart {
  kind: "bars";
  rows: string[];
  unit: string;
  series: Series[];
  /** Otherwise a row's bars lie one above the other, each with its value. */
  stacked?: boolean;
  /** Written at the end of each stack. */
  totals?: number[];
  include?: number[];
}

export interface HeatMap {
  kind: "heatMap";
  axis: Axis;
  unit: string;
  /** A value of ±`limit` has the full colour of its sign. */
  rows: { label: string; limit: number; values: number[] }[];
  positive: Pick<Series, "label" | "colour">;
  negative: Pick<Series, "label" | "colour">;
}
