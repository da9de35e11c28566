import { filled, range, total } from "../numbers.ts";
import { dayEndsOf } from "../series/horizon.ts";
import { ELECTRIC, type Movement } from "./devices/device.ts";
import { buildDevice, type SiteDevice } from "./devices/index.ts";
import type { Problem } from "./problem.ts";
import { loadSeries, type Site, sitesOf } from "./problem.ts";
import { type SharedLimit, sharedLimitsOf } from "./shared-limits.ts";
import { type Tariff, tariffOf } from "./tariff.ts";
import { type Uncertain, type Uncertainty, uncertaintyOf } from "./uncertainty.ts";

export type Mover = SiteDevice & { movement: Movement };

/** A site with all that the model derives from it. */
export interface Plant extends Site, Uncertainty {
  steps: number[];
  stepHours: number;
  tariff: Tariff;
  devices: SiteDevice[];
  /** Each carrier that must balance, electricity first, with its load. */
  loads: Map<string, number[]>;
  /** The devices that may move in real time. */
  movers: Mover[];
  /** Whether real time can only repeat the schedule: nothing is uncertain, and there is no second market. */
  isStill: boolean;
  /** Whether real time may shed or spill any amount, since it must answer a schedule that was not made for its whole set. */
  hasFreeSlack: boolean;
  /** Whether a ramp limit can link one step's real-time answer to the next. */
  ramped: boolean;
  sharedLimits: SharedLimit[];
  hasGrid: boolean;
  importLimitKw: number;
  /** The order of magnitude of its power, for tolerances. */
  sizeKw: number;
}

/** Every round of a negotiation asks for the same site's plant. */
const built = new WeakMap<Site, Plant>();

export function plantOf(site: Site): Plant {
  if (!built.has(site)) built.set(site, buildPlant(site));
  return built.get(site) as Plant;
}

const groups = new WeakMap<Problem, Plant[]>();

export function plantsOf(problem: Problem): Plant[] {
  if (!groups.has(problem)) groups.set(problem, sitesOf(problem).map(plantOf));
  return groups.get(problem) as Plant[];
}

function buildPlant(site: Site): Plant {
  const { market, microgrid, lines } = site;
  const { horizon } = market;
  const tariff = tariffOf(site);
  const devices = devicesOf(site, tariff);
  const flowing = devices.flatMap(({ flows }) => flows.map(({ of }) => of)).filter((name) => !tariff.fuels.has(name));
  const none = filled(horizon.steps, 0);
  const loads = new Map([ELECTRIC, ...flowing].map((carrier) => [carrier, none]));
  for (const [carrier, kw] of Object.entries(microgrid.load)) {
    if (kw.some(Boolean) || Object.hasOwn(microgrid.outlooks, loadSeries(carrier))) loads.set(carrier, kw);
  }
  const series = uncertainSeries(site, devices);
  const movers = devices.filter((device): device is Mover => device.movement !== undefined);
  const isStill = series.length === 0 && !tariff.isFirm && !microgrid.firm;
  const sizes = [...loads.values(), ...series.map(({ outlook }) => outlook.upper)];
  const importLimitKw = total(lines.map((line) => line.maxKw));
  return {
    market,
    microgrid,
    lines,
    ...uncertaintyOf(microgrid.id, series, horizon),
    steps: range(horizon.steps),
    stepHours: horizon.stepMinutes / 60,
    tariff,
    devices,
    loads,
    movers,
    isStill,
    hasFreeSlack: !isStill && Boolean(microgrid.firm || microgrid.fixed),
    ramped: !isStill && movers.some(({ movement }) => Math.min(movement.rampKw, movement.startKw) < Infinity),
    sharedLimits: sharedLimitsOf(microgrid, devices),
    hasGrid: [...microgrid.grid.maxBuyKw, ...microgrid.grid.maxSellKw].some(Boolean),
    importLimitKw,
    sizeKw: Math.max(...sizes.map((kw) => Math.max(...kw.map(Math.abs)))) || importLimitKw || 1,
  };
}

export function devicesOf(site: Pick<Site, "market" | "microgrid">, prices = tariffOf(site)): SiteDevice[] {
  const { market, microgrid } = site;
  const { horizon } = market;
  const outlooks = new Map(Object.entries(microgrid.outlooks));
  const beyond = new Map(Object.entries(microgrid.beyond ?? {}));
  const shared = {
    horizon,
    steps: range(horizon.steps),
    stepHours: horizon.stepMinutes / 60,
    prices,
    hasPeakCharge: microgrid.grid.peakCharges !== undefined,
    dayEnds: dayEndsOf(horizon),
  };
  return microgrid.devices.map((spec) =>
    buildDevice(spec, {
      ...shared,
      outlook: outlooks.get(spec.id),
      beyond: beyond.get(spec.id),
      isAvailable: spec.available !== false,
    }),
  );
}

/** The least of a supply that a schedule was made for. One that the dispatch did not choose is made for the forecast. */
export function countedOnKw({ hasFreeSlack, series, levels, tightest }: Plant, place: number, step: number): number {
  return hasFreeSlack ? series[place].outlook.forecast[step] : levels[tightest][place][step];
}

/** The column of a carrier's load, or of what real time does with that carrier: `unservedKw`, `heatUnservedKw`. */
export function carrierColumn(carrier: string, what: "Load" | "Unserved" | "Surplus" | "Curtailed"): string {
  return carrier === ELECTRIC && what !== "Load" ? `${what.toLowerCase()}Kw` : `${carrier}${what}Kw`;
}

function uncertainSeries({ microgrid }: Site, devices: readonly SiteDevice[]): Uncertain[] {
  const supplies = devices.flatMap(({ id, flows, supply }) =>
    supply
      ? [{ id, column: `${id}Kw`, carrier: flows[0].of, outlook: supply.outlook, curtailment: supply.curtailment }]
      : [],
  );
  const loads = Object.keys(microgrid.load).flatMap((carrier) => {
    const id = loadSeries(carrier);
    const outlook = microgrid.outlooks[id];
    return outlook ? [{ id, column: carrierColumn(carrier, "Load"), carrier, outlook }] : [];
  });
  return [...supplies, ...loads];
}
