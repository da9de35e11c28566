/** The sizes of a device, as one HTML page that works offline. */
import type { Range } from "../core/backtest/sureness.ts";
import { type Candidate, earnedIn, nameSize, type Sizing, topOf } from "../core/sizing/result.ts";
import { nameDays, placesAxis } from "./page/axes.ts";
import { attention, paragraph, tiles } from "./page/blocks.ts";
import { COLOURS } from "./page/colours.ts";
import { figure } from "./page/figure.ts";
import { amount, count, fixed } from "./page/format.ts";
import { renderPage } from "./page/frame.ts";
import { column, table } from "./page/table.ts";

type Ranged = "savingPerYear" | "netPresentValue";

export function renderSizeReport(sizing: Sizing): string {
  const { name, currency, device, from, to, days, best, none, candidates } = sizing;
  const years = (value: number | null): string => (value === null ? "never" : fixed(value, 1));
  const span = <Value>({ low, high }: Range<Value>, format: (value: Value) => string): string =>
    [...new Set([low, high].map(format))].join(" to ");
  const earned = (one: Candidate, field: Ranged, value = one[field]): string =>
    earnedIn(topOf(candidates).ranges[field])(value);
  const likely = (one: Candidate, field: Ranged): string =>
    span(one.ranges[field], earnedIn(topOf(candidates).ranges[field]));
  const onPeak = (one: Candidate): string => earned(one, "savingPerYear", one.peakPerYear);
  const hasPeak = candidates.some(({ peakPerYear }) => peakPerYear);
  const scaled = sizing.isScaled ? `, scaled up from ${count(days, "day")}` : "";
  const headline = best && [
    { label: "Best size", value: nameSize(best), unit: "", note: `Costs ${amount(best.capitalCost)} ${currency}` },
    {
      ...{ label: "Saving a year", value: earned(best, "savingPerYear"), unit: currency },
      note: `Against no ${device}${hasPeak ? `, with ${onPeak(best)} of it on the peak` : ""}. Probably ${likely(best, "savingPerYear")}${scaled}`,
    },
    {
      ...{ label: "Payback", value: years(best.paybackYears), unit: "years" },
      note: `Probably ${span(best.ranges.paybackYears, years)}`,
    },
    {
      ...{ label: "Net present value", value: earned(best, "netPresentValue"), unit: currency },
      note: `Probably ${likely(best, "netPresentValue")}`,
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
    { heading: "Saving a year", cells: candidates.map((one) => earned(one, "savingPerYear")) },
    hasPeak && { heading: "Of that, on the peak", cells: candidates.map(onPeak) },
    column(candidates, "capitalCost", "Cost", amount),
    { group: "Payback", heading: "Years", cells: candidates.map((one) => years(one.paybackYears)) },
    { group: "Payback", heading: "Range", cells: candidates.map(({ ranges }) => span(ranges.paybackYears, years)) },
    { group: "Net present value", heading: currency, cells: candidates.map((one) => earned(one, "netPresentValue")) },
    {
      group: "Net present value",
      heading: "Range",
      cells: candidates.map((one) => likely(one, "netPresentValue")),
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
