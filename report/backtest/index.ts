import { type Backtest, WAY_LABELS, type WaySummary } from "../../core/backtest/result.ts";
import { nameDays } from "../page/axes.ts";
import { attention, list, paragraph, type Tile, tiles } from "../page/blocks.ts";
import { count, fixed, money, percent } from "../page/format.ts";
import { renderPage, type Section } from "../page/frame.ts";
import { column, table } from "../page/table.ts";
import { daysSection, excessFigures } from "./days.ts";

/** A backtest as one HTML page that works offline. */
export function renderBacktestReport(backtest: Backtest): string {
  const { name, runId, from, to, days, settings, method, warnings } = backtest;
  return renderPage({
    kind: "Backtest",
    name,
    period: nameDays(from, to),
    facts: [
      `${count(days.length, "day")}, each planned ahead and settled against the wind that came`,
      `coordination: ${settings.coordination}`,
    ],
    answer: [tiles(headlines(backtest)), attention([...unserved(backtest), ...warnings])],
    sections: [waysSection(backtest), daysSection(backtest), { id: "method", title: "Method", body: list(method) }],
    footer: `Run ${runId}. The figures on this page come from backtest.json.`,
  });
}

function headlines({ summary, currency, days }: Backtest): (Tile | false)[] {
  const { leeway, forecastOnly, article } = summary;
  if (!leeway) return [];
  const against = (other: WaySummary): string =>
    `${money(Math.abs(other.cost - leeway.cost))} ${currency} ${leeway.cost > other.cost ? "more" : "less"}`;
  const saved = (forecastOnly?.cost ?? 0) - leeway.cost;
  return [
    {
      label: "Leeway's settled cost",
      value: money(leeway.cost),
      unit: currency,
      note: leeway.meanExcess === null ? "" : `${money(leeway.meanExcess)} a day above perfect foresight`,
    },
    forecastOnly !== undefined && {
      label: `${saved < 0 ? "Lost" : "Saved"} against forecast only`,
      value: money(Math.abs(saved)),
      unit: currency,
      note: article ? `${against(article)} than the article's way` : "",
    },
    {
      label: "Worst-case cost held",
      value: fixed((leeway.promiseHeld ?? 0) * days.length),
      unit: `of ${count(days.length, "day")}`,
      note: "Days that cost no more than promised",
    },
    leeway.coverage !== null && {
      label: "Wind within its band",
      value: fixed(leeway.coverage * 100, 1),
      unit: "%",
      note: "Of the steps that were measured",
    },
  ];
}

function unserved({ days, summary }: Backtest): string[] {
  const short = days.filter(({ unservedKwh }) => (unservedKwh.leeway ?? 0) >= 0.05);
  if (short.length === 0) return [];
  const kwh = fixed(summary.leeway?.unservedKwh ?? 0, 1);
  return [`Leeway's plans left ${kwh} kWh unserved on ${count(short.length, "day")}, first on ${short[0].day}.`];
}

function waysSection(backtest: Backtest): Section {
  const { summary, ways, currency } = backtest;
  const rows = ways.flatMap((way) => summary[way] ?? []);
  const [cost, excess] = [`Cost, ${currency}`, `A day above perfect, ${currency}`];
  const body = [
    paragraph("No plan can avoid the cost under perfect foresight, so each way is judged by what it adds to that."),
    excessFigures(backtest),
    table([
      { heading: "Way of planning", cells: ways.map((way) => WAY_LABELS[way]) },
      column(rows, "cost", "Settled", money, cost),
      column(rows, "meanPromisedCost", "Promised a day", money, cost),
      column(rows, "meanExcess", "Mean", money, excess),
      column(rows, "worstTenthExcess", "Worst tenth", money, excess),
      column(rows, "promiseHeld", "Promise held", percent),
      column(rows, "coverage", "Wind in band", (share) => percent(share, 1)),
      column(rows, "emissionsKg", "CO₂, kg", fixed),
      column(rows, "curtailedKwh", "Curtailed, kWh", fixed),
      column(rows, "unservedKwh", "Unserved, kWh", (kwh) => fixed(kwh, 1)),
      column(rows, "solveSeconds", "Solving, s", (seconds) => fixed(seconds, 1)),
    ]),
  ];
  return { id: "ways", title: "Ways of planning compared", body };
}
