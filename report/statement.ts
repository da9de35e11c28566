/** A month's statement, as a page to print. */
import { formatWall, Zone } from "../core/series/zone.ts";
import { COST_PARTS } from "../core/simulate/ledger.ts";
import type { Statement } from "../core/statement/statement.ts";
import { attention, paragraph, tiles } from "./page/blocks.ts";
import { capitalised, count, fixed, money, percent } from "./page/format.ts";
import { renderPage } from "./page/frame.ts";
import { column, table } from "./page/table.ts";

export function renderStatement(statement: Statement): string {
  const { name, month, currency, timezone, total, rulesCost, storedValue, saving, members, days, gaps } = statement;
  const local = (time: string): string => formatWall(new Zone(timezone).wall(Date.parse(time)));
  const parts = COST_PARTS.filter((part) => statement.parts[part] !== 0 || statement.rulesParts[part] !== 0);
  const onPeak = statement.rulesParts.peak - statement.parts.peak;
  const apart =
    Math.abs(onPeak) >= 0.005 ? `: ${money(onPeak)} on the peak, ${money(saving - onPeak)} on the rest` : "";
  const against = `against ${statement.yardstick ?? "the best simple rule"}${apart}`;
  const bill = table([
    { heading: currency, cells: parts.map(capitalised), total: "Total" },
    { heading: "Metered", cells: parts.map((part) => money(statement.parts[part])), total: money(total) },
    { heading: "Simple rule", cells: parts.map((part) => money(statement.rulesParts[part])), total: money(rulesCost) },
  ]);
  const method = paragraph(
    "The simple rule is run on the same load and sun, with the same devices out of service.",
    storedValue !== 0 &&
      `The saving also counts ${money(storedValue)} ${currency} for the energy that stores and flexible loads have gained beyond the rule's.`,
  );
  const payments = table([
    { heading: currency, cells: members.map(({ id }) => id), total: "Total" },
    column(members, "bill", "Own bill", money),
    column(members, "sidePayment", "Side payment", money),
    { ...column(members, "payment", "Pays", money), total: money(total) },
    statement.emissionsKg !== null && {
      heading: "kg CO₂",
      cells: members.map(({ emissionsKg }) => fixed(emissionsKg ?? 0)),
    },
  ]);
  const byDay = table([
    { heading: currency, cells: days.map(({ day }) => day) },
    column(days, "total", "Metered", money),
    column(days, "rulesCost", "Simple rule", money),
    column(days, "measuredShare", "Measured", percent),
  ]);
  const missed = table([
    { heading: "From", cells: gaps.map(({ from }) => local(from)) },
    { heading: "Until", cells: gaps.map(({ until }) => local(until)) },
  ]);
  const headline = tiles([
    { label: "Bill", value: money(total), unit: currency, note: `for ${count(days.length, "day")}` },
    { label: "Saved", value: money(saving), unit: currency, note: against },
    !!statement.emissionsKg && {
      ...{ label: "Emissions", value: fixed(statement.emissionsKg), unit: "kg" },
      note:
        statement.rulesEmissionsKg === null
          ? "unknown under the rule"
          : `${fixed(statement.rulesEmissionsKg)} kg under the rule`,
    },
    {
      label: "Measured",
      value: percent(statement.measuredShare, 1),
      note: `of the steps, with ${count(gaps.length, "gap")}`,
    },
  ]);
  return renderPage({
    ...{ kind: "Statement", name, period: month, hasCharts: false },
    facts: [`${local(statement.from)} to ${local(statement.until)}`, timezone],
    answer: [headline, attention(statement.warnings)],
    sections: [
      days.length > 0 && { id: "bill", title: "The bill", body: [bill, method] },
      members.length > 1 && { id: "members", title: "Who pays what", body: payments },
      days.length > 0 && { id: "days", title: "Day by day", body: byDay },
      gaps.length > 0 && { id: "gaps", title: "Gaps in the measurements", body: missed },
    ],
    footer: "From the plant's own measurements. The supplier's meter has the last word.",
  });
}
