/** A synthetic factory, as a case and as a plant that follows set-points, for the demo, the tests and the benchmark. */
import type { Measurement } from "../../core/live/measurement.ts";
import type { Setpoints } from "../../core/live/setpoints.ts";
import { clamp, range } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";
import { formatInstant, HOUR_MS } from "../../core/series/zone.ts";

export const SITE = "works";
const BATTERY = { capacityKwh: 400, maxKw: 200, efficiency: 0.95 };

const byHour = (kwAt: (hour: number) => number) => range(24).map((hour) => Math.round(kwAt(hour)));
const LOAD_KW = byHour((hour) => (hour >= 6 && hour < 20 ? 420 + 60 * Math.sin((hour - 6) / 2.2) : 180));
const HEAT_KW = byHour((hour) => (hour >= 5 && hour < 21 ? 330 : 140));
const SUN_KW = byHour((hour) => 260 * Math.max(0, Math.sin((Math.PI * (hour - 5.5)) / 13)) ** 1.5);

/** Its prices come from a server that plays Energy-Charts. */
export function worksCase(feedUrl: string) {
  const spot = { feed: "energy-charts", zone: "DE-LU", url: feedUrl };
  const around = (forecast: number[], share: number) => ({
    forecast,
    lower: forecast.map((kw) => Math.round(kw * (1 - share))),
    upper: forecast.map((kw) => Math.round(kw * (1 + share))),
    budgetHours: 6,
  });
  return {
    name: "Synthetic works",
    timezone: "UTC",
    currency: "EUR",
    intraday: { everyMinutes: 60, lookAheadHours: 24 },
    prices: { dayAhead: { buy: { ...spot, add: 0.04 }, sell: { ...spot, scale: 0.5 } }, gas: 0.6 },
    microgrids: [
      {
        id: SITE,
        load: { electric: around(LOAD_KW, 0.15), heat: HEAT_KW },
        grid: { maxKw: 900, peakCharge: { price: 12, period: "month", soFarKw: 430 } },
        devices: [
          {
            id: "engine",
            kind: "gasTurbine",
            minKw: 80,
            maxKw: 200,
            efficiency: 0.38,
            heatRecovery: 0.5,
            startCost: 5,
          },
          { id: "boiler", kind: "gasBoiler", maxKw: 500, efficiency: 0.92 },
          { id: "battery", kind: "battery", ...BATTERY, responds: true, initialKwh: 100 },
          { id: "solar", kind: "solar", ...around(SUN_KW, 0.35) },
        ],
      },
    ],
  };
}

/** Its load and sun wander from the forecast. Its devices do as they are told, within their limits. */
export class SimulatedPlant {
  readonly #random = new Random(7);
  #drift = { load: 0, sun: 0 };
  #kwh = 100;

  /** What it reports for some minutes from an instant. Without set-points it only buys. */
  live(ms: number, minutes: number, setpoints?: Setpoints): Measurement {
    const wander = (share: number, most: number) => 0.95 * share + this.#random.between(-most, most);
    this.#drift = { load: wander(this.#drift.load, 0.04), sun: wander(this.#drift.sun, 0.12) };
    const hour = new Date(ms).getUTCHours();
    const hours = (minutes * 60_000) / HOUR_MS;
    const told = (id: string) => setpoints?.microgrids[SITE].devices[id].kw ?? 0;
    const { capacityKwh, efficiency } = BATTERY;
    const kwh = this.#kwh;
    const batteryKw = clamp(told("battery"), (kwh - capacityKwh) / efficiency / hours, (kwh * efficiency) / hours);
    this.#kwh = clamp(kwh - hours * (batteryKw > 0 ? batteryKw / efficiency : batteryKw * efficiency), 0, capacityKwh);
    const electric = LOAD_KW[hour] * (1 + this.#drift.load);
    const sunKw = SUN_KW[hour] * Math.max(0, 1 + this.#drift.sun);
    const devices = {
      engine: { kw: told("engine") },
      boiler: { kw: told("boiler") },
      battery: { kw: batteryKw, kwh },
      solar: { kw: sunKw },
    };
    const gridKw = electric - sunKw - batteryKw - told("engine");
    return {
      time: formatInstant(ms),
      microgrids: { [SITE]: { gridKw, load: { electric, heat: HEAT_KW[hour] }, devices } },
    };
  }
}
