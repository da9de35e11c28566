/** One step of a fallback: what it costs, by how much its store gives out. */

import type { PriceCurve } from "../contracts/contract.ts";
import { firmKw } from "../contracts/energy.ts";
import { chargesOf } from "../contracts/index.ts";
import type { SiteOffers } from "../decide/balance/balance.ts";
import { carriersOf } from "../decide/balance/balance.ts";
import { fixedAt, keptAt } from "../decide/balance/flexibility.ts";
import { TOLERANCE_KW } from "../decide/balance/merit-order.ts";
import { total } from "../numbers.ts";
import type { InnerLine } from "../policies/area.ts";
import { balanceOver, decisionOf } from "../policies/area.ts";
import type { Moment } from "../policies/offers.ts";
import { offersOf } from "../policies/offers.ts";
import type { Decision } from "../policies/policy.ts";
import type { StoreLimits } from "../site/devices/device.ts";
import { carrierColumn } from "../site/plant.ts";
import type { Convex } from "./convex.ts";
import { extend, larger, stretched, valueAt } from "./convex.ts";
import { billRow } from "./spent.ts";

/** The store that a fallback moves. */
export interface Lead {
  site: number;
  device: number;
  limits: StoreLimits;
}

/** Sites in one step, with what is not the merit order's to choose. */
export interface Setting {
  moments: Moment[];
  lines: readonly InnerLine[];
  lead?: Lead;
  ranges: { site: number; device: number; rangeKw: number[] }[];
  /** For each site: the purchase above which each kWh is charged as a new peak. */
  capsKw: number[];
}

/** The cheapest step with the store at an output. */
export function stepAt(setting: Setting, leadKw: number): Decision {
  return solved(setting, leadKw).decision;
}

/** By the content that the store loses. Emissions and purchases above the caps are in it, at their highest prices. */
export function curveOf(setting: Setting): Convex {
  const { lead, moments } = setting;
  const { stepHours } = moments[0].site.plant;
  const { maxChargeKw = 0, maxDischargeKw = 0 } = lead?.limits ?? {};
  const { balance, cost } = solved(setting, maxDischargeKw);
  if (!lead) return { x: [0], y: [cost] };

  const { plant } = moments[lead.site].site;
  const row = balance.sites[lead.site].row + carriersOf(plant).indexOf(plant.devices[lead.device].flows[0].of);
  const [outputsKw, costs] = [[maxDischargeKw], [cost]];
  while (outputsKw[0] + maxChargeKw > TOLERANCE_KW) {
    const stretchKw = balance.order.sweep(row, outputsKw[0] + maxChargeKw);
    outputsKw.unshift(outputsKw[0] - stretchKw);
    costs.unshift(costs[0] + stretchKw * balance.order.prices[row] * stepHours);
  }
  outputsKw[0] = -maxChargeKw;
  return byContent({ x: outputsKw, y: costs }, lead.limits, stepHours);
}

/**
 * Losses would make the curve concave at rest wherever power is worth less than nothing. So a charge is costed at the
 * dearer of what it takes and of what it would take at the discharge's rate, between which lies any mix of the two.
 */
function byContent(byKw: Convex, limits: StoreLimits, hours: number): Convex {
  const { chargeEfficiency, dischargeEfficiency, wearPrice, maxChargeKw } = limits;
  const given = stretched(byKw, hours / dischargeEfficiency);
  const taken = stretched(byKw, hours * chargeEfficiency);
  const curve: Convex = { x: [], y: [] };
  const charging = larger(given, taken);
  for (const [at, kwh] of charging.x.entries()) if (kwh < 0 && maxChargeKw > 0) extend(curve, kwh, charging.y[at]);
  for (const kwh of [0, ...given.x.filter((corner) => corner > 0)])
    extend(curve, kwh, valueAt(given, kwh) + kwh * dischargeEfficiency * wearPrice);
  return curve;
}

function solved({ moments, lines, lead, ranges, capsKw }: Setting, leadKw: number) {
  const [{ step }] = moments;
  const offers: SiteOffers[] = moments.map((moment) =>
    offersOf(
      moment,
      moment.site.planned.gridKw[step] < firmKw(moment.site.plant, moment.site.firm, step) ? "sell" : "buy",
    ),
  );
  for (const { site, device, rangeKw } of ranges)
    offers[site].devices[device] = { ...offers[site].devices[device], lowKw: rangeKw[0], highKw: rangeKw[1] };
  if (lead) offers[lead.site].devices[lead.device] = fixedAt(leadKw);
  const capped = offers.map((own, site) => {
    const rise = total(chargesOf(own.plant).map(({ price, weights }) => price * weights[step])) / own.plant.stepHours;
    return rise > 0 ? { ...own, meter: keptAt(own.meter, capsKw[site], 0, rise) } : own;
  });
  const balance = balanceOver(lines, capped, step);
  balance.order.solve();
  const decision = decisionOf(lines, moments, capped, balance);

  // The merit order knows only what changes with its offers. The ledger gives the rest, at a row on which both agree.
  const costs = moments.map(({ site: own }, site) => {
    const { plant, firm, kgPrice } = own;
    const { meter } = balance.sites[site];
    const row = { ...decision.rows[site], gridKw: firmKw(plant, firm, step) } as Decision["rows"][number];
    for (const carrier of plant.loads.keys())
      row[carrierColumn(carrier, "Unserved")] = row[carrierColumn(carrier, "Surplus")] = 0;
    const { cost, readings } = billRow(own, step, row);
    let perHour = costOn(capped[site].meter, balance.order.kw[meter]) - costOn(offers[site].meter, row.gridKw);
    for (let slack = 1; slack <= 2 * carriersOf(plant).length; slack++) perHour += balance.order.costOf(meter + slack);
    const wear = site === lead?.site ? lead.limits.wearPrice * Math.max(0, leadKw) : 0;
    return cost + kgPrice * readings.emissionsKg + (perHour - wear) * plant.stepHours;
  });
  return { balance, decision, cost: total(costs) };
}

function costOn({ price, kinks }: PriceCurve, kw: number): number {
  return price * kw + total(kinks.map(({ atKw, rise }) => rise * Math.max(0, kw - atKw)));
}
