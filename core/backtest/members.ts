/** Who pays what over a backtest. */

import { filled, tidy, total } from "../numbers.ts";
import { circlesOf } from "../shares/circles.ts";
import { settleMeters } from "../shares/meters.ts";
import { sumOfBills } from "../simulate/cash.ts";
import type { EndValues } from "../simulate/end-values.ts";
import { joinPeriods } from "../simulate/simulator.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Problem } from "../site/problem.ts";
import type { PastDay } from "./past.ts";
import { asItCame, endValuesAfter } from "./past.ts";
import type { ByWay, Member } from "./result.ts";
import type { SimulatedDay } from "./simulated.ts";
import { gainedValue } from "./summary.ts";

/** What a backtest's figures need besides each day's outcome. */
export interface Closing {
  /** Default: what is left has no value. */
  endValues?: EndValues;
  members?: Member[];
}

/** Without lines, the last `VALUED_DAYS` are enough, and no way is needed. */
export function closeBacktest(days: readonly PastDay[], { leeway, alone }: ByWay<SimulatedDay[]>): Closing {
  const endValues = endValuesAfter(days);
  return { endValues, members: leeway && membersOf(days, leeway, alone, endValues) };
}

function membersOf(
  days: readonly PastDay[],
  simulated: readonly SimulatedDay[],
  alone: readonly SimulatedDay[] | undefined,
  values: EndValues,
): Member[] {
  const { problem } = joinPeriods(days.map(asItCame));
  const sites = problem.microgrids.map(({ id }, site) => {
    const summed = (way: readonly SimulatedDay[]) => {
      const own = way.map(({ outcome }) => outcome.sites[site]);
      return { ...sumOfBills(own), left: total(own.map((day) => gainedValue(day, values))) };
    };
    const [group, apart] = [summed(simulated), alone && summed(alone)];
    const column = (name: string): number[] => simulated.flatMap(({ ran }) => ran[site][name]);
    const canStand = apart && apart.unservedKwh <= group.unservedKwh + 0.05;
    const aloneCost = canStand ? apart.cost - apart.left + group.left : null;
    return { ...group, id, aloneCost, runs: [{ gridKw: column("gridKw"), importKw: column("importKw") }] };
  });
  const movedKg = passedOnKg(
    problem,
    sites.map(({ runs }) => runs[0]),
  );
  const isKnown = sites.every(({ physicalEmissionsKg }) => physicalEmissionsKg !== null);
  return settleMeters(problem, sites).map((share, site) => ({
    ...share,
    physicalEmissionsKg: isKnown ? tidy((sites[site].physicalEmissionsKg ?? 0) + movedKg[site]) : null,
  }));
}

/** What linked sites buy in a step is put down to those that were short in it, whichever meter it passed. */
export function passedOnKg({ microgrids, tieLines, market }: Problem, ran: readonly Numbers[]): number[] {
  const ids = microgrids.map(({ id }) => id);
  const movedKg = filled(ids.length, 0);
  for (const circle of circlesOf(ids, tieLines)) {
    const sites = circle.map((id) => ids.indexOf(id));
    market.carbon.gridKgPerKwh.forEach((kgPerKwh, step) => {
      const boughtKw = sites.map((site) => Math.max(0, ran[site].gridKw[step]));
      const shortKw = sites.map((site) => Math.max(0, ran[site].gridKw[step] + ran[site].importKw[step]));
      if (total(shortKw) === 0) return;
      const share = total(boughtKw) / total(shortKw);
      for (const [at, site] of sites.entries())
        movedKg[site] += ((share * shortKw[at] - boughtKw[at]) * kgPerKwh * market.horizon.stepMinutes) / 60;
    });
  }
  return movedKg;
}
