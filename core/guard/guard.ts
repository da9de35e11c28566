/**
 * What keeps a plan's promise. A step of the policy stands only if what has been spent, with the fallback's bound on the
 * rest, stays within the worst case. Otherwise the fallback takes that step, which leaves its bound no higher.
 */

import { carriedBy } from "../contracts/index.ts";
import { clamp, total } from "../numbers.ts";
import { place } from "../policies/area.ts";
import type { SitePolicy } from "../policies/offers.ts";
import type { Decision, Observation } from "../policies/policy.ts";
import { nextState } from "../policies/policy.ts";
import type { Stand } from "./fallback.ts";
import type { Guarded, Part } from "./parts.ts";
import type { Spent } from "./spent.ts";
import { spend } from "./spent.ts";

/** For each kWh that a site could turn over: what ties and rounding may add to a bound. */
const SLACK_PER_KWH = 2e-6;
const TOLERANCE_KW = 1e-4;

/** A step of an area, and where that leaves it. */
export interface Taken {
  decision: Decision;
  after: Stand;
}

/** Its lists follow the area's sites. */
export class Guard {
  readonly sites: SitePolicy[];
  readonly parts: readonly Part[];
  /** A promise lies this far above every bound that it is to allow. */
  readonly slack: number;
  private readonly guarded: Guarded;

  constructor(guarded: Guarded, parts: readonly Part[]) {
    const { policy, index } = guarded;
    this.guarded = guarded;
    this.parts = parts;
    this.sites = policy.areas[index].sites.map((site) => policy.sites[site]);
    this.slack =
      SLACK_PER_KWH * total(this.sites.map(({ plant }) => plant.sizeKw * plant.steps.length * plant.stepHours));
  }

  /** The most that the day will have cost under the fallback. Any bound that is no more than `enough` will do. */
  bound(stand: Stand, enough = -Infinity): number {
    const sum = (isQuick: boolean): number =>
      total(this.parts.map((part) => part.fallback.bound(standOf(part, stand), isQuick)));
    const quick = enough > -Infinity ? sum(true) : Infinity;
    return quick <= enough ? quick : sum(false);
  }

  /** The policy's own step. */
  wanted(stand: Stand, measured: readonly Observation["measured"][]): Taken {
    const { policy, index } = this.guarded;
    const observations: Observation[] = [];
    for (const [at, site] of policy.areas[index].sites.entries())
      observations[site] = { state: stand.states[at], measured: measured[at] };
    return this.taken(stand, measured, policy.decideIn(index, observations, stand.step));
  }

  /** The guard stands aside once the day has left the set, or where the promise is past saving. */
  step(stand: Stand, measured: readonly Observation["measured"][], promise: number): Taken {
    const wanted = this.wanted(stand, measured);
    const ceiling = promise - this.slack;
    if (wanted.after.spent.some(({ hours }) => hours === null) || !this.isAsPlanned(stand)) return wanted;
    if (this.bound(wanted.after, ceiling) <= ceiling) return wanted;

    const answers = this.parts.map((part) => {
      const observations = part.sites.map((site) => ({ state: stand.states[site], measured: measured[site] }));
      const rows = part.sites.map((site) => wanted.decision.rows[site]);
      return part.fallback.answer(standOf(part, stand), observations, standOf(part, wanted.after).spent, rows);
    });
    const bound = total(answers.map((one) => one.bound));
    if (!(bound <= promise)) return wanted;
    // The stores give way no further than they must.
    const share = clamp((ceiling - bound) / total(answers.map(({ rise }) => rise)) || 0, 0, 1);
    const { policy, index } = this.guarded;
    const decision: Decision = {
      rows: [],
      flowsKw: policy.areas[index].lines.map(({ line }) => policy.lines[line].kw[stand.step]),
    };
    for (const [at, part] of this.parts.entries()) place(decision, part, answers[at].towards(share));
    return this.taken(stand, measured, decision);
  }

  private taken(
    { step, states, spent }: Stand,
    measured: readonly Observation["measured"][],
    decision: Decision,
  ): Taken {
    const { rows } = decision;
    const after = {
      step: step + 1,
      states: this.sites.map(({ plant }, at) => nextState(plant, step, states[at], rows[at])),
      spent: this.sites.map((site, at): Spent => spend(spent[at], { site, step, measured: measured[at] }, rows[at])),
    };
    return { decision, after };
  }

  /** The promise knows of no device that has failed, and of no peak but those that its readings show. */
  private isAsPlanned({ states, spent }: Stand): boolean {
    return this.sites.every(({ plant }, at) => {
      const { devices = {}, peakKw = 0 } = states[at];
      const isOut = plant.microgrid.devices.some(
        ({ id, available }) => available !== false && devices[id]?.available === false,
      );
      return !isOut && peakKw <= (carriedBy(plant, spent[at].readings).peakKw ?? Infinity) + TOLERANCE_KW;
    });
  }
}

function standOf({ sites }: Part, { step, states, spent }: Stand): Stand {
  return { step, states: sites.map((site) => states[site]), spent: sites.map((site) => spent[site]) };
}
