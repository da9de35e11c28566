import type { Comparison, Variant } from "../../core/backtest/comparison.ts";
import { earnedBy, namePeak, nameRange, rangeOf, recurringOf } from "../../core/backtest/sureness.ts";
import { nameDays } from "../page/axes.ts";
import { attention, list, paragraph, type Tile, tiles } from "../page/blocks.ts";
import { count, fixed } from "../page/format.ts";
import { renderPage } from "../page/frame.ts";
import { html } from "../page/html.ts";
import { table } from "../page/table.ts";
import { abatementSection } from "./abatement.ts";
import { billsFigure, moneyFor, PART_LABELS, partsIn } from "./bills.ts";

/** Variants of a case as one HTML page that works offline. */
export function renderCompareReport(comparison: Comparison): string {
  const { name, currency, from, to, days, variants } = comparison;
  const money = moneyFor(variants.map(({ cost }) => cost));
  const [base, ...others] = variants;
  const tileOf = ({ name: label, saving }: Variant): Tile => {
    const [recurring, { peak = 0 }] = [recurringOf(saving), saving];
    const [range, earned] = [rangeOf(saving, days), earnedBy(saving, money)];
    const way = (saved: number): string => `${currency} ${saved < 0 ? "dearer" : "saved"}`;
    const notes = [
      range ? `Probably ${nameRange(range, earned, currency, "dearer")}.` : "Too few days to say how sure.",
      Math.abs(peak) >= 0.005 && `Besides, ${namePeak(Math.abs(peak))} ${way(peak)} on the peak.`,
    ];
    return { label, value: earned(Math.abs(recurring)), unit: way(recurring), note: notes.filter(Boolean).join(" ") };
  };
  const changed = others.map(({ name: label, changes = [] }) => {
    const said = changes.map(({ field, from: was, to: is }) => `${field} from ${was ?? "none"} to ${is ?? "none"}`);
    return html`<strong>${label}</strong> ${said.length > 0 ? `changes ${said.join("; ")}.` : "is the same case."}`;
  });
  const column = (heading: string, read: (variant: Variant) => number, format = money) =>
    variants.some((variant) => Math.abs(read(variant)) >= 0.05) && {
      heading,
      cells: variants.map((one) => format(read(one))),
    };
  const parts = partsIn(variants.map((variant) => variant.parts));
  const numbers = table([
    { heading: currency, cells: variants.map((variant) => variant.name) },
    column("Bill", ({ cost }) => cost),
    ...(parts.length > 1 ? parts : []).map((part) => column(PART_LABELS[part], (variant) => variant.parts[part])),
    column("Bill with the simple rule", ({ rulesCost }) => rulesCost),
    variants.every(({ physicalEmissionsKg: kg }) => kg !== null) &&
      column("CO₂, kg", ({ physicalEmissionsKg }) => physicalEmissionsKg ?? 0, fixed),
    column("Unserved, kWh", ({ unservedKwh }) => unservedKwh, fixed),
  ]);
  const rules = variants.flatMap(({ yardstick }) => yardstick ?? []);
  const rule = paragraph(
    rules.length > 0 && `The simple rule is ${[...new Set(rules)].join(", or ")}.`,
    "Bills leave out what is left in store or owed at the end, so use leeway backtest to hold Leeway against the rule.",
  );
  const warnings = others.flatMap((variant) =>
    variant.warnings
      .filter((warning) => !base.warnings.includes(warning))
      .map((warning) => `${variant.name}: ${warning}`),
  );
  return renderPage({
    kind: "Comparison",
    name,
    period: nameDays(from, to),
    facts: [`${count(days, "past day")}, each variant run by Leeway and billed on what happened`],
    answer: [
      tiles([{ label: base.name, value: money(base.cost), unit: currency, note: "The bill" }, ...others.map(tileOf)]),
      paragraph(
        `Each saving is against the case as it stands, on these days alone, and leaves out what the change costs to make.`,
        others.some(({ cost, saving }) => Math.abs(base.cost - cost - saving.total) >= 0.5) &&
          "It counts what is left in store or owed at the end, and so differs a little from the bills.",
        rangeOf(base.saving, days) !== undefined && "A range is two standard errors either way.",
      ),
      attention([...base.warnings, ...warnings]),
    ],
    sections: [
      { id: "changes", title: "What each variant changes", body: list(changed) },
      { id: "variants", title: "The bills", body: [billsFigure("With Leeway", variants, currency), numbers, rule] },
      abatementSection(comparison),
    ],
    footer: `Runs ${variants.map(({ runId }) => runId).join(", ")}. The figures on this page come from compare.json.`,
  });
}
