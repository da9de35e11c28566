/** The sizes of a device, as one HTML page that works offline. */
import { type Candidate, nameSize, type Range, type Sizing } from "../core/sizing/result.ts";
import { nameDays, placesAxis } from "./page/axes.ts";
import { attention, paragraph, tiles } from "./page/blocks.ts";
import { COLOURS } from "./page/colours.ts";
import { figure } from "./page/figure.ts";
import { amount, count, fixed } from "./page/format.ts";
import { renderPage } from "./page/frame.ts";
import { column, table } from "./page/table.ts";

export function renderSizeReport(sizing: Sizing): string {
  const { name, currency, device, from, to, days, best, none, candidates } = sizing;
  const years = (value: number | null): string => (value === null ? "never" : fixed(value, 1));
  const span = <Value>({ low, high }: Range<Value>, format: (value: Value) => string): string =>
    low === high ? format(low) : `${format(low)} to ${format(high)}`;
  const scaled = sizing.isScaled ? `, scaled up from ${count(days, "day")}` : "";
  const headline = best && [
    { label: "Best size", value: nameSize(best), unit: "", note: `Costs ${amount(best.capitalCost)} ${currency}` },
    {
      ...{ label: "Saving a year", value: amount(best.savingPerYear), unit: currency },
      note: `Probably ${span(best.ranges.savingPerYear, amount)}${scaled}`,
    },
    {
      ...{ label: "Payback", value: years(best.paybackYears), unit: "years" },
      note: `Probably ${span(best.ranges.paybackYears, years)}`,
    },
    {
      ...{ label: "Net present value", value: amount(best.netPresentValue), unit: currency },
      note: `Probably ${span(best.ranges.netPresentValue, amount)}`,
    },
  ];
  const each = (read: (one: Candidate) => number): number[] => candidates.map(read);
  const chart = figure(
    { title: "Net present value by size", note: "A size pays where it lies above zero." },
    {
      kind: "series",
      axis: placesAxis("Size", candidates.map(nameSize)),
      unit: currency,
      bands: [
        {
          ...{ label: "Range", colour: COLOURS.paleSky },
          lower: each(({ ranges }) => ranges.netPresentValue.low),
          upper: each(({ ranges }) => ranges.netPresentValue.high),
        },
      ],
      lines: [
        {
          label: "Net present value",
          colour: COLOURS.blue,
          shape: "dotted",
          values: each((one) => one.netPresentValue),
        },
      ],
    },
  );
  const numbers = table([
    { heading: currency, cells: candidates.map(nameSize) },
    column(candidates, "bill", "Bill", amount),
    column(candidates, "savingPerYear", "Saving a year", amount),
    column(candidates, "capitalCost", "Cost", amount),
    { group: "Payback", heading: "Years", cells: candidates.map((one) => years(one.paybackYears)) },
    { group: "Payback", heading: "Range", cells: candidates.map(({ ranges }) => span(ranges.paybackYears, years)) },
    column(candidates, "netPresentValue", currency, amount, "Net present value"),
    {
      group: "Net present value",
      heading: "Range",
      cells: candidates.map(({ ranges }) => span(ranges.netPresentValue, amount)),
    },
  ]);
  const without = paragraph(`Without ${device}, the bill for these days is ${amount(none.bill)} ${currency}.`);
  return renderPage({
    ...{ kind: "Sizing", name, period: nameDays(from, to) },
    facts: [`${count(candidates.length, "size")} of ${device}, each backtested on ${count(days, "past day")}`],
    answer: [headline ? tiles(headline) : false, paragraph(sizing.verdict), attention(sizing.warnings)],
    sections: [
      { id: "sizes", title: "What each size is worth", body: [chart, numbers, without] },
      { id: "method", title: "How it was worked out", body: sizing.method.map((sentence) => paragraph(sentence)) },
    ],
    footer: `Run ${sizing.runId}. The figures on this page come from size.json.`,
  });
}
