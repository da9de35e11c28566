/** What stores hold, and flexible loads still owe, when a period ends. Every way of running a plant gets the same values. */

import { kgPriceAt } from "../contracts/carbon.ts";
import type { Scenario } from "../decide/scenarios.ts";
import { forecastScenario } from "../decide/scenarios.ts";
import { keyOf, respondingAreas } from "../decide/values/beyond.ts";
import type { CostToGo } from "../decide/values/cost-to-go.ts";
import { blend, marginalValues } from "../decide/values/cost-to-go.ts";
import type { Stretch } from "../decide/values/curves.ts";
import { curvesAt, stretchOf } from "../decide/values/curves.ts";
import type { Valuation } from "../decide/values/learn.ts";
import { learnValues } from "../decide/values/learn.ts";
import { filled, total } from "../numbers.ts";
import { dayEndsOf } from "../series/horizon.ts";
import type { MarginalValue, Numbers } from "../site/devices/device.ts";
import { windowsOf } from "../site/devices/needs.ts";
import { storeLimits } from "../site/devices/store.ts";
import { valueOfContent } from "../site/devices/store-limits.ts";
import type { Plant } from "../site/plant.ts";
import { plantOf } from "../site/plant.ts";
import type { Microgrid, Problem } from "../site/problem.ts";
import { sitesOf } from "../site/problem.ts";
import type { SiteState } from "../site/state.ts";
import type { Period } from "./simulator.ts";

/** By `keyOf` a device: the value of each kWh in a store, or of each that a load owes, which is negative. */
export type EndValues = Record<string, MarginalValue[]>;

/** Takes a kWh, to find what one costs. */
const PROBE = storeLimits({ capacityKwh: 1, maxChargeKw: 1, minKwh: 0, lossPerHour: 0, wearPrice: 0 });

/** What content saved at the midnights of some days, had they repeated, and what a need cost on their first morning. */
export function endValuesOver({ problem, came }: Period): EndValues {
  const stretches = stretchesOf({ ...problem, microgrids: problem.microgrids.map(unbound) }, came);
  const midnights = [
    0,
    ...dayEndsOf(problem.market.horizon)
      .slice(0, -1)
      .map((step) => step + 1),
  ];
  const tables = stretches.flatMap((stretch) => {
    const pass = (next: readonly Valuation[]): Valuation[] =>
      learnValues(stretch, {
        terminalOf: ({ store }) => next.find(({ subject }) => subject.store === store)?.pool.before[0],
        isReplanned: true,
        isTimeless: true,
      });
    return pass(pass([])).map(({ subject, before }): [string, CostToGo] => [
      keyOf(stretch.plants, subject),
      blend(
        midnights.map((step) => before[step]),
        filled(midnights.length, 1 / midnights.length),
      ),
    ]);
  });
  return { ...ofStores(tables), ...ofNeeds(stretches) };
}

/** After a planned day: from the cost to come that the plan was made with, and from the next day as it is expected. */
export function endValuesBefore(next: Problem, terminals: Iterable<readonly [string, CostToGo]>): EndValues {
  return { ...ofStores(terminals), ...ofNeeds(stretchesOf(next)) };
}

/** The value of the state in which some columns leave a site. */
export function valueLeft({ microgrid, devices }: Plant, values: EndValues, ran: Numbers): number {
  const states = devices.map(({ id, stateAfter, own }) => [id, stateAfter?.(own(ran)) ?? {}]);
  return valueOfState(microgrid.id, values, { devices: Object.fromEntries(states) });
}

export function valueOfState(microgrid: string, values: EndValues, { devices = {} }: SiteState): number {
  return total(
    Object.entries(devices).map(([id, { kwh, owedKwh }]) =>
      valueOfContent(values[`${microgrid}.${id}`] ?? [], kwh ?? owedKwh ?? 0),
    ),
  );
}

/** The microgrid with nothing asked of its stores but their limits, and with no peak charge. */
function unbound(microgrid: Microgrid): Microgrid {
  const devices = microgrid.devices.map((spec) =>
    "capacityKwh" in spec
      ? { ...spec, initialKwh: storeLimits(spec).initialKwh, finalKwh: 0, reserveShare: undefined }
      : spec,
  );
  return { ...microgrid, devices, grid: { ...microgrid.grid, peakCharges: undefined } };
}

function stretchesOf(problem: Problem, came: Scenario = []): Stretch[] {
  const plants = sitesOf(problem).map(plantOf);
  const positions = plants.map((plant) => ({ firm: {}, kgPrice: kgPriceAt(plant, 0) }));
  const scenarios = [forecastScenario(plants).map((forecast, site) => ({ ...forecast, ...came[site] }))];
  const group = { plants, lines: problem.tieLines, positions, committed: [], scenarios };
  return respondingAreas(problem).map((area) => stretchOf(area, group));
}

/** At the highest peak, content is worth only the energy that it saves. */
function ofStores(tables: Iterable<readonly [string, CostToGo]>): EndValues {
  const curves = [...tables].map(([key, table]) => [
    key,
    [...marginalValues(table, table.peakKw[table.peakKw.length - 1])].map((price, cell) => ({
      fromKwh: cell && table.kwh[cell],
      price,
    })),
  ]);
  return Object.fromEntries(curves);
}

/** What is owed is taken in the cheapest steps that its need has left. */
function ofNeeds(stretches: readonly Stretch[]): EndValues {
  const curves = stretches.flatMap((stretch) =>
    stretch.plants.flatMap(({ microgrid, market, devices, stepHours }, site) =>
      microgrid.devices.flatMap((spec, at) => {
        if (!("needs" in spec)) return [];
        const subject = { site, store: devices[at], limits: PROBE };
        const priceAt = (step: number): number => {
          const { cost, gainKwh } = curvesAt(stretch, subject, new Map(), step, [0]);
          return Math.min(
            (cost[cost.length - 1] - cost[0]) / gainKwh[gainKwh.length - 1],
            spec.shortfallPrice ?? Infinity,
          );
        };
        const open = windowsOf(spec, market.horizon).find(({ hoursBefore }) => hoursBefore > 0);
        const prices = (open?.steps.length ? open.steps : [0]).map(priceAt).sort((one, other) => one - other);
        const curve = prices.map((price, place) => ({ fromKwh: place * spec.maxKw * stepHours, price: -price }));
        return [[keyOf(stretch.plants, subject), curve]];
      }),
    ),
  );
  return Object.fromEntries(curves);
}
