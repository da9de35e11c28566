/**
 * Leeway's policy. In each step, the sites that respond together balance at the least cost of that step plus the cost to
 * come, which the published values give. It needs no solver.
 */

import { departurePrices } from "../contracts/energy.ts";
import { demandOf } from "../contracts/index.ts";
import type { Area } from "../decide/areas.ts";
import { areasOf } from "../decide/areas.ts";
import type { Balance, SiteOffers } from "../decide/balance/balance.ts";
import { cappedAt, keptAt } from "../decide/balance/flexibility.ts";
import { TOLERANCE_KW } from "../decide/balance/merit-order.ts";
import type { CostToGo } from "../decide/values/cost-to-go.ts";
import { costAt, freePeakKw } from "../decide/values/cost-to-go.ts";
import { tableAt } from "../decide/values/published.ts";
import { tidy } from "../numbers.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { contentAfter } from "../site/devices/store-limits.ts";
import type { Plant } from "../site/plant.ts";
import type { LineFlow } from "../site/problem.ts";
import type { Uncertain } from "../site/uncertainty.ts";
import { balanceOver, decisionOf, innerLines, place } from "./area.ts";
import type { Moment, SitePolicy } from "./offers.ts";
import { contentOf, offersOf, offsetKwOf, soFarKwOf } from "./offers.ts";
import type { Decision, Observation, Policy, Row } from "./policy.ts";
import { storeOffer, valueByFill } from "./store-offer.ts";

/** A store leaves its schedule only for more than this share of its price, and anything else for more than the sum. */
const TIE = { share: 1e-5, price: 1e-7 };
/** A reluctance begins at this price and doubles, so that it ends near the least that keeps the schedule. */
const RELUCTANCE = { first: 1e-5, doublings: 20 };

/** By site and device: a price on leaving the schedule, upwards if positive and downwards if negative. */
type Reluctance = number[][];

/** A table of values at what one step has shown, with the place of its store in the area. */
interface StepTable {
  site: number;
  device: number;
  table: CostToGo;
  /** The place of the site whose peak is meant; −1 if there is none. */
  peakSite: number;
}

export class OptimisedPolicy implements Policy {
  readonly plants: Plant[];
  readonly sites: readonly SitePolicy[];
  readonly lines: readonly LineFlow[];
  readonly areas: Area[];
  private readonly isDraft: boolean;
  private readonly reluctances = new Map<number, Reluctance>();

  /** A draft's schedule has only some devices' columns. It serves to work out the rest, from the forecast. */
  constructor(sites: readonly SitePolicy[], lines: readonly LineFlow[], isDraft = false) {
    this.sites = sites;
    this.lines = lines;
    this.isDraft = isDraft;
    this.plants = sites.map(({ plant }) => plant);
    const ids = this.plants.map(({ microgrid }) => microgrid.id);
    this.areas = areasOf(ids, lines, ({ responds }) => responds === true);
  }

  decide(observations: readonly Observation[], step: number): Decision {
    const decision: Decision = { rows: [], flowsKw: this.lines.map(({ kw }) => kw[step]) };
    for (const [index, area] of this.areas.entries()) place(decision, area, this.decideIn(index, observations, step));
    return decision;
  }

  /** The same for one of `areas`. The observations follow all plants, and the decision the area's own. */
  decideIn(index: number, observations: readonly Observation[], step: number): Decision {
    const area = this.areas[index];
    const moments = this.momentsOf(area, observations, step);
    const key = step * this.areas.length + index;
    const reluctance =
      this.reluctances.get(key) ?? this.anchor(area, this.isDraft ? moments : this.momentsOf(area, [], step));
    this.reluctances.set(key, reluctance);
    return this.balanced(area, moments, reluctance);
  }

