import { type Backtest, type BacktestDay, WAY_LABELS, type Way } from "../../core/backtest/result.ts";
import { total } from "../../core/numbers.ts";
import type { CostParts } from "../../core/simulate/ledger.ts";
import { nameDay } from "../page/axes.ts";
import { paragraph } from "../page/blocks.ts";
import { count } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import { type Content, html } from "../page/html.ts";
import { table } from "../page/table.ts";
import { billsFigure, combined, moneyFor, PART_LABELS, partsIn, sumOf } from "./bills.ts";

/** The days of each calendar month. */
function monthsOf(days: readonly BacktestDay[]): BacktestDay[][] {
  const months = new Set(days.map(({ day }) => day.slice(0, 7)));
  return [...months].map((month) => days.filter(({ day }) => day.startsWith(month)));
}

function isWholeMonth(days: readonly BacktestDay[]): boolean {
  const [year, month] = days[0].day.split("-").map(Number);
  return days.length === new Date(Date.UTC(year, month, 0)).getUTCDate();
}

/** The bill with Leeway and with the simple rule, as far as those ways were run. */
export function monthsSection({ days, ways, currency, yardstick }: Backtest): Section | false {
  const shown = (["rules", "leeway"] as const).filter((way) => ways.includes(way));
  if (shown.length === 0) return false;
  const months = monthsOf(days);
  const bills = months.flatMap((own) =>
    shown.map((way) => ({ name: `${nameDay(own[0].day, "LLL")}: ${WAY_LABELS[way]}`, parts: billOf(own, way) })),
  );
  const parts = partsIn(bills.map((bill) => bill.parts));
  const money = moneyFor(shown.map((way) => sumOf(billOf(days, way))));
  const tableOf = (name: string, own: readonly BacktestDay[]): Content => {
    const [first, second] = shown.map((way) => billOf(own, way));
    const saved = second && combined((part) => first[part] - second[part]);
    const column = (heading: string, read: (bill: CostParts) => number) => ({
      heading,
      cells: shown.map((way) => money(read(billOf(own, way)))),
      total: saved && money(read(saved)),
    });
    const names = { heading: currency, cells: shown.map((way) => WAY_LABELS[way]), total: saved && "Difference" };
    const split = parts.length > 1 ? parts.map((part) => column(PART_LABELS[part], (bill) => bill[part])) : [];
    return html`<div><h3>${name}</h3>${table([names, column("Bill", sumOf), ...split])}</div>`;
  };
  const nameOf = (own: BacktestDay[]): string =>
    nameDay(own[0].day, "LLLL yyyy") + (isWholeMonth(own) ? "" : `, ${count(own.length, "day")}`);
  const body = [
    billsFigure("The bill", bills, currency),
    html`<div class="figures">${months.map((own) => tableOf(nameOf(own), own))}
${months.length > 1 && tableOf("In all", days)}</div>`,
    paragraph(
      yardstick !== undefined && `The simple rule is ${yardstick.name}.`,
      parts.includes("other") && "Other is starts, running costs, and any load that went unserved.",
    ),
  ];
  return { id: "months", title: "The bill by month", body };
}

function billOf(days: readonly BacktestDay[], way: Way): CostParts {
  return combined((part) => total(days.map(({ parts }) => parts[way]?.[part] ?? 0)));
}
