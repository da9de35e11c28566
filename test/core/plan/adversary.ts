/** Random sites that respond, and a search for their dearest day that knows only what a plan states. */
import { clamp, range, total } from "../../../core/numbers.ts";
import { policyOf } from "../../../core/plan/policy.ts";
import { step } from "../../../core/plan/step.ts";
import { Random } from "../../../core/random.ts";
import { billOf } from "../../../core/simulate/ledger.ts";
import { carrierColumn } from "../../../core/site/plant.ts";
import { randomSites } from "../decide/random-sites.ts";

/** Every site has a store and something uncertain. Every third group has members that are fed by the first site alone. */
export function respondingSites(seed, steps = 6) {
  const random = new Random(seed + 1000);
  const spec = randomSites(seed, { size: [1, 1, 3, 1, 2, 1][seed % 6], steps });
  const hours = spec.stepMinutes / 60;
  const hasMembers = seed % 6 === 2;
  spec.microgrids.forEach((site, index) => {
    const forecast = range(steps).map(() => random.between(70, 130));
    const [lower, upper] = [0.7, 1.4].map((edge) => forecast.map((kw) => kw * edge));
    site.load.electric = { forecast, lower, upper, budgetHours: (1 + random.below(steps / 2)) * hours };
    site.carbonAllowanceKg = 0;
    if (hasMembers) site.grid = index === 0 ? { maxKw: 900, peakCharge: { price: 0.3 } } : undefined;
    if (site.grid?.peakCharge && hours < 1 && seed % 2) site.grid.peakCharge.averageMinutes = 60;
    if (seed % 6 === 3) {
      const late = range(steps).map((at) => Number(at >= steps / 2));
      const peakCharge = [
        { name: "all", price: 0.3, soFarKw: 40 },
        { name: "late", price: 0.5, when: late },
      ];
      site.grid = { maxKw: 300, peakCharge };
    }
    const sizes = { capacityKwh: random.between(40, 200), minKwh: 10, initialKwh: 35, maxKw: random.between(20, 70) };
    if (!hasMembers || index === 0) site.devices.push({ id: "battery", kind: "battery", ...sizes, efficiency: 0.9 });
    for (const device of site.devices) if (device.capacityKwh) device.responds = random.next() < 0.85;
  });
  const line = (one) =>
    hasMembers ? { ...one, from: "mg1", maxKw: 1000, responds: true } : { ...one, responds: true };
  const carbon = { ...spec.carbon, ...(seed % 5 === 0 && { exportKgPerKwh: 0.4 }) };
  return { ...spec, carbon, intraday: { everyMinutes: 60 }, tieLines: spec.tieLines.map(line) };
}

/** A day gives each site's series a signed share of the way to an edge, for each step. */
export function lived(plan, day) {
  const { sites } = policyOf(plan);
  const ran = sites.map(() => ({}));
  let state = { plan, step: 0 };
  for (const at of sites[0].plant.steps) {
    const measured = Object.fromEntries(
      plan.microgrids.map(({ id, uncertain }, site) => {
        const kwOf = ({ forecast, lower, upper }, share) =>
          forecast[at] + Math.abs(share) * ((share < 0 ? lower : upper)[at] - forecast[at]);
        return [
          id,
          Object.fromEntries(uncertain.series.map((one, index) => [one.id, kwOf(one, day[site][index][at])])),
        ];
      }),
    );
    const { microgrids, next } = step(state, measured);
    sites.forEach(({ plant, planned }, site) => {
      const { id } = plant.microgrid;
      for (const [name, value] of Object.entries(rowOf(plant, planned, at, microgrids[id], measured[id])))
        ran[site][name] = [...(ran[site][name] ?? []), value];
    });
    state = next;
  }
  return { ran, cost: total(sites.map(({ plant, firm }, site) => billOf(plant, firm, ran[site]).cost)) };
}

/** What is unserved or spilt follows from the set-points. */
function rowOf(plant, planned, at, { gridKw, importKw, devices }, measured) {
  const row = { gridKw, importKw };
  const givenKw = { electric: gridKw + importKw };
  for (const { id, recheck, supply } of plant.devices) {
    const { kw, on, kwh } = devices[id];
    for (const [name, flowKw] of Object.entries(recheck.flows(kw, Number(on), at)))
      givenKw[name] = (givenKw[name] ?? 0) + flowKw;
    Object.assign(row, { [`${id}Kw`]: kw, [`${id}On`]: Number(on ?? 0), [`${id}Kwh`]: kwh });
    for (const name of ["Start", "ShortfallKwh"]) row[id + name] = planned[id + name]?.[at] ?? 0;
    if (supply) row[`${id}CurtailedKw`] = measured[id] - kw;
  }
  for (const [carrier, kw] of plant.loads) {
    const lackKw = (measured[`load.${carrier}`] ?? kw[at]) - (givenKw[carrier] ?? 0);
    row[carrierColumn(carrier, "Unserved")] = Math.max(0, lackKw);
    row[carrierColumn(carrier, "Surplus")] = Math.max(0, -lackKw);
  }
  return row;
}

/** Climbs from the plan's own dearest day and from random ones. Returns every day that it tried. */
export function search(plan, seed, rounds) {
  const random = new Random(seed);
  const steps = plan.microgrids[0].schedule.gridBuyKw.length;
  const draw = () => (random.next() < 0.6 ? random.below(3) - 1 : random.between(-1, 1));
  const inSet = (day) =>
    day.map((shares, site) => {
      const { series, budgetHours } = plan.microgrids[site].uncertain;
      const own = shares.map((one, index) => one.map((share) => (series[index].budgetHours > 0 ? share : 0)));
      let left = (budgetHours * 60) / plan.stepMinutes;
      const first = random.below(steps);
      for (const at of range(steps).map((turn) => (first + turn) % steps)) {
        for (const one of own) one[at] = clamp(one[at], -left, left);
        left -= Math.max(0, ...own.map((one) => Math.abs(one[at])));
      }
      return own;
    });
  const stated = plan.microgrids.map(({ uncertain }) =>
    uncertain.series.map(({ worstCase, forecast }) => worstCase.map((kw, at) => Math.sign(kw - forecast[at]))),
  );
  const changed = (day, chance) =>
    inSet(day.map((site) => site.map((one) => one.map((share) => (random.next() < chance ? draw() : share)))));
  const tried = [{ day: stated, ...lived(plan, stated) }];
  for (const round of range(rounds)) {
    const best = tried.reduce((one, other) => (other.cost > one.cost ? other : one));
    const day = changed(best.day, round % 4 === 0 ? 1 : 0.15);
    tried.push({ day, ...lived(plan, day) });
  }
  return tried;
}