  /** For each store with values: the marginal value of its content as a step ends, and the peak that is taken as paid. */
  margins(observations: readonly Observation[], step: number, rows: readonly Row[]): Margin[] {
    return this.areas.flatMap((area) => {
      const moments = this.momentsOf(area, observations, step);
      return valuedIn(moments).map(({ site, device, table, peakSite }) => {
        const { plant } = moments[site].site;
        const store = plant.devices[device];
        const kwh = rows[area.sites[site]][`${store?.id}Kwh`] ?? 0;
        const isCounted = peakSite >= 0 && demandOf(moments[peakSite].site.plant)?.weights[step];
        const offsetKw = isCounted ? offsetKwOf(moments[peakSite]) : 0;
        const boughtKw = isCounted ? rows[area.sites[peakSite]].gridKw - offsetKw : 0;
        const peakKw = peakSite < 0 ? 0 : Math.max(soFarKwOf(moments[peakSite]), boughtKw, freePeakKw(table, kwh));
        const value = store?.content && valueByFill(table, peakKw, store.content, plant.tariff.unserved)(kwh);
        return {
          site: area.sites[site],
          store,
          value: tidy(value ?? 0),
          peakSite: area.sites[peakSite],
          peakKw: peakKw + offsetKw,
        };
      });
    });
  }

  private momentsOf({ sites }: Area, observations: readonly Observation[], step: number): Moment[] {
    return sites.map((site) => ({
      site: this.sites[site],
      step,
      state: observations[site]?.state ?? {},
      measured: observations[site]?.measured ?? (() => undefined),
    }));
  }

  /**
   * A schedule may rest on what one step cannot see, such as a ramp or a tier. So each device is given the least
   * reluctance with which it keeps to its schedule if the forecast comes true. Mostly that is none.
   */
  private anchor(area: Area, moments: readonly Moment[]): Reluctance {
    const reluctance = moments.map(({ site }) => site.plant.devices.map(() => 0));
    for (let round = 0, isKept = false; round < RELUCTANCE.doublings && !isKept; round++) {
      isKept = true;
      const anchored = moments.map(({ site: { plant, planned, table } }) =>
        plant.devices.flatMap(({ id, movement, content }, index) =>
          !table && (movement || content?.responds) && planned[`${id}Kw`] ? index : [],
        ),
      );
      const rows = anchored.flat().length > 0 ? this.balanced(area, moments, reluctance).rows : [];
      moments.forEach(({ site: { plant, planned }, step }, site) => {
        for (const index of anchored[site]) {
          const column = `${plant.devices[index].id}Kw`;
          const awayKw = rows[site][column] - planned[column][step];
          if (Math.abs(awayKw) <= 1e-6 * plant.sizeKw) continue;
          reluctance[site][index] =
            Math.sign(awayKw) * Math.max(RELUCTANCE.first, 2 * Math.abs(reluctance[site][index]));
          isKept = false;
        }
      });
    }
    return reluctance;
  }

  /** The cheapest of the ways in which the step may go: on either side of a concave bill, and with the peak raised or not. */
  private balanced(area: Area, moments: readonly Moment[], reluctance: Reluctance): Decision {
    const [{ step }] = moments;
    const lines = innerLines(area, this.lines);
    const valued = valuedIn(moments);
    const lead = valued.find(({ peakSite }) => peakSite >= 0 && demandOf(moments[peakSite].site.plant)?.weights[step]);
    const soFarKw = lead ? soFarKwOf(moments[lead.peakSite]) : 0;
    const isConcave = moments.some(({ site }) => {
      const { buy, sell } = departurePrices(site.plant);
      return sell[step] > buy[step];
    });
    let best: { cost: number; decision: Decision } | undefined;
    for (const side of isConcave ? (["buy", "sell"] as const) : (["buy"] as const)) {
      const sites = moments.map((moment) => offersOf(moment, side));
      for (const capKw of [soFarKw, ...(lead?.table.peakKw.filter((kw) => kw > soFarKw) ?? [])]) {
        const capOf = (site: number): number =>
          site === lead?.peakSite ? capKw : site < 0 ? 0 : freeKwOf(moments[site]);
        const offers = sites.map((own, site) =>
          priced(
            moments[site],
            own,
            capOf(site),
            reluctance[site],
            valued.filter((one) => one.site === site),
            capOf,
          ),
        );
        const balance = balanceOver(lines, offers, step);
        balance.order.solve();
        const cost = costOf(balance, moments, lead, capKw, soFarKw);
        if (!best || cost < best.cost - 1e-9) best = { cost, decision: decisionOf(lines, moments, offers, balance) };
        if (!lead || levelIn(balance, moments, lead.peakSite) < capKw - TOLERANCE_KW) break;
      }
    }
    return best?.decision as Decision;
  }
}

