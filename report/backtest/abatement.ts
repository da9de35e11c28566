/** What emitting less costs. */

import type { Comparison, Variant } from "../../core/backtest/comparison.ts";
import { netKg } from "../../core/backtest/comparison.ts";
import { range } from "../../core/numbers.ts";
import { placesAxis } from "../page/axes.ts";
import { paragraph } from "../page/blocks.ts";
import type { Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { amount, fixed } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { NONE, table } from "../page/table.ts";
import { moneyFor } from "./bills.ts";

/** The curve's axis has so many places, and each variant lies at the nearest. */
const PLACES = 41;

export function abatementSection({ variants, currency, days }: Comparison): Section | false {
  if (!variants.some(({ avoidedKg, steering }) => Math.abs(avoidedKg ?? 0) >= 0.5 || steering !== 0)) return false;
  const money = moneyFor(variants.map(({ cost }) => cost));
  const column = (
    heading: string,
    read: (variant: Variant) => number | null,
    format: (value: number) => string = fixed,
  ) =>
    variants.some((variant) => read(variant)) && {
      heading,
      cells: variants.map(read).map((value) => (value === null ? NONE : format(value))),
    };
  const body = [
    paragraph(
      "What is avoided counts what exports displace. A tonne's cost is the rise in the bill, before any carbon price, over the tonnes avoided.",
      variants.some(({ steering }) => steering !== 0) &&
        "A carbon price that a variant tries only steers the plant, and is not in its bill. If it would be paid, add carbon.paid: true.",
    ),
    curve(variants, currency),
    table([
      { heading: "Variant", cells: variants.map(({ name }) => name) },
      column(`Carbon price, ${currency}/t`, ({ carbonPrice }) => 1000 * carbonPrice, amount),
      column("Emitted, kg", ({ physicalEmissionsKg }) => physicalEmissionsKg),
      column("A day, kg", ({ physicalEmissionsKg: kg }) => kg && kg / days),
      column("Displaced by exports, kg", ({ displacedKg }) => displacedKg),
      column("Avoided, kg", ({ avoidedKg }) => avoidedKg),
      column(`A tonne avoided, ${currency}`, ({ costPerTonne }) => costPerTonne),
      column(`Steering, not paid, ${currency}`, ({ steering }) => steering, money),
    ]),
  ];
  return { id: "carbon", title: "Cost against emissions", body };
}

/** Each variant is a dot, and the line joins those that no other beats in both cost and emissions. */
function curve(variants: readonly Variant[], unit: string): Content {
  const [{ parts: first }] = variants;
  const points = variants
    .map((variant) => ({
      name: variant.name,
      kg: netKg(variant) ?? 0,
      cost: first.carbon - variant.parts.carbon - variant.saving.total,
    }))
    .sort((one, other) => one.kg - other.kg || one.cost - other.cost);
  const [leastKg, spanKg] = [points[0].kg, points[points.length - 1].kg - points[0].kg];
  if (spanKg < 0.5 || variants.some(({ avoidedKg }) => avoidedKg === null)) return false;
  const placeOf = ({ kg }: { kg: number }): number => Math.round(((kg - leastKg) / spanKg) * (PLACES - 1));
  const at = range(PLACES).map((place) => points.filter((point) => placeOf(point) === place));
  const best = points.filter(({ cost }, index) => points.slice(0, index).every((cleaner) => cleaner.cost > cost));
  const between = (place: number): number | null => {
    const [before, after] = [
      best.findLast((point) => placeOf(point) <= place),
      best.find((point) => placeOf(point) >= place),
    ];
    if (!before || !after) return null;
    const share = (place - placeOf(before)) / (placeOf(after) - placeOf(before)) || 0;
    return before.cost + share * (after.cost - before.cost);
  };
  const lines: Line[] = [
    { label: "Least cost", colour: COLOURS.sky, shape: "joined", values: range(PLACES).map(between) },
    {
      label: "Variant",
      colour: COLOURS.blue,
      shape: "dots",
      values: at.map((own) => (own.length > 0 ? Math.min(...own.map(({ cost }) => cost)) : null)),
    },
  ];
  const kg = at.map((own, place) => fixed(own[0]?.kg ?? leastKg + (spanKg * place) / (PLACES - 1)));
  const names = at.map((own, place) => [`${kg[place]} kg`, ...own.map(({ name }) => name)].join(" · "));
  const axis = placesAxis("Emissions less what exports displace (kg CO₂)", names, kg);
  return figures(
    figure({ title: "Extra cost", note: "Before any carbon price." }, { kind: "series", axis, unit, lines }),
  );
}
