import { netKg } from "../../core/backtest/comparison.ts";
import type { Saving, Way } from "../../core/backtest/result.ts";
import { type Backtest, WAY_LABELS, type WaySummary } from "../../core/backtest/result.ts";
import { earnedBy, namePeak, nameRange, nameRecurring, rangeOf, recurringOf } from "../../core/backtest/sureness.ts";
import { total } from "../../core/numbers.ts";
import { nameRoughly } from "../../core/yardstick/words.ts";
import { nameDays } from "../page/axes.ts";
import { attention, list, paragraph, type Tile, tiles } from "../page/blocks.ts";
import { count, fixed, listOf } from "../page/format.ts";
import { renderPage, type Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { type Column, NONE, table } from "../page/table.ts";
import { moneyFor } from "./bills.ts";
import { daysSection, hasPeak, recurringCost, runningFigure } from "./days.ts";
import { membersSection } from "./members.ts";
import { monthsSection } from "./months.ts";

/** A backtest as one HTML page that works offline. */
export function renderBacktestReport(backtest: Backtest): string {
  const { name, runId, from, to, days, method, pricesKnown, warnings } = backtest;
  return renderPage({
    kind: "Backtest",
    name,
    period: nameDays(from, to),
    facts: [`${count(days.length, "past day")}, each planned with what was known then and billed on what happened`],
    answer: [
      tiles(headlines(backtest)),
      howSure(backtest),
      aboutPeak(backtest),
      pricesKnown && paragraph(pricesKnown),
      attention([...unserved(backtest), ...warnings]),
    ],
    sections: [
      monthsSection(backtest),
      membersSection(backtest),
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
  const { days, summary, currency: unit, yardstick } = backtest;
  const { leeway, rules } = summary;
  const money = moneyOf(backtest);
  const savingTile = (saving: Saving | undefined, other: Way, against: string): Tile | false => {
    if (!saving) return false;
    const [saved, paid] = [
      recurringOf(saving),
      total(days.map(({ cost, periodPeak }) => (cost[other] ?? 0) - (periodPeak[other] ?? 0))),
    ];
    const share =
      paid > 0
        ? `: ${nameRoughly((100 * Math.abs(saved)) / paid, Math.max(0.05, (50 * (saving.standardError ?? 0)) / paid))}\u00a0% of its bill`
        : "";
    const note = `Against ${against}${share}${hasPeak(days) ? ", apart from the peak" : ""}`;
    return { label: saved < 0 ? "Lost" : "Saved", value: earnedBy(saving, money)(Math.abs(saved)), unit, note };
  };
  const peakTile = ({ peak = 0 }: Partial<Saving> = {}, against: string): Tile | false =>
    Math.abs(peak) >= 0.005 && {
      label: `${peak < 0 ? "Lost" : "Saved"} on the peak`,
      value: namePeak(Math.abs(peak)),
      unit,
      note: `Against ${against}. It does not grow with the days`,
    };
  const [ownKg, rulesKg] = [leeway, rules].map((way) => (way ? netKg(way) : null));
  const lessKg = ownKg === null || rulesKg === null ? 0 : rulesKg - ownKg;
  return [
    savingTile(leeway?.saving, "rules", yardstick?.name ?? "the simple rule"),
    peakTile(leeway?.saving, "the same rule"),
    savingTile(leeway?.savingOnActual, "actual", "the plant as it really ran"),
    peakTile(leeway?.savingOnActual, "the plant as it really ran"),
    leeway !== undefined && {
      label: "Bill with Leeway",
      value: money(leeway.cost),
      unit,
      note: leeway.steering ? `Without ${money(leeway.steering)} of a carbon price that only steers` : "",
    },
    rules !== undefined && { label: "Bill with the simple rule", value: money(rules.cost), unit, note: "" },
    Math.abs(lessKg) >= 0.5 && {
      label: lessKg > 0 ? "Emissions avoided" : "Emissions added",
      value: fixed(Math.abs(lessKg)),
      unit: "kg CO₂",
      note: `Against the simple rule${leeway?.displacedKg || rules?.displacedKg ? ", with what exports displace" : ""}`,
    },
  ];
}

function howSure(backtest: Backtest): Content {
  const { days, summary, currency } = backtest;
  const { leeway, rules } = summary;
  if (!leeway?.saving || !rules) return false;
  const money = moneyOf(backtest);
  const range = rangeOf(leeway.saving, days.length);
  const cheaper = days.filter((day) => recurringCost(day, "leeway") < recurringCost(day, "rules") - 0.005).length;
  const left = leeway.leftValue - rules.leftValue;
  const verdict =
    range &&
    (range.low > 0
      ? "so it is unlikely to be luck"
      : range.high < 0
        ? "so the simple rule did better"
        : "so these days do not prove a difference");
  return paragraph(
    `${hasPeak(days) ? "Apart from the peak, " : ""}Leeway was cheaper on ${cheaper} of ${count(days.length, "day")}.`,
    range
      ? `As many other days like these would probably end with ${nameRange(range, earnedBy(leeway.saving, money), currency, "lost").replace(/^from/, "anything from")} (two standard errors), ${verdict}.`
      : "These are too few days to say how sure the difference is.",
    Math.abs(left) >= 0.005 &&
      `The saving counts that Leeway ends with ${money(Math.abs(left))} ${currency} ${left > 0 ? "more" : "less"} in store than the rule.`,
  );
}

/** Which part of a period's peak charge the bills hold. */
function aboutPeak({ peaksSoFar = [], days }: Backtest): Content {
  if (peaksSoFar.length === 0) return false;
  const period = listOf(peaksSoFar.map((peak) => peak.period));
  const stood = peaksSoFar.filter(({ soFarKw }) => soFarKw > 0);
  const levels = stood.map(
    ({ microgrid, name, soFarKw }) => `${fixed(soFarKw)} kW${peaksSoFar.length > 1 ? ` (${microgrid}, ${name})` : ""}`,
  );
  const periods = new Set(days.map(({ day }) => day.slice(0, period === "year" ? 4 : 7))).size;
  return paragraph(
    stood.length > 0
      ? `Of the first ${period}'s peak charge, the bills hold only the rise above the ${listOf(levels)} that the case gives as soFarKw.`
      : `The bills hold each ${period}'s whole peak charge, however few of its days are here.`,
    stood.length > 0 && periods > 1 && `Each later ${period}'s is there in full, however few of its days are.`,
    "One interval sets a peak, so that part has no range, and must not be scaled up by the day.",
  );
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
  const { summary, ways, currency, days, yardstick } = backtest;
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
      yardstick !== undefined && `The simple rule is ${yardstick.name}.`,
      ways.includes("forecastOnly") && "Forecast only plans on one forecast, as other tools do.",
      ways.includes("held") && "Held keeps to Leeway's day-ahead plan.",
      ways.includes("alone") && "Each alone is Leeway with no lines.",
      rows.some(({ physicalEmissionsKg }) => physicalEmissionsKg === null) &&
        "Emissions are unknown, since the case gives no carbon.gridKgPerKwh.",
      ways.includes("perfect") && "Perfect foresight knows all in advance, so nothing real can reach it.",
      ways.includes("perfect") &&
        hasPeak(days) &&
        "It may save less than others on the rest, to save more on the peak.",
    ),
    table([
      { heading: "Way", cells: ways.map((way) => WAY_LABELS[way]) },
      column(`Bill, ${currency}`, ({ cost }) => cost),
      column("Left in store", ({ leftValue }) => leftValue),
      rows.some(({ saving }) => saving) && {
        heading: "Saved against the rule",
        cells: nameRecurring(
          rows.map(({ saving }) => saving),
          money,
        ).map((cell) => cell ?? NONE),
      },
      column("And on the peak", ({ saving }) => saving?.peak, namePeak),
      column("Above perfect", ({ meanExcess }) => meanExcess && meanExcess * days.length),
      column("CO₂, kg", ({ physicalEmissionsKg }) => physicalEmissionsKg, fixed),
      column("Displaced by exports, kg", ({ displacedKg }) => displacedKg, fixed),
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
