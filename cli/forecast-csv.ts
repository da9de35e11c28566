import type { SiteForecast } from "../activities/forecast/stages.ts";
import { csvText } from "../core/csv.ts";
import { range } from "../core/numbers.ts";

/** One row for each site and step, in kW. */
export function forecastCsv(sites: SiteForecast[], withQuantiles: boolean): string {
  const quantiles = withQuantiles ? range(99).map((index) => `q${String(index + 1).padStart(2, "0")}`) : [];
  const rows = sites.flatMap(({ id, days }) =>
    days.flatMap(({ times, outlook, percentilesKw }) => {
      const columns = [outlook.forecast, outlook.lower, outlook.upper, ...(withQuantiles ? percentilesKw : [])];
      return times.map((time, step) => [time, id, ...columns.map((kw) => kw[step])]);
    }),
  );
  return csvText([["time", "microgrid", "forecast", "lower", "upper", ...quantiles], ...rows]);
}
