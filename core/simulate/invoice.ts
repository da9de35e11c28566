/** A meter's bill as its supplier writes it: by month, and line by line. */

import type { Readings } from "../contracts/bill.ts";
import type { Line } from "../contracts/contract.ts";
import { contractsOf } from "../contracts/index.ts";
import { FROM_PLANNED } from "../contracts/tiers.ts";
import { tidy, total } from "../numbers.ts";
import type { Plant } from "../site/plant.ts";

export const INVOICE_PARTS = ["energy", "peak", "fixed"] as const;
/** A month with more prices than these has one line for all of its energy. */
const MOST_PRICES = 8;

export interface InvoiceLine extends Line {
  microgrid: string;
  part: (typeof INVOICE_PARTS)[number];
}

export interface Sums {
  total: number;
  parts: Record<InvoiceLine["part"], number>;
}

export interface InvoiceMonth extends Sums {
  month: string;
  from: string;
  to: string;
  lines: InvoiceLine[];
}

/** What `leeway bill` prints. */
export interface Invoice extends Sums {
  name: string;
  currency: string;
  from: string;
  to: string;
  months: InvoiceMonth[];
  warnings: string[];
}

/** The lines for a plant's whole horizon, with nothing traded ahead. */
export function invoiceLines(plant: Plant, readings: readonly Readings[]): InvoiceLine[] {
  const others = contractsOf(plant)
    .slice(1)
    .flatMap(({ part, lines }) => (part === "carbon" ? [] : lines(readings, {}).map((line) => ({ part, ...line }))))
    .filter(({ name, amount }) => name !== FROM_PLANNED && Math.abs(amount) > 1e-7);
  return [...energyLines(plant, readings, "buy"), ...energyLines(plant, readings, "sell"), ...others].map((line) => ({
    microgrid: plant.microgrid.id,
    ...line,
    ...(line.quantity !== undefined && { quantity: tidy(line.quantity) }),
    amount: tidy(line.amount),
  }));
}

/** What accrued for a year goes into one line of its last month that is billed. */
export function withYearsSettled(months: readonly InvoiceMonth[]): InvoiceMonth[] {
  return months.map((own) => {
    const year = months.filter(({ month }) => month.slice(0, 4) === own.month.slice(0, 4));
    const accrued = own === year.at(-1) ? year.flatMap(({ lines }) => lines.filter(({ isYearly }) => isYearly)) : [];
    const settled = [...new Set(accrued.map(({ microgrid }) => microgrid))].flatMap((id) => {
      const ofSite = accrued.filter(({ microgrid }) => microgrid === id);
      const amount = sumsOf(ofSite).total;
      return Math.abs(amount) > 1e-4 ? { ...ofSite[0], amount } : [];
    });
    const lines = [...own.lines.filter(({ isYearly }) => !isYearly), ...settled];
    return { ...own, ...sumsOf(lines), lines };
  });
}

export function sumsOf(lines: readonly InvoiceLine[]): Sums {
  const sumOf = (own: readonly InvoiceLine[]): number => tidy(total(own.map(({ amount }) => amount)));
  const [energy, peak, fixed] = INVOICE_PARTS.map((part) => sumOf(lines.filter((line) => line.part === part)));
  return { total: sumOf(lines), parts: { energy, peak, fixed } };
}

function energyLines({ tariff, stepHours }: Plant, readings: readonly Readings[], side: "buy" | "sell") {
  const sign = side === "buy" ? 1 : -1;
  const byPrice = new Map<number, number>();
  readings.forEach(({ purchaseKw }, step) => {
    const price = tariff.stated[side][step];
    if (sign * purchaseKw > 0) byPrice.set(price, (byPrice.get(price) ?? 0) + sign * purchaseKw * stepHours);
  });
  const all = [...byPrice].sort(([one], [other]) => other - one);
  return (all.length > MOST_PRICES ? [all] : all.map((one) => [one])).map((own) => ({
    part: "energy" as const,
    name: `Energy ${side === "buy" ? "bought" : "sold"}${own.length === 1 ? ` at ${Number(own[0][0].toPrecision(7))}` : ""}`,
    quantity: total(own.map(([, kwh]) => kwh)),
    unit: "kWh",
    amount: sign * total(own.map(([price, kwh]) => price * kwh)),
  }));
}
