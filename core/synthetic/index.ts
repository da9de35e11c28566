import { Random } from "../random.ts";
import { hoursOf, type Period } from "./calendar.ts";
import { type Column, csv, inKw } from "./csv.ts";
import { electricLoad, heatLoad, marketPrice, type Occupants, solarPower } from "./profiles.ts";
import { regionalWeather, siteWind } from "./wind.ts";

export interface SyntheticSite {
  id: string;
  occupants: Occupants;
  peakElectricKw: number;
  peakHeatKw: number;
  windKw?: number;
  solarKw?: number;
}

/**
 * Invented hourly data as CSV text by file name: `prices.csv`, and for each site `ID.csv` (loads and solar) and
 * `ID-wind.csv` (power beside its weather forecast). The same arguments always give the same text.
 */
export function syntheticFiles(sites: readonly SyntheticSite[], period: Period, seed: number): Map<string, string> {
  const random = new Random(seed);
  const hours = hoursOf(period);
  const region = regionalWeather(random, hours);
  const files = new Map([["prices.csv", csv(hours, [["Price [EUR/MWh]", marketPrice(random, hours, region)]])]]);
  for (const { id, occupants, peakElectricKw, peakHeatKw, windKw, solarKw } of sites) {
    const columns = [
      inKw("Electricity", electricLoad(random, hours, occupants), peakElectricKw),
      inKw("Heat", heatLoad(random, hours), peakHeatKw),
      ...(solarKw ? [inKw("Solar", solarPower(random, hours), solarKw)] : []),
    ];
    files.set(`${id}.csv`, csv(hours, columns));
    if (!windKw) continue;
    const wind = siteWind(random, hours, region);
    const weather: Column[] = [
      ["Wind speed [m/s]", wind.forecastSpeed],
      ["Wind direction [°]", wind.forecastDirection],
      ["Temperature [°C]", wind.forecastTemperature],
    ];
    files.set(`${id}-wind.csv`, csv(hours, [inKw("Power", wind.power, windKw), ...weather]));
  }
  return files;
}
