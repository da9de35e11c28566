import { carbonTiers } from "../../core/contracts/carbon.ts";
import { clamp } from "../../core/numbers.ts";
import type { Emissions } from "../../core/plan/plan.ts";
import { fold, paragraph } from "../page/blocks.ts";
import type { Series } from "../page/chart.ts";
import { COLOURS, shade } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { amount, fixed, money } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { muted, table } from "../page/table.ts";
import { FEW, isUsed, type View } from "./view.ts";

const CASES = [
  { title: "Expected", kg: "expectedKg", tier: "expectedTier" },
  { title: "In the worst case", kg: "worstCaseKg", tier: "worstCaseTier" },
] as const;

export function carbonSection(view: View): Section | false {
  const { plan, local } = view;
  const allKg = local.flatMap(({ emissions }) => [emissions.expectedKg, emissions.worstCaseKg]);
  if (!isUsed(allKg) || plan.carbon.price === 0) return false;
  const prices = carbonTiers(plan.carbon, 0).map(({ price }) => price);
  const allowancesKg = local.map(({ emissions }) => emissions.allowanceKg);
  // One flat price needs no chart.
  if (prices.length === 1 && !isUsed(allowancesKg)) return false;
  const rows = local.map(({ id }) => id);
  const include = [...allKg, ...allowancesKg];
  const charts = CASES.map(({ title, kg }) => {
    const values = local.map(({ emissions }) => emissions[kg]);
    const series = byTier(view, values, prices.length);
    return figure({ title }, { kind: "bars", rows, unit: "kg CO₂", series, stacked: true, include });
  });
  const body = [
    paragraph(tariff(view, prices, isUsed(allowancesKg))),
    figures(charts),
    fold("Emissions and tiers", tiersTable(view), local.length > FEW ? "closed" : "open"),
  ];
  return { id: "carbon", title: "Carbon", body };
}

function tariff({ plan }: View, prices: readonly number[], hasAllowance: boolean): string {
  const perTonne = (price: number): string => `${amount(price * 1000)} ${plan.currency} a tonne`;
  const rise =
    prices.length > 1
      ? `, rising every ${amount(plan.carbon.stepKg)} kg to ${perTonne(prices[prices.length - 1])} in tier ${prices.length}`
      : "";
  const rate = `cost ${perTonne(prices[0])}${rise}.`;
  return hasAllowance ? `Emissions above the allowance ${rate} Allowance left over is sold.` : `Emissions ${rate}`;
}

/** Splits each microgrid's emissions into its allowance and the tiers above it; the last tier has no end. */
function byTier({ plan, local }: View, emittedKg: readonly number[], tiers: number): Series[] {
  const { stepKg } = plan.carbon;
  const excessKg = emittedKg.map((kg, index) => kg - local[index].emissions.allowanceKg);
  const within = emittedKg.map((kg, index) => kg - Math.max(0, excessKg[index]));
  const above = Array.from({ length: tiers }, (_, tier) => ({
    label: `Tier ${tier + 1}`,
    colour: shade("warm", tier, tiers),
    values: excessKg.map((kg) => clamp(kg - tier * stepKg, 0, tier === tiers - 1 ? Infinity : stepKg)),
  }));
  const all = [
    { label: "Within the allowance", colour: COLOURS.grey, values: within },
    { label: "Allowance left", colour: COLOURS.paleSky, values: excessKg.map((kg) => Math.max(0, -kg)) },
    ...above,
  ];
  return all.filter(({ values }) => isUsed(values));
}

function tiersTable({ plan, local }: View): Content {
  const column = (heading: string, cell: (emissions: Emissions) => Content, group?: string) => ({
    group,
    heading,
    cells: local.map(({ emissions }) => cell(emissions)),
  });
  return table([
    { heading: "Microgrid", cells: local.map(({ id }) => id) },
    column("Allowance, kg", ({ allowanceKg }) => fixed(allowanceKg)),
    ...CASES.flatMap(({ title, kg, tier }) => [
      column("Emitted, kg", (emissions) => fixed(emissions[kg]), title),
      column("Tier", (emissions) => (emissions[kg] > emissions.allowanceKg ? emissions[tier] : muted("none")), title),
    ]),
    { group: CASES[1].title, heading: `Bill, ${plan.currency}`, cells: local.map(({ costs }) => money(costs.carbon)) },
  ]);
}
