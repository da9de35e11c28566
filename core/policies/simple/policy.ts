/**
 * A simple controller: self-consumption, timers, a peak threshold and strike prices. It looks at no later step. Each
 * step is balanced by the same merit order as under Leeway, with the rule's wishes in place of learnt values.
 */

import { departurePrices } from "../../contracts/energy.ts";
import type { Area } from "../../decide/areas.ts";
import type { Balance, LineOffer, SiteOffers } from "../../decide/balance/balance.ts";
import { balanceOf } from "../../decide/balance/balance.ts";
import { fixedAt, keptAt, runningPrice } from "../../decide/balance/flexibility.ts";
import type { Flexibility } from "../../decide/balance/merit-order.ts";
import { TOLERANCE_KW } from "../../decide/balance/merit-order.ts";
import { tidy, total } from "../../numbers.ts";
import type { Numbers } from "../../site/devices/device.ts";
import type { Plant } from "../../site/plant.ts";
import type { LineFlow } from "../../site/problem.ts";
import type { SimpleRule } from "../../site/simple-rule.ts";
import type { Moment } from "../offers.ts";
import { offersOf, rowOf } from "../offers.ts";
import type { Decision, Observation, Policy } from "../policy.ts";
import type { RanKw } from "./site.ts";
import { SimpleSite } from "./site.ts";
import type { Outlets } from "./wishes.ts";
import { bidsAbove } from "./wishes.ts";

/** A line carries nothing for nothing. */
const CARRYING = 1e-8;

/** Each list follows the plants. */
export interface SimpleTerms {
  plants: readonly Plant[];
  rules: readonly SimpleRule[];
  firms: readonly Numbers[];
  /** A line that lies in no area keeps its flow. */
  lines: readonly LineFlow[];
  areas: readonly Area[];
  /** The readings of the step before the first, by series. Default: the first step's forecast. */
  lastKw?: readonly Record<string, number>[];
  /** What devices really did. The rules fill in for the rest. */
  ranKw?: readonly RanKw[];
}

/** It remembers what it has done, and so serves one run from the first step. */
export class SimplePolicy implements Policy {
  readonly plants: readonly Plant[];
  private readonly terms: SimpleTerms;
  private readonly sites: SimpleSite[];
  private lastKw: readonly Record<string, number>[];

  constructor(terms: SimpleTerms) {
    const { plants, rules, firms, lastKw = [], ranKw } = terms;
    const bids = bidsAbove(
      Math.max(...plants.map(dearestPrice)),
      Math.min(...plants.map((one) => one.tariff.unserved)),
    );
    this.plants = plants;
    this.terms = terms;
    this.sites = plants.map((plant, site) => new SimpleSite(plant, rules[site], firms[site], bids, ranKw?.[site]));
    this.lastKw = lastKw;
  }

  decide(observations: readonly Observation[], step: number): Decision {
    const decision: Decision = { rows: [], flowsKw: this.terms.lines.map(({ kw }) => kw[step]) };
    const importsKw = this.plants.map(({ microgrid: { id }, lines }) =>
      lines.length === 0
        ? 0
        : total(this.terms.lines.map(({ from, to, kw }) => kw[step] * (+(to === id) - +(from === id)))),
    );
    for (const area of this.terms.areas) {
      const sites = area.sites.map((site) => this.sites[site]);
      const moments = area.sites.map(
        (site): Moment => ({ ...observations[site], site: this.sites[site].policy, step }),
      );
      const solved = (seen: Moment[], isHeld: boolean) => this.balanced(area, seen, importsKw, isHeld);
      for (const [at, site] of sites.entries()) site.begin(moments[at]);
      // A store that does not respond is set before the step, from the last readings.
      const isHeld = holdsStores(moments);
      const earlier = (moment: Moment, at: number): Moment => ({
        ...moment,
        measured: (series) => this.lastKw[area.sites[at]]?.[series],
      });
      if (isHeld) for (const [at, row] of solved(moments.map(earlier), false).rows.entries()) sites[at].hold(step, row);
      const { rows, flowsKw } = solved(moments, isHeld);
      for (const [at, site] of area.sites.entries()) {
        sites[at].end(rows[at]);
        decision.rows[site] = rows[at];
      }
      for (const [at, { line }] of area.lines.entries()) decision.flowsKw[line] = flowsKw[at];
    }
    this.lastKw = this.plants.map(({ series }, site) =>
      Object.fromEntries(
        series.map(({ id, outlook }) => [id, observations[site].measured(id) ?? outlook.forecast[step]]),
      ),
    );
    return decision;
  }

  private balanced(area: Area, moments: readonly Moment[], importsKw: readonly number[], isHeld: boolean): Decision {
    const [{ step }] = moments;
    const sites = area.sites.map((site) => this.sites[site]);
    const offers = moments.map((moment, at) => ({ ...plainOffers(moment), importKw: importsKw[area.sites[at]] }));
    const outlets = outletsOf(offers);
    for (const [at, site] of sites.entries()) site.addWishes(moments[at], offers[at], outlets, isHeld);
    const lines = area.lines.map(({ line, from, to }): LineOffer => {
      const { maxKw, kw } = this.terms.lines[line];
      offers[from].importKw += kw[step];
      offers[to].importKw -= kw[step];
      return { ...keptAt({ ...fixedAt(0), lowKw: -maxKw, highKw: maxKw }, kw[step], CARRYING, CARRYING), from, to };
    });
    const balance = committed(sites, offers, lines, step);
    const flowsKw = lines.map((_, line) => tidy(balance.order.kw[balance.lines + line]));
    for (const [line, { from, to }] of lines.entries()) {
      offers[from].importKw -= flowsKw[line];
      offers[to].importKw += flowsKw[line];
    }
    const rows = moments.map((moment, at) =>
      rowOf(moment, offers[at], balance, balance.sites[at], offers[at].importKw),
    );
    return { rows, flowsKw };
  }
}

