import { type Backtest, WAY_LABELS, type WaySummary } from "../../core/backtest/result.ts";
import { nameDays } from "../page/axes.ts";
import { attention, list, paragraph, type Tile, tiles } from "../page/blocks.ts";
import { count, fixed, percent } from "../page/format.ts";
import { renderPage, type Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { type Column, NONE, table } from "../page/table.ts";
import { moneyFor } from "./bills.ts";
import { daysSection, runningFigure } from "./days.ts";
import { isWholeMonth, monthsOf, monthsSection } from "./months.ts";
import { rangeOf } from "./sureness.ts";

/** A backtest as one HTML page that works offline. */
export function renderBacktestReport(backtest: Backtest): string {
  const { name, runId, from, to, days, method, warnings } = backtest;
  return renderPage({
    kind: "Backtest",
    name,
    period: nameDays(from, to),
    facts: [`${count(days.length, "past day")}, each planned with what was known then and billed on what happened`],
    answer: [tiles(headlines(backtest)), howSure(backtest), attention([...unserved(backtest), ...warnings])],
    sections: [
      monthsSection(backtest),
      waysSection(backtest),
      daysSection(backtest),
      { id: "method", title: "How it was worked out", body: list(method), isFolded: true },
    ],
    footer: `Run ${runId}. The figures on this page come from backtest.json.`,
  });
}

function moneyOf({ summary }: Backtest) {
  return moneyFor(Object.values(summary).map(({ cost }) => cost));
}

function headlines(backtest: Backtest): (Tile | false)[] {
  const { summary, currency: unit } = backtest;
  const { leeway, rules } = summary;
  const money = moneyOf(backtest);
  const saved = leeway?.saving?.total;
  const lessKg = leeway && rules ? rules.emissionsKg - leeway.emissionsKg : 0;
  return [
    saved !== undefined &&
      rules !== undefined && {
        label: `${saved < 0 ? "Lost" : "Saved"} against the simple rule`,
        value: money(Math.abs(saved)),
        unit,
        note: rules.cost > 0 ? `${percent(Math.abs(saved) / rules.cost, 1)} of the bill` : "",
      },
    leeway !== undefined && { label: "Bill with Leeway", value: money(leeway.cost), unit, note: "" },
    rules !== undefined && {
      label: "Bill with the simple rule",
      value: money(rules.cost),
      unit,
      note: "A controller with no forecast",
    },
    Math.abs(lessKg) >= 0.5 && {
      label: lessKg > 0 ? "Emissions avoided" : "Emissions added",
      value: fixed(Math.abs(lessKg)),
      unit: "kg CO₂",
      note: "Against the simple rule",
    },
  ];
}

function howSure(backtest: Backtest): Content {
  const { days, summary, currency } = backtest;
  const { leeway, rules } = summary;
  if (!leeway?.saving || !rules) return false;
  const money = moneyOf(backtest);
  const range = rangeOf(leeway.saving, days.length);
  const cheaper = days.filter(({ cost }) => (cost.leeway ?? 0) < (cost.rules ?? 0) - 0.005).length;
  const months = monthsOf(days);
  const onPeak = rules.parts.peak - leeway.parts.peak;
  const verdict =
    range &&
    (range.low > 0
      ? "so it is unlikely to be luck"
      : range.high < 0
        ? "so the simple rule did better"
        : "so these days do not prove a difference");
  return [
    paragraph(
      `Leeway was cheaper on ${cheaper} of ${count(days.length, "day")}.`,
      range
        ? `On other days like these, the saving would probably lie between ${money(range.low)} and ${money(range.high)} ${currency} (two standard errors), ${verdict}.`
        : "These are too few days to say how sure the difference is.",
    ),
    Math.abs(onPeak) >= 0.005 &&
      paragraph(
        `The peak charge was ${money(Math.abs(onPeak))} ${currency} ${onPeak > 0 ? "lower" : "higher"} with Leeway.`,
        "One interval sets a whole period's peak, so that part is the least sure.",
        !months.every(isWholeMonth) &&
          "A month's charge is counted in full even where only some of its days are here, so do not scale it up.",
      ),
  ];
}

function unserved({ days, summary }: Backtest): string[] {
  return (["leeway", "rules"] as const).flatMap((way) => {
    const short = days.filter(({ unservedKwh }) => (unservedKwh[way] ?? 0) >= 0.05);
    if (short.length === 0) return [];
    const kwh = fixed(summary[way]?.unservedKwh ?? 0, 1);
    const when = `on ${count(short.length, "day")}, first on ${short[0].day}`;
    return `${WAY_LABELS[way]} left ${kwh} kWh unserved ${when}. The bill counts that at prices.unserved.`;
  });
}

function waysSection(backtest: Backtest): Section {
  const { summary, ways, currency } = backtest;
  const rows = ways.flatMap((way) => summary[way] ?? []);
  const money = moneyOf(backtest);
  /** Left out where no way has any. */
  const column = (
    heading: string,
    read: (way: WaySummary) => number | null | undefined,
    format = money,
  ): Column | false =>
    rows.some((row) => Math.abs(read(row) ?? 0) >= 0.005) && {
      heading,
      cells: rows.map(read).map((value) => (typeof value === "number" ? format(value) : NONE)),
    };
  const body = [
    paragraph(
      ways.includes("forecastOnly") && "Forecast only plans on one forecast, as other tools do.",
      ways.includes("held") && "Held keeps to Leeway's day-ahead plan.",
      ways.includes("perfect") && "Perfect foresight knows all in advance, so nothing real can reach it.",
    ),
    table([
      { heading: "Way", cells: ways.map((way) => WAY_LABELS[way]) },
      column(`Bill, ${currency}`, ({ cost }) => cost),
      column("Saved against rules", ({ saving }) => saving?.total),
      column(
        "Above perfect, a day",
        ({ meanExcess }) => meanExcess,
        (cost) => fixed(cost, 2),
      ),
      column("CO₂, kg", ({ emissionsKg }) => emissionsKg, fixed),
      column("Curtailed, kWh", ({ curtailedKwh }) => curtailedKwh, fixed),
      column(
        "Unserved, kWh",
        ({ unservedKwh }) => unservedKwh,
        (kwh) => fixed(kwh, 1),
      ),
    ]),
    runningFigure(backtest),
  ];
  return { id: "ways", title: "Ways of running the plant", body };
}
