/** What each series of a site can read at all, and what it usually reads, going by the case and the day's forecasts. */
import { total } from "../numbers.ts";
import { ELECTRIC, type StoreLimits } from "../site/devices/device.ts";
import type { DeviceSpec } from "../site/devices/index.ts";
import { storeLimits } from "../site/devices/store.ts";
import type { Plant } from "../site/plant.ts";
import { loadSeries, type Microgrid } from "../site/problem.ts";
import { EMITTED_SERIES, GRID_SERIES, PEAK_SERIES, stateSeries } from "./measurement.ts";

/** By this share of its range a device may pass its rating, and an idle one's meter read below zero. */
const TOLERANCE = 0.1;
/** As multiples of the day's highest band: a usual load, any load, and any output of a supply that states no rating. */
const OVER_BAND = { usual: 1.5, load: 50, supply: 3 };
/** A connection carries more than its contract allows, but not this many times as much. */
const OVER_CAPACITY = 2;

type Span = [low: number, high: number];

export interface Limits {
  possible: Span;
  usual: Span;
  /** Whether it is a power that only its neighbours and the site's balance can vouch for: a load, or the meter. */
  isFree?: boolean;
  /** Whether it is the meter's own record of a peak, which may be reported too seldom to have neighbours. */
  isRegister?: boolean;
  /** For a content. */
  store?: StoreLimits;
  /** For a power that bears on the meter: the least and most that each kW of it gives to the site's electricity. */
  perKw?: Span;
}

export interface SiteLimits {
  sizeKw: number;
  importLimitKw: number;
  series: Map<string, Limits>;
}

/** A replan covers only the rest of a day, so the site is given as it was for the whole day too. */
export function limitsOf(plant: Plant, wholeDay: Microgrid = plant.microgrid): SiteLimits {
  const { microgrid, devices, importLimitKw } = plant;
  const bandOf = (series: string, certain: (site: Microgrid) => number[] | undefined): Span => {
    const levels = [microgrid, wholeDay].flatMap((site) => {
      const outlook = Object.hasOwn(site.outlooks, series) ? site.outlooks[series] : undefined;
      return outlook ? [...outlook.lower, ...outlook.upper] : (certain(site) ?? []);
    });
    return [Math.min(0, ...levels), Math.max(0, ...levels)];
  };
  const carriers = [...new Set([...plant.loads.keys(), ...Object.keys(microgrid.load)])];
  const bands = carriers.map((carrier) => bandOf(loadSeries(carrier), ({ load }) => load[carrier]));
  const sizeKw = Math.max(plant.sizeKw, ...bands.flat().map(Math.abs));
  const spans = microgrid.devices.map((spec, at): Span => {
    if ("capacityKwh" in spec) return [-storeLimits(spec).maxChargeKw, storeLimits(spec).maxDischargeKw];
    if ("maxKw" in spec && spec.maxKw !== undefined) return [0, Math.max(...[spec.maxKw].flat())];
    if (devices[at].movement) return [0, OVER_BAND.load * sizeKw];
    if ("capacityKw" in spec && spec.capacityKw !== undefined) return [0, spec.capacityKw];
    const [, topKw] = bandOf(spec.id, (site) => forecastOf(site.devices.find(({ id }) => id === spec.id)));
    return [0, Math.max(OVER_BAND.supply * topKw, sizeKw / 4)];
  });
  const perKwOf = (device: number, carrier: string): Span | undefined => {
    const flow = devices[device].flows.find(({ of }) => of === carrier);
    return flow && [Math.min(...flow.perKw), Math.max(...flow.perKw)];
  };
  /** The most that all devices take from a carrier, and give to it. */
  const reachOf = (carrier: string): Span => {
    const flows = spans.map((span, device) => times(span, perKwOf(device, carrier) ?? [0, 0]));
    return [total(flows.map(([low]) => low)), total(flows.map(([, high]) => high))];
  };

  const series = new Map<string, Limits>();
  const gridKw = Math.max(...microgrid.grid.maxBuyKw, ...microgrid.grid.maxSellKw) + importLimitKw;
  carriers.forEach((carrier, at) => {
    const [isElectric, [takenKw, givenKw]] = [carrier === ELECTRIC, reachOf(carrier)];
    const usual = times(bands[at], [OVER_BAND.usual, OVER_BAND.usual]);
    const capacityKw = Math.max((isElectric ? gridKw : 0) + givenKw, -usual[0], usual[1]);
    const mostKw = Math.min(OVER_CAPACITY * capacityKw, OVER_BAND.load * Math.max(sizeKw, givenKw, -takenKw));
    // Electricity may come from a supply that the case leaves out. Any other load that is negative has the wrong sign.
    const leastKw = isElectric || usual[0] < 0 ? -mostKw : -TOLERANCE * usual[1];
    const free = { possible: [leastKw, mostKw] as Span, isFree: true };
    series.set(loadSeries(carrier), { ...free, usual, ...(isElectric && { perKw: [-1, -1] }) });
    if (!isElectric) return;
    const meter: Span = [usual[0] - givenKw - importLimitKw, usual[1] - takenKw + importLimitKw];
    series.set(GRID_SERIES, { ...free, usual: meter, perKw: [1, 1] });
    series.set(PEAK_SERIES, { possible: [0, mostKw], usual: meter, isFree: true, isRegister: true });
  });
  series.set(EMITTED_SERIES, { possible: [0, Infinity], usual: [0, 0] });
  microgrid.devices.forEach((spec, at) => {
    series.set(spec.id, { ...rated(spans[at]), perKw: perKwOf(at, ELECTRIC) });
    series.set(stateSeries(spec.id, "hours"), { possible: [0, Infinity], usual: [0, Infinity] });
    if ("capacityKwh" in spec)
      series.set(stateSeries(spec.id, "kwh"), { ...rated([0, spec.capacityKwh]), store: storeLimits(spec) });
    if (!("needs" in spec)) return;
    const needKwh = Math.max(0, ...spec.needs.map(({ kwh }) => kwh));
    series.set(stateSeries(spec.id, "owedKwh"), {
      possible: [0, Math.max(needKwh, 24 * spec.maxKw)],
      usual: [0, needKwh],
    });
  });
  return { sizeKw, importLimitKw, series };
}

/** All products of a number in one span and a number in another. */
export function times(one: Span, other: Span): Span {
  const corners = one.flatMap((value) => other.map((factor) => value * factor));
  return [Math.min(...corners), Math.max(...corners)];
}

function rated([low, high]: Span): Limits {
  const slack = TOLERANCE * Math.max(-low, high);
  return { possible: [low - slack, high + slack], usual: [low, high] };
}

function forecastOf(spec?: DeviceSpec): number[] | undefined {
  return spec && "forecast" in spec ? spec.forecast : undefined;
}
