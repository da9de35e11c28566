/** One site under a simple controller: its offers in each step. */

import { kgPriceAt } from "../../contracts/carbon.ts";
import { demandOf } from "../../contracts/index.ts";
import type { SiteOffers } from "../../decide/balance/balance.ts";
import { fixedAt } from "../../decide/balance/flexibility.ts";
import { clamp } from "../../numbers.ts";
import type { Demanded, Numbers } from "../../site/devices/device.ts";
import type { Mover, Plant } from "../../site/plant.ts";
import { carrierColumn } from "../../site/plant.ts";
import type { SimpleRule } from "../../site/simple-rule.ts";
import { deviceRuleOf } from "../../site/simple-rule.ts";
import type { Moment, SitePolicy } from "../offers.ts";
import { beforeKwOf, contentOf, soFarKwOf } from "../offers.ts";
import type { Row } from "../policy.ts";
import { stateOf } from "../policy.ts";
import type { Choice } from "./units.ts";
import { unitChoices } from "./units.ts";
import type { Bids, Outlets } from "./wishes.ts";
import { loadWish, meterWish, storeWish } from "./wishes.ts";

/** By device: its measured power, with null where there is none. */
export type RanKw = Record<string, (number | null)[]>;

/** It remembers what it has done, and so serves one run. */
export class SimpleSite {
  /** Its schedule is written as it goes. */
  readonly policy: SitePolicy;
  /** In this step, by device: what each unit may do, and what each flexible load asks. */
  choices: (Choice | undefined)[] = [];
  demands: (Demanded | undefined)[] = [];
  private readonly rule: SimpleRule;
  private readonly bids: Bids;
  private readonly devices;
  private readonly isMeasured: boolean;

  constructor(plant: Plant, rule: SimpleRule, firm: Numbers, bids: Bids, ranKw: RanKw = {}) {
    this.policy = { plant, planned: {}, firm, kgPrice: kgPriceAt(plant, 0), values: [] };
    this.rule = rule;
    this.bids = bids;
    this.isMeasured = Object.keys(ranKw).length > 0;
    this.devices = plant.devices.map((device) => {
      const { id, content, switching, demand } = device;
      return {
        store: content && storeWish(plant, device, content, deviceRuleOf(rule, id), bids),
        load: demand && loadWish(plant, deviceRuleOf(rule, id), bids),
        unit: switching && unitChoices(plant, device as Mover, switching, this.policy),
        takenKw: [] as number[],
        ranKw: Object.hasOwn(ranKw, id) ? ranKw[id] : [],
      };
    });
  }

  begin(moment: Moment): void {
    const { devices } = this.policy.plant;
    this.choices = devices.map((device, at) => this.devices[at].unit?.(moment.step, beforeKwOf(moment, device)));
    this.demands = devices.map(({ demand }, at) => demand?.(moment.step, this.devices[at].takenKw));
  }

  /** With `isHeld`, a store that does not respond keeps the output that `hold` gave it. */
  addWishes(moment: Moment, offers: SiteOffers, outlets: Outlets, isHeld: boolean): void {
    const { step, state } = moment;
    const { plant } = this.policy;
    for (const [at, device] of plant.devices.entries()) {
      const [{ store, load }, demanded] = [this.devices[at], this.demands[at]];
      const ranKw =
        this.devices[at].ranKw[step] ?? (this.isMeasured && device.availableKw ? offers.devices[at].highKw : null);
      if (ranKw !== null) this.follow(offers, at, store || device.availableKw ? ranKw : Math.max(0, ranKw));
      if (ranKw !== null || stateOf(state, device.id).available === false) continue;
      if (load && demanded) offers.devices[at] = load(step, demanded);
      if (store && (!isHeld || device.content?.responds))
        offers.devices[at] = store(step, contentOf(moment, device), outlets);
    }
    if (this.rule.limitKw !== undefined && demandOf(plant)?.weights[step] !== 0)
      offers.meter = meterWish(offers.meter, this.rule.limitKw, soFarKwOf(moment), this.bids);
  }

  private follow(offers: SiteOffers, at: number, kw: number): void {
    const demanded = this.demands[at];
    offers.devices[at] = fixedAt(kw);
    if (this.choices[at]) offers.on[at] = Number(kw > 0);
    this.choices[at] = undefined;
    if (demanded) this.demands[at] = { ...demanded, dueKw: kw, leastKw: kw };
  }

  hold(step: number, row: Row): void {
    const { plant, planned } = this.policy;
    for (const { id, content } of plant.devices) {
      if (!content || content.responds) continue;
      planned[`${id}Kw`] ??= [];
      planned[`${id}Kw`][step] = row[`${id}Kw`];
    }
  }

  /** Notes what flexible loads took, and adds to the row what their needs fall short by. */
  end(row: Row): void {
    if (this.isMeasured) this.reconcile(row);
    this.policy.plant.devices.forEach(({ id, columns }, at) => {
      const demanded = this.demands[at];
      if (!demanded) return;
      this.devices[at].takenKw.push(row[`${id}Kw`]);
      const shortKwh = Math.max(0, demanded.lastKw - row[`${id}Kw`]) * this.policy.plant.stepHours;
      if (columns.shortfallKwh) row[`${id}ShortfallKwh`] = shortKwh;
    });
  }

  /** Meters never add up exactly. What was measured was served, and a store stayed within its limits. */
  private reconcile(row: Row): void {
    const { loads, devices } = this.policy.plant;
    for (const carrier of loads.keys())
      for (const slack of ["Unserved", "Surplus"] as const) row[carrierColumn(carrier, slack)] = 0;
    for (const { id, content } of devices)
      if (content) row[`${id}Kwh`] = clamp(row[`${id}Kwh`], 0, content.capacityKwh);
  }
}
