/** A settlement from what meters read, for sites whose data are all at hand. */

import { billedGridKg } from "../contracts/carbon.ts";
import { filled, mean, tidy, total } from "../numbers.ts";
import type { CostParts } from "../simulate/ledger.ts";
import { billOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import { plantOf } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import { circlesOf, hostsOf, onTariffOf } from "./circles.ts";
import type { Share, Standing } from "./shares.ts";
import { exchangedKwh, shareGains } from "./shares.ts";

/** One microgrid over some steps. */
export interface MeteredSite {
  id: string;
  /** Its bill, with lines at the exchange price, and the parts of that for energy and for peaks. */
  cost: number;
  parts: Pick<CostParts, "energy" | "peak">;
  /** `gridKw` and `importKw`, in one run or in several that are equally likely. */
  runs: Numbers[];
  /** What it would pay alone, where that has been worked out. */
  aloneCost?: number | null;
}

/** The mean cost of a net demand over the runs, through a meter of its own. */
type OwnMeter = (demandKw: readonly number[][]) => number;

/**
 * A site without a grid would, alone, put its net demand through a meter of its own on its host's tariff. So would one
 * with a grid, unless its `aloneCost` is known.
 */
export function settleMeters(problem: Problem, sites: readonly MeteredSite[]): Share[] {
  const hosts = hostsOf(problem);
  const circles = circlesOf(
    sites.map(({ id }) => id),
    problem.tieLines,
  );
  const standings = circles.flatMap((ids) =>
    standingsOf(
      problem,
      sites.filter(({ id }) => ids.includes(id)),
      hosts,
    ),
  );
  return shareGains(
    sites.flatMap((site) => standings.find(({ id }) => id === site.id) ?? []),
    problem.tieLines,
  );
}

function standingsOf(problem: Problem, members: readonly MeteredSite[], hosts: Map<string, string>): Standing[] {
  const { stepMinutes } = problem.market.horizon;
  const kwh = members.map(({ runs }) => mean(runs.map(({ importKw }) => exchangedKwh(importKw, stepMinutes))));
  if (total(kwh) === 0)
    return members.map(({ id, cost }) => ({ id, standAloneCost: cost, groupCost: cost, contribution: 0 }));
  const needsMeter = ({ id, aloneCost = null }: MeteredSite): boolean =>
    hosts.has(id) && (hosts.get(id) !== id || aloneCost === null);
  const metered = members.some(needsMeter) ? members.filter(({ id }) => hosts.get(id) === id) : [];
  const meters = new Map(metered.map((host): [string | undefined, OwnMeter] => [host.id, meterLike(problem, host)]));
  const alone = members.map((site) => {
    const meter = needsMeter(site) && meters.get(hosts.get(site.id));
    if (!meter) return site.aloneCost ?? null;
    const paid =
      site.parts.energy +
      site.parts.peak +
      carbonOn(
        problem,
        site.runs.map(({ gridKw }) => gridKw),
      );
    return Math.min(site.cost - paid + meter(demandOf([site])), site.aloneCost ?? Infinity);
  });
  // A host's imbalances are in no such bill. Those that lean on it make good what is missing.
  const missing = Math.max(0, total(members.map(({ cost }, at) => cost - (alone[at] ?? cost))));
  const leaning = members.map((site, at) => (needsMeter(site) ? kwh[at] : 0));
  const pooling = meters.size === 1 ? poolingGains(members, [...meters.values()][0]) : [];
  return members.map(({ id, cost }, at) => ({
    id,
    standAloneCost: alone[at] === null ? null : alone[at] + (leaning[at] && (missing * leaning[at]) / total(leaning)),
    groupCost: cost,
    contribution: total(pooling) > 0.005 ? pooling[at] : kwh[at],
  }));
}

/** Behind one meter, a member contributes what would be lost if it left and took a meter of its own. */
function poolingGains(members: readonly MeteredSite[], meter: OwnMeter): number[] {
  const allKw = demandOf(members);
  const together = meter(allKw);
  return members.map((member) => {
    const ownKw = demandOf([member]);
    const restKw = allKw.map((kw, run) => kw.map((all, step) => all - ownKw[run][step]));
    return Math.max(0, tidy(meter(ownKw) + meter(restKw) - together));
  });
}

function demandOf(sites: readonly MeteredSite[]): number[][] {
  return sites[0].runs.map(({ gridKw }, run) =>
    gridKw.map((_, step) => total(sites.map(({ runs }) => runs[run].gridKw[step] + runs[run].importKw[step]))),
  );
}

/** At day-ahead prices. A peak counts as far as the host's own did, most of which may have been paid before. */
function meterLike(problem: Problem, host: MeteredSite): OwnMeter {
  const given = problem.microgrids.find(({ id }) => id === host.id) ?? problem.microgrids[0];
  const none = filled(problem.market.horizon.steps, 0);
  const bare = {
    id: host.id,
    load: { electric: none },
    devices: [],
    outlooks: {},
    grid: given.grid,
    carbonAllowanceKg: 0,
  };
  const microgrid = onTariffOf({ ...given, prices: { dayAhead: given.prices?.dayAhead } }, bare);
  const plant = plantOf({ market: { ...problem.market, isFirm: false }, microgrid, lines: [] });
  const partsOf = (demandKw: readonly number[][]) => {
    const bills = demandKw.map(
      (gridKw) => billOf(plant, {}, { gridKw, importKw: none, unservedKw: none, surplusKw: none }).parts,
    );
    return { energy: mean(bills.map(({ energy }) => energy)), peak: mean(bills.map(({ peak }) => peak)) };
  };
  const whole = partsOf(host.runs.map(({ gridKw }) => gridKw)).peak;
  const counted = whole > 0 ? host.parts.peak / whole : 1;
  return (demandKw) => {
    const { energy, peak } = partsOf(demandKw);
    return energy + counted * peak + carbonOn(problem, demandKw);
  };
}

/** What is paid for the emissions of a net purchase, in the first tier. */
function carbonOn({ market: { carbon, horizon } }: Problem, purchasesKw: readonly number[][]): number {
  const kgOf = (run: number[]): number => total(run.map((kw, step) => billedGridKg(carbon, step, Math.max(0, kw), kw)));
  return carbon.paid === false ? 0 : (carbon.price * mean(purchasesKw.map(kgOf)) * horizon.stepMinutes) / 60;
}
