/** A synthetic depot that follows set-points hour by hour, keeps its own bill, and notes each one that it cannot follow. */
import type { SiteMeasurement } from "../../core/live/measurement.ts";
import { clamp, range, total } from "../../core/numbers.ts";
import type { SiteSetPoints } from "../../core/plan/step.ts";
import { Random } from "../../core/random.ts";
import { formatWall, Zone } from "../../core/series/zone.ts";

export const TIMEZONE = "Europe/Berlin";
const BATTERY = { capacityKwh: 200, maxKw: 80, efficiency: 0.95 };
const ENGINE = { minKw: 30, maxKw: 60, efficiency: 0.4 };
const [VANS, ROOF_KW] = [{ maxKw: 50, kwh: 200, from: 18, until: 6 }, 80];
const PRICES = { sell: 0.04, gasPerKwh: 0.08, peak: 10 };
const TOLERANCE = 0.01;

const BUY = range(24).map((hour) => (hour < 5 ? 0.1 : hour >= 16 && hour < 21 ? 0.35 : 0.18));
const LOAD_KW = range(24).map((hour) => (hour >= 7 && hour < 19 ? 110 : 50));
const SUN_KW = range(24).map((hour) => Math.round(60 * Math.max(0, Math.sin((Math.PI * (hour - 6)) / 13))));

type Role = "battery" | "engine" | "vans" | "roof";
type Powers = Record<Role, number>;

export class Depot {
  /** Each device's id in the case. */
  readonly ids: Record<Role, string> = { battery: "battery", engine: "engine", vans: "vans", roof: "roof" };
  readonly breaches: string[] = [];
  /** By month. */
  readonly bills = new Map<string, { running: number; peakKw: number }>();
  isEngineOut = false;
  kwh = 100;
  #owedKwh = 0;
  #now = { wall: "", hour: 0, loadKw: 0, sunKw: 0 };
  readonly #random: Random;

  constructor(seed: number) {
    this.#random = new Random(seed);
  }

  get content() {
    const around = (forecast: number[], share: number) => {
      const [lower, upper] = [1 - share, 1 + share].map((factor) => forecast.map((kw) => kw * factor));
      return { forecast, lower, upper };
    };
    const devices = [
      { id: this.ids.battery, kind: "battery", ...BATTERY, responds: true, initialKwh: 100 },
      { id: this.ids.engine, kind: "gasTurbine", ...ENGINE, heatRecovery: 0 },
      {
        id: this.ids.vans,
        kind: "flexibleLoad",
        maxKw: VANS.maxKw,
        owedKwh: 0,
        needs: [{ from: "18:00", until: "06:00", kwh: VANS.kwh }],
      },
      { id: this.ids.roof, kind: "solar", capacityKw: ROOF_KW, ...around(SUN_KW, 0.3) },
    ];
    const night = { charge: "00:00-05:00" };
    const rule = { limitKw: 110, devices: { [this.ids.battery]: night, [this.ids.vans]: night } };
    const grid = { maxKw: 400, peakCharge: { price: PRICES.peak, soFarKw: 0 } };
    return {
      ...{ name: "Synthetic depot", timezone: TIMEZONE, gasKwhPerM3: 10 },
      prices: { dayAhead: { buy: BUY, sell: PRICES.sell }, gas: 10 * PRICES.gasPerKwh },
      microgrids: [{ id: "depot", load: { electric: around(LOAD_KW, 0.1) }, grid, devices, rule }],
    };
  }

  billFor(month?: string): number {
    const own = [...this.bills].filter(([name]) => name === (month ?? name));
    return total(own.map(([, { running, peakKw }]) => running + PRICES.peak * peakKw));
  }

