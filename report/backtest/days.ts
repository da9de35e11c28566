import { type Backtest, type BacktestDay, WAY_LABELS, type Way } from "../../core/backtest/result.ts";
import { isKept, netCost, plannedFor } from "../../core/backtest/summary.ts";
import { total } from "../../core/numbers.ts";
import { nameDay, placesAxis } from "../page/axes.ts";
import { flag, fold, paragraph } from "../page/blocks.ts";
import type { Axis, Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { count, money, percent } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { table } from "../page/table.ts";

/** Up to this many days get a dot each. */
const MONTH = 31;

const LOOKS: Record<Way, Pick<Line, "colour" | "stroke">> = {
  leeway: { colour: COLOURS.blue, stroke: "bold" },
  forecastOnly: { colour: COLOURS.orange },
  held: { colour: COLOURS.sky },
  alone: { colour: COLOURS.green, stroke: "dashed" },
  rules: { colour: COLOURS.ink },
  actual: { colour: COLOURS.vermilion },
  articleMethod: { colour: COLOURS.vermilion, stroke: "dashed" },
  article: { colour: COLOURS.wine, stroke: "dashed" },
  perfect: { colour: COLOURS.grey, stroke: "thin" },
};

/** One interval sets a period's peak, so that is no part of what a day is like. */
export function recurringCost(day: BacktestDay, way: Way): number {
  return netCost(day, way) - (day.periodPeak[way] ?? 0);
}

export function hasPeak(days: readonly BacktestDay[]): boolean {
  return days.some(({ periodPeak }) => Object.values(periodPeak).some((cost) => Math.abs(cost) >= 0.005));
}

/** Each way's saving against the simple rule as it mounts up; without those, its cost above perfect foresight. */
export function runningFigure({ days, ways, currency: unit }: Backtest): Content {
  const base = (["rules", "perfect"] as const).find((way) => ways.includes(way));
  if (!base || days.length < 2 || ways.length < 2) return false;
  const lines = ways
    .filter((way) => way !== base)
    .map((way): Line => {
      const saved = days.map(
        (day) => (recurringCost(day, base) - recurringCost(day, way)) * (base === "rules" ? 1 : -1),
      );
      const values = saved.map((_, day) => total(saved.slice(0, day + 1)));
      return { ...LOOKS[way], label: WAY_LABELS[way], shape: days.length > MONTH ? "joined" : "dotted", values };
    });
  const title = base === "rules" ? "Saved against the simple rule" : "Cost above perfect foresight";
  return figures(
    figure(
      { title, note: `Running total${hasPeak(days) ? ", apart from the peak charge" : ""}.` },
      { kind: "series", axis: daysAxis(days), unit, lines },
    ),
  );
}

export function daysSection(backtest: Backtest): Section {
  const { days, ways, currency } = backtest;
  const broken = days.map(
    (day) => day.promisedCost !== undefined && !isKept(day.promisedCost, plannedFor(day, "leeway")),
  );
  const column = (group: string, heading: string, read: (day: BacktestDay) => number | undefined) =>
    read(days[0]) !== undefined && { group, heading, cells: days.map((day) => money(read(day) ?? 0)) };
  const [billed, said] = [`Billed, ${currency}`, `Leeway's plan said, ${currency}`];
  const numbers = table(
    [
      { heading: "Day", cells: days.map(({ day }, index) => [day, broken[index] && [" ", flag("above worst case")]]) },
      ...ways.map((way) => column(billed, WAY_LABELS[way], ({ cost }) => cost[way])),
      column(said, "Likely from", ({ likelyCost }) => likelyCost?.low),
      column(said, "Likely to", ({ likelyCost }) => likelyCost?.high),
      column(said, "At worst", ({ promisedCost }) => promisedCost),
    ],
    "dense",
  );
  const body = [ways.includes("leeway") && foretold(backtest, broken), fold("Every day's figures", numbers, "closed")];
  return { id: "days", title: "Day by day", body };
}

/** Whether the plans' own figures could be trusted. */
function foretold({ days, currency: unit, likelyHeld, summary }: Backtest, broken: readonly boolean[]): Content {
  const [lower, upper] = (["low", "high"] as const).map((end) => days.map(({ likelyCost }) => likelyCost?.[end] ?? 0));
  const bands =
    likelyHeld === undefined ? [] : [{ label: "Likely, said the day before", colour: COLOURS.paleSky, lower, upper }];
  const lines: Line[] = [
    {
      label: summary.leeway?.steering ? "Billed, with the price that steers" : "Billed",
      colour: COLOURS.blue,
      shape: "dots",
      values: days.map((day) => plannedFor(day, "leeway")),
    },
  ];
  const coverage = summary.leeway?.coverage;
  return [
    paragraph(
      likelyHeld !== undefined &&
        `The bill lay in the plan's likely range on ${percent(likelyHeld)} of days, against an aim of 90\u00a0%.`,
      `It stayed within the plan's worst case on ${broken.filter((is) => !is).length} of ${count(days.length, "day")}.`,
      typeof coverage === "number" && `The forecasts' bands held ${percent(coverage)} of what was measured.`,
    ),
    figures(
      figure(
        {
          title: "Each day with Leeway",
          note: hasPeak(days) ? "A day that raises the peak bears the whole rise." : "",
        },
        { kind: "series", axis: daysAxis(days), unit, bands, lines },
      ),
    ),
  ];
}

function daysAxis(days: Backtest["days"]): Axis {
  const names = (format: string): string[] => days.map(({ day }) => nameDay(day, format));
  return placesAxis("Day", names("ccc d LLL yyyy"), names("d LLL"));
}
