import { type Backtest, WAY_LABELS, type Way } from "../../core/backtest/result.ts";
import { isKept } from "../../core/backtest/summary.ts";
import { total } from "../../core/numbers.ts";
import { nameDay, placesAxis } from "../page/axes.ts";
import { flag, fold } from "../page/blocks.ts";
import type { Axis, Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { money, percent } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { column, NONE, table } from "../page/table.ts";

/** Up to this many days get a dot each, and their table at once. */
const MONTH = 31;

const LOOKS: Record<Way, Pick<Line, "colour" | "stroke">> = {
  leeway: { colour: COLOURS.blue, stroke: "bold" },
  forecastOnly: { colour: COLOURS.orange },
  held: { colour: COLOURS.sky },
  rules: { colour: COLOURS.ink },
  articleMethod: { colour: COLOURS.vermilion, stroke: "dashed" },
  article: { colour: COLOURS.wine, stroke: "dashed" },
  perfect: { colour: COLOURS.grey, stroke: "thin" },
};

/** Each way's cost above perfect foresight: as it mounts up, and from its worst day to its best. */
export function excessFigures({ days, ways, currency: unit }: Backtest): Content {
  if (!ways.includes("perfect")) return false;
  const linesOf = (arrange: (excess: number[]) => number[]): Line[] =>
    ways
      .filter((way) => way !== "perfect")
      .map((way) => ({
        ...LOOKS[way],
        label: WAY_LABELS[way],
        shape: days.length > MONTH ? "joined" : "dotted",
        values: arrange(days.map(({ cost }) => (cost[way] ?? 0) - (cost.perfect ?? 0))),
      }));
  const running = linesOf((excess) => excess.map((_, day) => total(excess.slice(0, day + 1))));
  const ranked = linesOf((excess) => excess.toSorted((a, b) => b - a));
  const ranks = days.map((_, rank) => String(rank + 1));
  const byRank = placesAxis(
    "Days, from each way's worst to its best",
    ranks.map((rank) => `Rank ${rank}`),
    ranks,
  );
  return figures(
    figure(
      { title: "Cost above perfect foresight", note: "Running total." },
      { kind: "series", axis: daysAxis(days), unit, lines: running },
    ),
    days.length > 1 &&
      figure(
        { title: "Bad days", note: "A day's cost above perfect foresight." },
        { kind: "series", axis: byRank, unit, lines: ranked },
      ),
  );
}

export function daysSection({ days, ways, currency }: Backtest): Section {
  const costs = days.map(({ cost }) => cost);
  const broken = days.map(({ promisedCost, cost }) => !isKept(promisedCost ?? 0, cost.leeway ?? 0));
  const settled = (where: boolean) => costs.map(({ leeway }, day) => (broken[day] === where ? (leeway ?? null) : null));
  const stack = [
    { label: "Settled within the promise", colour: COLOURS.sky, values: settled(false) },
    { label: "Settled above it", colour: COLOURS.vermilion, values: settled(true) },
  ];
  const lines = [
    { label: "Promised worst case", colour: COLOURS.ink, values: days.map((day) => day.promisedCost ?? null) },
  ];
  const numbers = table(
    [
      { heading: "Day", cells: days.map(({ day }, index) => [day, broken[index] && [" ", flag("above promise")]]) },
      ...ways.map((way) =>
        column(
          costs.map((cost) => ({ cost: cost[way] ?? null })),
          "cost",
          WAY_LABELS[way],
          money,
          `Settled cost, ${currency}`,
        ),
      ),
      column(
        days.map(({ promisedCost = null }) => ({ promisedCost })),
        "promisedCost",
        `Promised, ${currency}`,
        money,
        "Leeway's plan",
      ),
      {
        group: "Leeway's plan",
        heading: "Wind in band",
        cells: days.map((day) =>
          day.measuredSteps ? percent((day.coveredSteps.leeway ?? 0) / day.measuredSteps) : NONE,
        ),
      },
    ],
    "dense",
  );
  const body = [
    figures(
      figure(
        { title: "Leeway's promise and what the day cost" },
        { kind: "series", axis: daysAxis(days), unit: currency, stack, lines },
      ),
    ),
    fold("Every day's figures", numbers, days.length > MONTH ? "closed" : "open"),
  ];
  return { id: "days", title: "Day by day", body };
}

function daysAxis(days: Backtest["days"]): Axis {
  const names = (format: string): string[] => days.map(({ day }) => nameDay(day, format));
  return placesAxis("Day", names("ccc d LLL yyyy"), names("d LLL"));
}
