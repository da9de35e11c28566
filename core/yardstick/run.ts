/** A group under simple rules, on the one simulator. */

import type { Area } from "../decide/areas.ts";
import { areasOf } from "../decide/areas.ts";
import type { Scenario } from "../decide/scenarios.ts";
import { filled } from "../numbers.ts";
import { SimplePolicy } from "../policies/simple/policy.ts";
import type { RanKw } from "../policies/simple/site.ts";
import type { Simulated } from "../simulate/simulator.ts";
import { simulate } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { plantOf } from "../site/plant.ts";
import type { LineFlow, Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { SimpleRule } from "../site/simple-rule.ts";

/** By microgrid. One that is left out runs on self-consumption. */
export type Rules = Record<string, SimpleRule>;

export function ruleOf(rules: Rules, id: string): SimpleRule {
  return Object.hasOwn(rules, id) ? rules[id] : {};
}

/** Lines that are held are scheduled among at most so many sites at once. */
const MOST_SITES = 40;

export interface RulesDay {
  plants: Plant[];
  /** What each site made firm a day ahead. */
  firms: Numbers[];
  /** `lastKw` holds each site's readings of the step before, by series. */
  run(came: Scenario, lastKw?: Record<string, number>[]): Simulated;
}

/**
 * A day ahead, the rules are tried on the forecast. What they would then buy, sell, make and send over each line is
 * the schedule. In a replan, the trades that are firm already stand. A device with `ranKw` does as it was measured to.
 */
export function underRules(problem: Problem, rules: Rules, ranKw?: readonly RanKw[]): RulesDay {
  const { microgrids, tieLines } = problem;
  const plants = sitesOf(withFreeEnds(problem)).map(plantOf);
  const ids = microgrids.map(({ id }) => id);
  const areas = areasOf(ids, tieLines, ({ responds }) => responds === true);
  const own = ids.map((id) => ruleOf(rules, id));
  const { steps } = plants[0];
  let lines: LineFlow[] = tieLines.map((line) => ({ ...line, kw: filled(steps.length, 0) }));
  let firms = microgrids.map(({ firm = {} }) => firm);
  const runIn = (within: Area[], came: Scenario, lastKw?: Record<string, number>[]): Simulated =>
    simulate(new SimplePolicy({ plants, rules: own, firms, lines, areas: within, lastKw, ranKw }), [], came, steps);

  if (tieLines.some(({ responds }) => !responds) || plants.some(isCommitted)) {
    const most = Math.max(MOST_SITES, ...areas.map(({ sites }) => sites.length));
    const { ran, flowsKw } = runIn(
      areasOf(ids, tieLines, () => true, most),
      [],
    );
    lines = lines.map((line, index) => ({ ...line, kw: flowsKw[index] }));
    firms = plants.map((plant, site) => plant.microgrid.firm ?? scheduleOf(plant, ran[site]));
  }
  return { plants, firms, run: (came, lastKw) => runIn(areas, came, lastKw) };
}

/** Whether departures from a day-ahead schedule cost the site anything. */
function isCommitted({ tariff, microgrid }: Plant): boolean {
  return tariff.isFirm || microgrid.devices.some((spec) => "regulationPrice" in spec && spec.regulationPrice > 0);
}

function scheduleOf({ movers, microgrid }: Plant, { gridKw, ...ran }: Numbers): Numbers {
  return {
    gridBuyKw: gridKw.map((kw) => Math.max(0, kw)),
    gridSellKw: gridKw.map((kw) => Math.max(0, -kw)),
    ...(microgrid.grid.lockDirection && { gridBuying: gridKw.map((kw) => Number(kw >= 0)) }),
    ...Object.fromEntries(movers.map(({ id }) => [`${id}Kw`, ran[`${id}Kw`]])),
  };
}

/**
 * Where another day follows, a need may wait for it, and a store has no level to end at unless the case states one.
 * A store that starts from a state would keep its first level as that, so this comes first.
 */
export function withFreeEnds(problem: Problem): Problem {
  const isOpen = problem.market.horizon.day !== null;
  const microgrids = problem.microgrids.map((microgrid) => {
    const devices = microgrid.devices.map((spec) =>
      isOpen && "capacityKwh" in spec ? { ...spec, finalKwh: spec.finalKwh ?? 0 } : spec,
    );
    return { ...microgrid, devices, beyond: Object.fromEntries(devices.map(({ id }) => [id, { leaveKwh: Infinity }])) };
  });
  return { ...problem, microgrids };
}

/** As if all that is done had been traded and scheduled ahead. */
export function atDayAheadPrices(problem: Problem): Problem {
  const microgrids = problem.microgrids.map(({ firm: _firm, ...microgrid }) => {
    const { realTime: _realTime, ...prices } = microgrid.prices ?? {};
    const devices = microgrid.devices.map((spec) =>
      "regulationPrice" in spec ? { ...spec, regulationPrice: 0 } : spec,
    );
    return { ...microgrid, prices, devices };
  });
  return { ...problem, market: { ...problem.market, isFirm: false }, microgrids };
}
