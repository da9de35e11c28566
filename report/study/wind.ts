import { type IntervalScores, type IntervalStepRow, type Study, WIND_MODELS } from "../../core/study/result.ts";
import { nameDay } from "../page/axes.ts";
import { flag, paragraph } from "../page/blocks.ts";
import type { Axis, Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { amount, fixed, percent } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { type Column, column, table } from "../page/table.ts";
import { groupsOf, meanOf, perMicrogrid } from "./rows.ts";

export function intervalsSection({ tables }: Study): Section | false {
  if (tables.intervals.length === 0) return false;
  const models = groupsOf(tables.intervals, "model");
  const sites = groupsOf(tables.intervals, "microgrid").map(([microgrid]) => microgrid);
  const body = [
    paragraph(
      "Coverage is the share of held-out steps whose wind lay in the band. Width and interval score are shares of",
      "capacity. The score adds a penalty for each miss to the width, so lower is better.",
    ),
    table([
      { heading: "Microgrid", cells: sites, total: sites.length > 1 ? "Mean" : undefined },
      ...models.flatMap(([model, rows]) => scoreColumns(rows, WIND_MODELS[model])),
    ]),
    perMicrogrid(tables.intervalDays, bandFigures),
  ];
  return { id: "intervals", title: "Wind intervals", source: "Figure 5", body };
}

export function scoreColumns(rows: readonly IntervalScores[], group: string): Column[] {
  const scores = [
    ["coverage", "Coverage", (share: number) => percent(share, 1)],
    ["width", "Width", (share: number) => fixed(share, 3)],
    ["intervalScore", "Score", (share: number) => fixed(share, 3)],
  ] as const;
  return scores.map(([field, heading, format]) => {
    const mean = meanOf(rows, field);
    return { ...column(rows, field, heading, format, group), total: mean !== null && format(mean) };
  });
}

/** Each model's band on the same days, on one scale. */
function bandFigures(all: IntervalStepRow[]): Content {
  const include = [Math.max(...all.map(({ upperKw }) => upperKw))];
  const charts = groupsOf(all, "model").map(([model, rows]) => {
    const [lower, upper] = [rows.map(({ lowerKw }) => lowerKw), rows.map(({ upperKw }) => upperKw)];
    const measured = (inside: boolean) =>
      rows.map(({ measuredKw: kw }, step) =>
        kw !== null && (kw >= lower[step] && kw <= upper[step]) === inside ? kw : null,
      );
    const lines: Line[] = [
      { label: "Forecast", colour: COLOURS.blue, values: rows.map(({ forecastKw }) => forecastKw) },
      { label: "Measured, inside", colour: COLOURS.ink, values: measured(true), shape: "dots" },
      { label: "Measured, outside", colour: COLOURS.vermilion, values: measured(false), shape: "dots" },
    ];
    const bands = [{ label: "Band", colour: COLOURS.paleSky, lower, upper }];
    return figure(
      { title: WIND_MODELS[model] },
      { kind: "series", axis: daysAxis(rows), unit: "kW", bands, lines, include },
    );
  });
  return charts.map((chart) => figures(chart));
}

function daysAxis(rows: readonly IntervalStepRow[]): Axis {
  const days = groupsOf(rows, "day").map(([day, steps]) => ({
    day,
    start: rows.indexOf(steps[0]),
    steps: steps.length,
  }));
  const ticksAs = (format: string) =>
    days.map(({ day, start, steps }) => ({ at: start + steps / 2, label: nameDay(day, format) }));
  return {
    label: "Held-out days, each from midnight to midnight",
    names: rows.map(({ day, hour }) => `${nameDay(day, "d LLL yyyy")}, ${amount(hour)} h in`),
    ticks: ["d LLL yyyy", "d LLL"].map(ticksAs),
    breaks: days.slice(1).map(({ start }) => start),
  };
}

export function generatorSection({ tables }: Study): Section | false {
  if (tables.distributions.length === 0) return false;
  const parts = perMicrogrid(tables.distributions, (bins, microgrid) => {
    const checks = tables.generator.filter((row) => row.microgrid === microgrid);
    const charts = groupsOf(bins, "weatherType").map(([type, rows]) => {
      const edges = [...rows.map(({ from }) => from), rows[rows.length - 1].to].map((share) => fixed(share * 100));
      const axis = {
        label: "Wind power, % of capacity",
        names: rows.map((_, bin) => `${edges[bin]} to ${edges[bin + 1]} % of capacity`),
        ticks: [2, 5].map((stride) => edges.map((label, at) => ({ at, label })).filter(({ at }) => at % stride === 0)),
      };
      const stack = [{ label: "Real", colour: COLOURS.sky, values: rows.map((row) => row.realShare * 100) }];
      const lines = [{ label: "Generated", colour: COLOURS.ink, values: rows.map((row) => row.generatedShare * 100) }];
      return figure({ title: `Weather type ${type}` }, { kind: "series", axis, unit: "% of hours", stack, lines });
    });
    const verdicts = checks.map(({ verdict }) => (verdict === "sound" ? verdict : flag(verdict)));
    return [
      figures(charts),
      table([
        column(checks, "weatherType", "Weather type", fixed),
        column(checks, "realDays", "Real days", fixed),
        column(checks, "distance", "Distance", (share) => fixed(share, 3)),
        column(checks, "spread", "Spread", (ratio) => fixed(ratio, 2)),
        { heading: "Generator", cells: verdicts },
      ]),
    ];
  });
  const guide = paragraph(
    "Distance is the Wasserstein distance between real and generated power, as a share of capacity. Spread is the",
    "generated standard deviation over the real one, so 1 is best.",
  );
  return { id: "generator", title: "Real and generated wind", source: "Figure 6", body: [guide, parts] };
}