export interface Margin {
  site: number;
  store?: SiteDevice;
  value: number;
  peakSite?: number;
  peakKw: number;
}

/** A site's offers with its meter capped, its stores that respond at their values, and each device's reluctance. */
function priced(
  moment: Moment,
  offers: ReturnType<typeof offersOf>,
  capKw: number,
  reluctance: readonly number[],
  valued: readonly StepTable[],
  capOf: (site: number) => number,
): SiteOffers {
  const {
    site: { plant },
    step,
  } = moment;
  const devices = plant.devices.map((device, index) => {
    const { content, movement } = device;
    const own = content?.responds && offers.on[index] ? valued.find((one) => one.device === index) : undefined;
    if (!own && !movement) return offers.devices[index];
    const offer =
      own && content
        ? storeOffer(plant, content, contentOf(moment, device), own.table, capOf(own.peakSite))
        : offers.devices[index];
    const tie = TIE.price + (own ? TIE.share * Math.abs(offer.price) : 0);
    return keptAt(
      offer,
      offers.usualKw[index],
      tie + Math.max(0, -reluctance[index]),
      tie + Math.max(0, reluctance[index]),
    );
  });
  return { ...offers, devices, meter: cappedAt(offers.meter, plant, step, capKw + offsetKwOf(moment)) };
}

/** The step's cost and the cost to come. The peak is counted at what the values say of it, not at the cap's price. */
function costOf(
  { order, sites }: Balance,
  moments: readonly Moment[],
  lead: StepTable | undefined,
  capKw: number,
  soFarKw: number,
): number {
  const [
    {
      step,
      site: {
        plant: { stepHours },
      },
    },
  ] = moments;
  let cost = 0;
  for (let offer = 0; offer < order.kw.length; offer++) cost += order.costOf(offer) * stepHours;
  if (!lead) return cost;
  const { table, site, device, peakSite } = lead;
  const store = moments[site].site.plant.devices[device];
  const endOf = (kw: number): number =>
    store?.content ? contentAfter(store.content, contentOf(moments[site], store), kw, stepHours) : 0;
  const [meterKw, endKwh] = [
    levelIn({ order, sites }, moments, peakSite),
    endOf(order.kw[sites[site].devices + device]),
  ];
  const capPrice = table.peakPrice * (demandOf(moments[peakSite].site.plant)?.weights[step] ?? 0);
  const offered = store?.content?.responds ? costAt(table, endKwh, capKw) - costAt(table, endOf(0), capKw) : 0;
  return cost - capPrice * Math.max(0, meterKw - capKw) - offered + costAt(table, endKwh, Math.max(soFarKw, meterKw));
}

/** The level to which a balance takes a site's demand charges. */
function levelIn({ order, sites }: Omit<Balance, "lines">, moments: readonly Moment[], site: number): number {
  return order.kw[sites[site].meter] - offsetKwOf(moments[site]);
}

function valuedIn(moments: readonly Moment[]): StepTable[] {
  const placeOf = (id?: string): number => moments.findIndex(({ site }) => site.plant.microgrid.id === id);
  return moments.flatMap(({ site: { plant, values }, step }, site) =>
    values.map((own) => {
      let signalKw = 0;
      for (const { microgrid, series } of own.signal) {
        const moment = moments[placeOf(microgrid)];
        const { outlook, curtailment } = moment.site.plant.series.find(({ id }) => id === series) as Uncertain;
        signalKw += (moment.measured(series) ?? outlook.forecast[step]) * (curtailment ? -1 : 1);
      }
      const peakSite = placeOf(own.peakOf);
      const table = tableAt(own, step, signalKw, (peakSite >= 0 && demandOf(moments[peakSite].site.plant)?.price) || 0);
      return { site, device: plant.devices.findIndex(({ id }) => id === own.store), table, peakSite };
    }),
  );
}

function freeKwOf(moment: Moment): number {
  return Math.max(soFarKwOf(moment), moment.site.peakKw?.[moment.step] ?? 0);
}
