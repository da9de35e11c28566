/**
 * A simple rule for some sites, with a proven bound on what it costs from any state. One store moves, by robust dynamic
 * programming over its content and the budget that is left; the merit order does the rest. docs/method.md has the argument.
 */

import { dueOn } from "../contracts/bill.ts";
import { kgPriceAt } from "../contracts/carbon.ts";
import { billsOf, chargesOf } from "../contracts/index.ts";
import type { Scenario } from "../decide/scenarios.ts";
import { total } from "../numbers.ts";
import type { InnerLine } from "../policies/area.ts";
import type { Moment, SitePolicy } from "../policies/offers.ts";
import { contentOf } from "../policies/offers.ts";
import type { Decision, Observation, Row } from "../policies/policy.ts";
import type { Numbers } from "../site/devices/device.ts";
import { outputFor } from "../site/devices/store-limits.ts";
import type { SiteState } from "../site/state.ts";
import type { Convex } from "./convex.ts";
import { convolved, larger, stretched, uppermost, valueAt, within } from "./convex.ts";
import type { Lead, Setting } from "./curve.ts";
import { curveOf, stepAt } from "./curve.ts";
import type { Departure, Pool } from "./set.ts";
import { departuresOf, jointBudget } from "./set.ts";
import type { Spent } from "./spent.ts";
import { leftSteps } from "./spent.ts";
import type { Stage } from "./stages.ts";
import { cached, Stages } from "./stages.ts";

/** The caps on purchases that are tried divide their range into so many parts. */
const CAPS = 32;

/** Some sites as a step begins. */
export interface Stand {
  step: number;
  states: readonly SiteState[];
  spent: readonly Spent[];
}

export class Fallback {
  private readonly sites: SitePolicy[];
  private readonly lines: readonly InnerLine[];
  private readonly lead?: Lead;
  private readonly departures: Departure[][];
  private readonly budgets: ReturnType<typeof jointBudget>[];
  private readonly stages: Stages;
  /** For each site: its lowest cap in each step, and by how much each is higher than the last. */
  private readonly caps: { fromKw: number[]; riseKw: number }[];
  private lastCap = CAPS / 2;

  constructor(
    sites: readonly SitePolicy[],
    tables: readonly Numbers[][],
    lines: readonly InnerLine[],
    pools: readonly Pool[],
    lead?: Lead,
  ) {
    const plants = sites.map(({ plant }) => plant);
    this.sites = sites.map((site) => ({ ...site, kgPrice: kgPriceAt(site.plant, Number.MAX_SAFE_INTEGER) }));
    this.lines = lines;
    this.lead = lead;
    const store = lead && plants[lead.site].devices[lead.device];
    this.stages = new Stages(sites, tables, store);
    this.departures = departuresOf(plants, pools);
    this.budgets = pools.map((pool) => jointBudget(plants, pool));
    this.caps = plants.map((plant) => ({
      fromKw: plant.steps.map((step) =>
        Math.min(...chargesOf(plant).map(({ weights, freeKw }) => (weights[step] > 0 ? freeKw() : Infinity))),
      ),
      riseKw: 0,
    }));
    const reachesKw = plants.map(() => 0);
    for (let stage = this.stages.at({ step: 0, states: [] }); stage.next; stage = stage.next) {
      const { step } = stage;
      if (this.caps.every(({ fromKw }) => fromKw[step] === Infinity)) continue;
      for (const scenario of this.departures[step].flatMap(({ corners }) => corners)) {
        const uncapped = { ...this.settingOf(stage, 0, scenario), capsKw: plants.map(() => Infinity) };
        for (const [site, { gridKw }] of stepAt(uncapped, 0).rows.entries())
          reachesKw[site] = Math.max(reachesKw[site], gridKw - this.caps[site].fromKw[step]);
      }
    }
    for (const [site, own] of this.caps.entries()) own.riseKw = reachesKw[site] / CAPS;
  }

  /** The most that the whole day will have cost. A quick bound is as true, and may be higher. */
  bound(stand: Stand, isQuick = false): number {
    return this.boundUnder(stand, isQuick ? this.lastCap : this.bestCap(stand));
  }

  /**
   * The step that keeps the bound, given what it has shown, and the bound after it. `towards` moves the store's output by
   * a share of the way to the wanted one, which raises that bound by at most the same share of `rise`.
   */
  answer(stand: Stand, observations: readonly Observation[], after: readonly Spent[], wanted: readonly Row[]) {
    const { lead, sites } = this;
    const [stage, cap] = [this.stages.at(stand), this.bestCap(stand)];
    const moments = sites.map((site, at) => ({ site, step: stand.step, ...observations[at] }));
    const setting = { ...this.settingOf(stage, cap, []), moments };
    const [curve, later] = [curveOf(setting), this.kept(this.valueFor(stage.next as Stage, cap, after))];
    const idleKwh = this.contentAt(stand) * this.keeps;
    const costAt = (lostKwh: number): number => valueAt(curve, lostKwh) + valueAt(later, idleKwh - lostKwh);
    const best = [...curve.x, ...later.x.map((kwh) => idleKwh - kwh)].reduce((one, other) =>
      costAt(other) < costAt(one) ? other : one,
    );
    const wantedKwh = lead ? idleKwh - wanted[lead.site][`${sites[lead.site].plant.devices[lead.device].id}Kwh`] : 0;
    const outputAt = (lostKwh: number): number =>
      lead ? outputFor(lead.limits, -lostKwh, sites[0].plant.stepHours) : 0;
    return {
      bound: this.paid(stand, cap) + costAt(best),
      rise: costAt(wantedKwh) - costAt(best),
      towards: (share: number): Decision => stepAt(setting, outputAt(best + share * (wantedKwh - best))),
    };
  }

