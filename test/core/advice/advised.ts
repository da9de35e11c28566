import { advise } from "../../../core/advice/index.ts";
import { planned, solver } from "../control/planned.ts";

export const advised = (spec, day = null) => advise(solver, planned(spec, day));

/** One site on a retail tariff. Gas costs 0.05 a kWh. */
export const retail = (buy, site, more = {}) => ({
  currency: "EUR",
  prices: { dayAhead: { buy, sell: 0 }, gas: 0.485 },
  microgrids: [{ id: "works", grid: { maxKw: 1000 }, ...site }],
  ...more,
});
