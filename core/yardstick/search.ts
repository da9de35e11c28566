/** Finds simple rules for some linked sites by trying them, one setting at a time. */

import type { Scenario } from "../decide/scenarios.ts";
import { mean, total } from "../numbers.ts";
import type { EndValues } from "../simulate/end-values.ts";
import { endValuesOver, valueLeft } from "../simulate/end-values.ts";
import { billOf } from "../simulate/ledger.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { plantOf } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { DeviceRule, SimpleRule } from "../site/simple-rule.ts";
import type { Round } from "./candidates.ts";
import {
  clockOf,
  hasMarketPrices,
  keptShares,
  loadTimers,
  storeTimers,
  strikePrices,
  thresholds,
} from "./candidates.ts";
import type { Rules } from "./run.ts";
import { ruleOf, underRules } from "./run.ts";

/** The mean bill less the value of what is left, and each site's highest purchase. */
interface Trial {
  cost: number;
  topsKw: number[];
}

export class Search {
  private readonly problem: Problem;
  private readonly samples: readonly Scenario[];
  private readonly plants: Plant[];
  private readonly endValues: EndValues;
  private readonly tried = new Map<string, Trial>();

  constructor(problem: Problem, samples: readonly Scenario[]) {
    this.problem = problem;
    this.samples = samples;
    this.plants = sitesOf(problem).map(plantOf);
    this.endValues = endValuesOver({ problem, came: samples[0] });
  }

  /** Thresholds come first, with the stores kept for them alone; then each device; then the thresholds again. */
  tuned(stated: Rules): Rules {
    const open = this.plants.filter(({ microgrid }) => !microgrid.rule);
    const peaked = open.filter(({ microgrid }) => microgrid.grid.peakCharges);
    const stores = open.flatMap((plant) => plant.devices.flatMap(({ id, content }) => (content ? { plant, id } : [])));
    const keeping = stores.reduce((rules, { plant, id }) => withDevice(rules, plant, id, { keepShare: 1 }), stated);
    const limited = peaked.reduce((rules, plant) => this.withThreshold(rules, plant), keeping);
    let rules = peaked.length > 0 ? this.cheapest([stated, limited], (own) => own) : stated;
    for (const plant of open) for (const at of plant.devices.keys()) rules = this.withBestFor(rules, plant, at);
    for (const plant of peaked) rules = this.cheapest([rules, this.withThreshold(rules, plant)], (own) => own);
    return rules;
  }

  private withThreshold(rules: Rules, plant: Plant): Rules {
    const { id } = plant.microgrid;
    const rule = ruleOf(rules, id);
    const topKw = this.trial(rules).topsKw[this.plants.indexOf(plant)];
    const reachKw = this.plants
      .flatMap(({ devices }) => devices)
      .filter(({ flows }) => flows.some(({ of }) => of === ELECTRIC))
      .map(
        ({ content, movement, isLoad }) =>
          content?.maxDischargeKw ?? (isLoad ? topKw : Math.max(0, ...(movement?.maxKw ?? []))),
      );
    const rounds = thresholds(topKw, Math.min(topKw, total(reachKw)), rule.limitKw);
    return this.descend(rounds, topKw, (limitKw) => ({ ...rules, [id]: { ...rule, limitKw } }));
  }

  private withBestFor(rules: Rules, plant: Plant, at: number): Rules {
    const [spec, { id, content, flows }] = [plant.microgrid.devices[at], plant.devices[at]];
    const clock = clockOf(plant.hasGrid ? plant : (this.plants.find(({ hasGrid }) => hasGrid) ?? plant));
    const value = mean((this.endValues[`${plant.microgrid.id}.${id}`] ?? []).map(({ price }) => price));
    const strikes = this.plants.some(hasMarketPrices) ? strikePrices(value) : [];
    const timers = content && (flows[0].of === ELECTRIC || strikes.length === 0) ? storeTimers(clock, content) : [];
    const keeping = Object.values(rules).some(({ limitKw }) => limitKw !== undefined) ? [keptShares] : [];
    const kinds: Round<DeviceRule>[][] = content
      ? [[], timers, strikes].map((rounds) => [...rounds, ...keeping])
      : "needs" in spec
        ? [[loadTimers(clock, spec.needs, spec.maxKw)]]
        : [];
    const found = kinds.map((rounds) => this.descend(rounds, {}, (rule) => withDevice(rules, plant, id, rule)));
    return found.length > 0 ? this.cheapest([rules, ...found], (own) => own) : rules;
  }

  private descend<Setting>(rounds: readonly Round<Setting>[], start: Setting, rulesOf: (own: Setting) => Rules): Rules {
    let best = start;
    rounds.forEach((round, index) => {
      const settings = round(best);
      best = this.cheapest(index > 0 || settings.length === 0 ? [best, ...settings] : settings, rulesOf);
    });
    return rulesOf(best);
  }

  /** A later setting must save more than rounding, so that of equals the simplest stays. */
  private cheapest<Setting>(settings: readonly Setting[], rulesOf: (own: Setting) => Rules): Setting {
    return settings.reduce((best, setting) => {
      const [least, cost] = [best, setting].map((own) => this.trial(rulesOf(own)).cost);
      return cost < least - 1e-7 * Math.abs(least) - 1e-6 ? setting : best;
    });
  }

  private trial(rules: Rules): Trial {
    const key = JSON.stringify(rules);
    const known = this.tried.get(key);
    if (known) return known;
    const { plants, run } = underRules(this.problem, rules);
    const runs = this.samples.map((came) => run(came).ran);
    const costOf = (ran: (typeof runs)[number]): number =>
      total(
        plants.map((plant, site) => billOf(plant, {}, ran[site]).cost - valueLeft(plant, this.endValues, ran[site])),
      );
    const topsKw = plants.map((_, site) => Math.max(0, ...runs.flatMap((ran) => ran[site].gridKw)));
    this.tried.set(key, { cost: mean(runs.map(costOf)), topsKw });
    return this.trial(rules);
  }
}

function withDevice(rules: Rules, { microgrid }: Plant, id: string, own: DeviceRule): Rules {
  const rule: SimpleRule = ruleOf(rules, microgrid.id);
  return { ...rules, [microgrid.id]: { ...rule, devices: { ...rule.devices, [id]: own } } };
}