/**
 * Settles what is all or nothing. Units that are free to switch are first taken as on for any share of the step. One
 * that comes out partly on is tried both ways, and a flexible load that comes out below its least power waits.
 */
function committed(sites: readonly SimpleSite[], offers: SiteOffers[], lines: LineOffer[], step: number): Balance {
  const units = sites.flatMap(({ choices }, site) =>
    choices.flatMap((choice, at) => (choice ? { site, at, ...choice } : [])),
  );
  const set = ({ site, at }: { site: number; at: number }, offer: Flexibility, on: number | null): void => {
    offers[site].devices[at] = offer;
    offers[site].on[at] = on;
  };
  const solve = () => {
    const balance = balanceOf(offers, lines, step);
    balance.order.solve();
    return balance;
  };
  for (const unit of units) {
    const { on, off, perHour } = unit;
    if (on && off) set(unit, { ...on, lowKw: 0, price: on.price + perHour / on.highKw }, null);
    else set(unit, on ?? fixedAt(0), on ? 1 : 0);
  }
  let balance = solve();
  const kwOf = ({ site, at }: { site: number; at: number }): number =>
    balance.order.kw[balance.sites[site].devices + at];
  const isOpen = ({ site, at }: { site: number; at: number }): boolean => offers[site].on[at] === null;
  const loads = sites.flatMap(({ demands }, site) => demands.flatMap((own, at) => (own ? { site, at, ...own } : [])));
  for (let round = 0; round < units.length + loads.length; round++) {
    const unit = units.find((one) => isOpen(one) && isBetween(kwOf(one), 0, one.on?.highKw ?? 0));
    const load = loads.find((one) => isBetween(kwOf(one), one.dueKw, one.leastKw));
    if (unit?.on) {
      set(unit, fixedAt(0), 0);
      const without = solve();
      set(unit, unit.on, 1);
      balance = solve();
      if (costOf(balance) + unit.perHour < costOf(without)) continue;
      set(unit, fixedAt(0), 0);
      balance = without;
    } else if (load) {
      set(load, fixedAt(load.dueKw), 1);
      balance = solve();
    } else break;
  }
  for (const unit of units.filter(isOpen)) offers[unit.site].on[unit.at] = Number(kwOf(unit) > TOLERANCE_KW);
  return balance;
}

function isBetween(kw: number, lowKw: number, highKw: number): boolean {
  return kw > lowKw + TOLERANCE_KW && kw < highKw - TOLERANCE_KW;
}

function costOf({ order }: Balance): number {
  return total(order.kw.map((_, offer) => order.costOf(offer)));
}

/** Where a sale earns more than a purchase costs, the meter is priced on the side that the load and the weather put it. */
function plainOffers(moment: Moment): SiteOffers {
  const offers = offersOf(moment, "buy");
  const { buy, sell } = departurePrices(offers.plant);
  if (sell[moment.step] <= buy[moment.step]) return offers;
  const suppliedKw = total(
    offers.plant.devices.map(({ availableKw }, at) => (availableKw ? offers.devices[at].highKw : 0)),
  );
  return suppliedKw > offers.loadsKw[0] ? offersOf(moment, "sell") : offers;
}

/** The best of the area's meters. A surplus that cannot be sold is worth nothing. */
function outletsOf(offers: readonly SiteOffers[]): Outlets {
  const outlets = { sell: 0, buy: Infinity };
  for (const { meter } of offers) {
    if (meter.lowKw < 0) outlets.sell = Math.max(outlets.sell, meter.price);
    if (meter.highKw > 0) outlets.buy = Math.min(outlets.buy, meter.price + total(meter.kinks.map(({ rise }) => rise)));
  }
  return outlets;
}

function holdsStores(moments: readonly Moment[]): boolean {
  const plants = moments.map(({ site }) => site.plant);
  return (
    plants.some(({ series }) => series.length > 0) &&
    plants.some(({ devices }) => devices.some(({ content }) => content && !content.responds))
  );
}

function dearestPrice(plant: Plant): number {
  const { tariff, market, movers, steps } = plant;
  const kgPrice = market.carbon.price;
  let dearest = 0;
  for (const step of steps) {
    const buy = Math.max(tariff.dayAhead.buy[step], tariff.realTime.buy[step]);
    if (plant.hasGrid) dearest = Math.max(dearest, buy + kgPrice * market.carbon.gridKgPerKwh[step]);
    for (const unit of movers)
      dearest = Math.max(
        dearest,
        runningPrice(plant, unit, step, kgPrice, 1 / (unit.movement.maxKw[step] || Infinity)),
      );
  }
  return dearest;
}