  private get keeps(): number {
    return (1 - (this.lead?.limits.lossPerHour ?? 0)) ** this.sites[0].plant.stepHours;
  }

  private boundUnder(stand: Stand, cap: number): number {
    return (
      this.paid(stand, cap) + valueAt(this.valueFor(this.stages.at(stand), cap, stand.spent), this.contentAt(stand))
    );
  }

  /** The bound is convex in the cap, and the best is seldom far from the last. So only the first search takes strides. */
  private bestCap(stand: Stand): number {
    if (this.caps.every(({ riseKw }) => riseKw === 0)) return this.lastCap;
    let least = this.boundUnder(stand, this.lastCap);
    for (let stride = stand.step === 0 ? CAPS / 4 : 1; stride >= 1; stride /= 2) {
      for (const turn of [stride, -stride]) {
        for (let cap = this.lastCap + turn; cap >= 0 && cap <= CAPS; cap += turn) {
          const bound = this.boundUnder(stand, cap);
          if (!(bound < least)) break;
          [least, this.lastCap] = [bound, cap];
        }
      }
    }
    return this.lastCap;
  }

  /** What has been spent, with the bills as they would be if every later step bought up to its cap and emitted nothing. */
  private paid({ step, spent }: Stand, cap: number): number {
    return total(
      this.sites.map(({ plant }, site) => {
        const { fromKw, riseKw } = this.caps[site];
        const later = fromKw.slice(step).map((kw) => ({ purchaseKw: kw + cap * riseKw, emissionsKg: 0 }));
        return spent[site].cost + dueOn(billsOf(plant), spent[site].readings.concat(later));
      }),
    );
  }

  /** Part of a step's budget is a mix of the two whole budgets beside it, which may share the content as suits them. */
  private valueFor(stage: Stage, cap: number, spent: readonly Spent[]): Convex {
    const left = this.sites.map((own, site) => leftSteps(own, spent[site]));
    const budgets = this.budgets.map((budgetAt) => budgetAt(stage.step, left));
    const mixed = (wholes: number[]): Convex => {
      if (wholes.length === budgets.length) return this.value(stage, cap, wholes);
      const whole = Math.floor(budgets[wholes.length] + 1e-9);
      const share = budgets[wholes.length] - whole;
      const lower = mixed([...wholes, whole]);
      return share < 1e-9
        ? lower
        : convolved(stretched(lower, 1 - share, 1 - share), stretched(mixed([...wholes, whole + 1]), share, share));
    };
    return mixed([]);
  }

  /** Vₜ(E, k) = the largest of min [cost + Vₜ₊₁(E′, k − what is spent)], over the forecast and each corner that k allows. */
  private value(stage: Stage, cap: number, given: readonly number[]): Convex {
    const { next, step, values, curves } = stage;
    const { minKwh = 0, capacityKwh = 0 } = this.lead?.limits ?? {};
    if (!next) return this.lead ? { x: [0, Math.max(minKwh, capacityKwh)], y: [0, 0] } : { x: [0], y: [0] };
    const budgets = given.map((budget) => Math.min(budget, this.departures.length - step));
    return cached(values, `${cap} with ${budgets}`, () => {
      curves[cap] ??= this.departures[step].map(({ corners }) =>
        uppermost(corners.map((scenario) => curveOf(this.settingOf(stage, cap, scenario)))),
      );
      const all = this.departures[step].flatMap(({ spends }, at) => {
        const left = budgets.map((budget, pool) => budget - spends[pool]);
        if (left.some((budget) => budget < 0)) return [];
        const later = this.kept(this.value(next, cap, left));
        return curves[cap][at].map((curve) => convolved(curve, later));
      });
      return stretched(all.reduce(larger), 1 / this.keeps);
    });
  }

  /** A step must leave the store within its limits. */
  private kept(value: Convex): Convex {
    return this.lead ? within(value, this.lead.limits.minKwh, this.lead.limits.capacityKwh) : value;
  }

  private contentAt({ step, states }: Stand): number {
    const { lead, sites } = this;
    return lead
      ? contentOf(
          { site: sites[lead.site], step, state: states[lead.site] ?? {} },
          sites[lead.site].plant.devices[lead.device],
        )
      : 0;
  }

  private settingOf({ step, ranges }: Stage, cap: number, scenario: Scenario): Setting {
    const moments = this.sites.map(
      (site, at): Moment => ({ site, step, state: {}, measured: (id) => scenario[at]?.[id]?.[step] }),
    );
    const capsKw = this.caps.map(({ fromKw, riseKw }) => fromKw[step] + cap * riseKw);
    return { moments, lines: this.lines, lead: this.lead, ranges, capsKw };
  }
}
