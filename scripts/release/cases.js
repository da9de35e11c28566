// The synthetic cases that a release is recorded on. Each file is named after its case, and so is its plan's folder.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeSmallCase } from "../../dist/bench/support/small-case.js";

export { SMALL_CASE_DAY as DAY } from "../../dist/bench/support/small-case.js";

/** Writes the cases and their data into `folder`. `keys` are the public keys of the parties `group` and `annex`. */
export function writeCases(folder, keys) {
  const written = writeSmallCase(folder);
  const small = JSON.parse(readFileSync(written, "utf8"));
  rmSync(written);
  const [town, farm] = small.microgrids;
  const alone = (microgrid) => ({ ...small, microgrids: [microgrid], tieLines: [] });
  const annex = { ...town, id: "annex", load: { electric: 120, heat: 60 } };
  const cases = {
    small,
    town: alone(town),
    cold: alone({ ...town, load: { heat: 5000 } }),
    slow: alone({ ...farm, wind: { ...farm.wind, trainingSteps: 1_000_000 } }),
    works: { prices: { dayAhead: small.prices.dayAhead, gas: 0.5 }, intraday: {}, microgrids: [works(town)] },
    group: {
      ...small,
      coordinatorKey: keys.group,
      microgrids: [town, { id: "annex", taskQueue: "annex", publicKey: keys.annex }],
      tieLines: [{ from: "town", to: "annex", maxKw: 40 }],
    },
    annex: { coordinatorKey: keys.group, microgrids: [annex] },
  };
  for (const [name, spec] of Object.entries(cases)) {
    writeFileSync(join(folder, `${name}.json`), `${JSON.stringify({ ...spec, name }, null, 1)}\n`);
  }
}

/** What `works` reports of itself. */
export function worksState(kwh) {
  return { microgrids: { works: { peakKw: 470, devices: { battery: { kwh }, engine: { kw: 0, hours: 3 } } } } };
}

function works({ load }) {
  const forecast = (scale) => ({ ...load.electric, scale });
  const electric = { forecast: forecast(0.95), lower: forecast(0.8), upper: forecast(1.1), actual: load.electric };
  return {
    id: "works",
    load: { electric: { ...electric, budgetHours: 4 }, heat: load.heat },
    grid: { maxKw: 900, peakCharge: { price: 8, period: "month", soFarKw: 450 } },
    devices: [
      { id: "engine", kind: "gasTurbine", minKw: 60, maxKw: 120, efficiency: 0.38, heatRecovery: 0.5, startCost: 4 },
      { id: "boiler", kind: "gasBoiler", maxKw: 400, efficiency: 0.9 },
      { id: "battery", kind: "battery", capacityKwh: 200, maxKw: 80, efficiency: 0.9, responds: true },
      { id: "vans", kind: "flexibleLoad", maxKw: 40, needs: [{ from: "17:00", until: "06:00", kwh: 160 }] },
    ],
  };
}
