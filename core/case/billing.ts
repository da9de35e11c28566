/** A site's `tariff` and `peakCharge`, checked and brought to one form. */

import type { Resolved } from "../series/spec.ts";
import type { PeakCharge, Terms } from "../site/problem.ts";
import { isSizedByPeak, TIER_DEMAND } from "../site/usage.ts";
import { type Fault, type Path, valueAt } from "./faults.ts";
import { isFromFile } from "./lay.ts";
import type { CaseSpec, MicrogridSpec } from "./schema.ts";
import type { Located } from "./walk.ts";

type Laid = Resolved<MicrogridSpec>;
type Billing = Pick<Laid, "tariff"> & { grid?: Pick<NonNullable<Laid["grid"]>, "peakCharge"> };

const PERIODS = ["day", "month", "year"];

function listed<Item>(given: Item | Item[] | undefined): Item[] {
  return given === undefined ? [] : Array.isArray(given) ? given : [given];
}

export function badBilling(spec: CaseSpec, { path, value: { grid, tariff, prices } }: Located<MicrogridSpec>): Fault[] {
  const charges = listed(grid?.peakCharge);
  const minimums = listed(tariff?.minimum).map(({ period }) => period);
  const isFirm = (prices?.realTime ?? spec.prices.realTime) !== undefined;
  const metered = "cannot be billed beside prices.realTime, under which trades are firm.";
  const rules: [isBroken: unknown, Path, string][] = [
    ...charges.flatMap(({ name, period, tiers = [], meanOf = 1, ratchet }, at): typeof rules => {
      const own = ["grid", "peakCharge", ...(Array.isArray(grid?.peakCharge) ? [at] : [])];
      const isTaken = charges.slice(0, at).some((other, place) => nameOf(other, place) === nameOf({ name }, at));
      return [
        [isTaken || name === TIER_DEMAND, [...own, "name"], "is taken. Each charge needs its own."],
        [ratchet && period !== "month", [...own, "ratchet"], "needs a charge whose period is a month."],
        [meanOf > 1 && period === "day", [...own, "meanOf"], "needs a period of several days."],
        [
          tiers.some((one, tier) => one.aboveKw <= tiers[tier - 1]?.aboveKw),
          [...own, "tiers"],
          "must rise in aboveKw.",
        ],
      ];
    }),
    ...(tariff?.tiers ?? []).map(({ leastPerKw = 0, mostPerKw = Infinity }, at): (typeof rules)[number] => [
      leastPerKw > mostPerKw,
      ["tariff", "tiers", at, "leastPerKw"],
      "is above mostPerKw.",
    ]),
    [tariff?.timezone && !tariff.urdb, ["tariff", "timezone"], "is for `urdb`. A rate has a `timezone` of its own."],
    [new Set(minimums).size < minimums.length, ["tariff", "minimum"], "has two for one period. Keep the higher."],
    [isFirm && tariff?.tiers?.length, ["tariff", "tiers"], metered],
    [isFirm && minimums.length > 0, ["tariff", "minimum"], metered],
    [isFirm && (tariff?.netting ?? "step") !== "step", ["tariff", "netting"], metered],
  ];
  return rules.flatMap(([isBroken, field, cause]) => (isBroken ? [{ path: [...path, ...field], cause }] : []));
}

export function billingOf(
  { spec }: { spec: CaseSpec },
  { path, value: { grid, tariff } }: Located<Billing>,
): { peakCharges?: PeakCharge[]; terms?: Terms } {
  const charges: PeakCharge[] = listed(grid?.peakCharge).map((charge, at) => ({ ...charge, name: nameOf(charge, at) }));
  if (tariff?.tiers?.some(isSizedByPeak)) {
    // The peak that sizes the tiers is measured as that of the charges which count all day.
    const like = charges.find((one) => one.ratchet?.when || !one.when);
    const own = { averageMinutes: (like ?? charges[0])?.averageMinutes, ratchet: like?.ratchet };
    charges.push({ name: TIER_DEMAND, price: 0, period: "month", soFarKw: 0, ...own });
  }
  const buy = ((valueAt(spec, path) as MicrogridSpec).prices?.dayAhead ?? spec.prices.dayAhead)?.buy;
  const terms = tariff && {
    fixed: listed(tariff.fixed),
    minimum: listed(tariff.minimum).toSorted(
      (one, other) => PERIODS.indexOf(one.period) - PERIODS.indexOf(other.period),
    ),
    tiers: tariff.tiers ?? [],
    netting: tariff.netting ?? "step",
    isSpot: buy !== undefined && isFromFile(buy.source),
  };
  return { peakCharges: charges.length > 0 ? charges : undefined, terms };
}

function nameOf({ name }: { name?: string }, place: number): string {
  return name ?? `charge ${place + 1}`;
}