  /** What it reads as an hour begins. Its controller says each time that the engine is available. */
  begin(ms: number): SiteMeasurement {
    const wall = formatWall(new Zone(TIMEZONE).wall(ms));
    const hour = Number(wall.slice(11, 13));
    const [load, sun, need] = [0.1, 0.3, 0.25].map((share) => this.#random.between(1 - share, 1 + share));
    this.#now = { wall, hour, loadKw: LOAD_KW[hour] * load, sunKw: SUN_KW[hour] * sun };
    if (hour === VANS.until) this.#check(this.#owedKwh <= TOLERANCE, `the vans leave ${this.#owedKwh} kWh short`);
    if (hour === VANS.until || hour === VANS.from) this.#owedKwh = hour === VANS.from ? VANS.kwh * need : 0;
    const { battery, engine, vans, roof } = this.ids;
    const devices = {
      ...{ [battery]: { kwh: this.kwh }, [engine]: { available: true } },
      ...{ [vans]: { owedKwh: this.#owedKwh }, [roof]: { kw: this.#now.sunKw } },
    };
    return { load: { electric: this.#now.loadKw }, devices };
  }

  /** Lives the hour, and gives what it reads three quarters of the way through. */
  follow(setPoints?: SiteSetPoints): SiteMeasurement {
    this.#check(setPoints !== undefined, "there are no set-points");
    const kw = this.#within(this.#told(setPoints));
    const { wall, hour, loadKw } = this.#now;
    kw.battery = this.#answering(kw, setPoints);
    const gridKw = loadKw + kw.vans - kw.battery - kw.engine - kw.roof;
    const bill = this.bills.get(wall.slice(0, 7)) ?? { running: 0, peakKw: 0 };
    const cost = gridKw * (gridKw > 0 ? BUY[hour] : PRICES.sell) + (kw.engine / ENGINE.efficiency) * PRICES.gasPerKwh;
    this.bills.set(wall.slice(0, 7), { running: bill.running + cost, peakKw: Math.max(bill.peakKw, gridKw) });
    const gainKwh = -(kw.battery > 0 ? kw.battery / BATTERY.efficiency : kw.battery * BATTERY.efficiency);
    const { battery, engine, vans, roof } = this.ids;
    const devices = {
      ...{ [battery]: { kw: kw.battery, kwh: this.kwh + 0.75 * gainKwh }, [engine]: { kw: kw.engine } },
      ...{ [vans]: { kw: kw.vans }, [roof]: { kw: kw.roof } },
    };
    this.kwh = clamp(this.kwh + gainKwh, 0, BATTERY.capacityKwh);
    this.#owedKwh -= kw.vans;
    return { gridKw, load: { electric: loadKw }, devices };
  }

  note(breach: string): void {
    this.breaches.push(`${this.#now.wall}: ${breach}`);
    console.error(this.breaches.at(-1));
  }

  /** Under whichever name the plan in force has for a device. */
  #told(setPoints?: SiteSetPoints): Powers {
    const all = Object.entries(setPoints?.devices ?? {});
    const roles = Object.keys(this.ids).map((role) => [role, all.find(([id]) => id.startsWith(role))?.[1].kw ?? 0]);
    return Object.fromEntries(roles);
  }

  /** The battery's own controller keeps to its `rule`: it covers what was not foreseen above the peak. */
  #answering(kw: Powers, setPoints?: SiteSetPoints): number {
    const { peakKw = Infinity } = Object.values(setPoints?.devices ?? {}).find(({ rule }) => rule)?.rule ?? {};
    const neededKw = this.#now.loadKw + kw.vans - kw.engine - kw.roof - Math.max(peakKw, setPoints?.gridKw ?? 0);
    return Math.max(kw.battery, Math.min(neededKw, BATTERY.maxKw, this.kwh * BATTERY.efficiency));
  }

  #within(told: Powers): Powers {
    const { capacityKwh, maxKw, efficiency } = BATTERY;
    const [lowKw, highKw] = [(this.kwh - capacityKwh) / efficiency, this.kwh * efficiency];
    const isRunning = told.engine > TOLERANCE && !this.isEngineOut;
    const can: Powers = {
      battery: clamp(told.battery, Math.max(-maxKw, lowKw), Math.min(maxKw, highKw)),
      engine: isRunning ? clamp(told.engine, ENGINE.minKw, ENGINE.maxKw) : 0,
      vans: clamp(told.vans, 0, Math.min(VANS.maxKw, this.#owedKwh)),
      roof: clamp(told.roof, 0, ROOF_KW),
    };
    for (const [role, kw] of Object.entries(told) as [Role, number][])
      this.#check(Math.abs(kw - can[role]) <= TOLERANCE, `the ${role} is told ${kw} kW and can do ${can[role]}`);
    return { ...can, roof: this.#now.sunKw };
  }

  #check(isRight: boolean, otherwise: string): void {
    if (!isRight) this.note(`${otherwise}.`);
  }
}
