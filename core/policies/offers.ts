/** One site in one step of a plan: what its parts may do from where they stand, and what a balanced step comes to. */

import type { Position } from "../contracts/contract.ts";
import { chargesOf, demandOf } from "../contracts/index.ts";
import type { Balance, Places, SiteOffers } from "../decide/balance/balance.ts";
import { carriersOf, slacksOf } from "../decide/balance/balance.ts";
import {
  fixedAt,
  keptAt,
  meterFlexibility,
  supplyFlexibility,
  unitFlexibility,
} from "../decide/balance/flexibility.ts";
import type { Flexibility } from "../decide/balance/merit-order.ts";
import { TOLERANCE_KW } from "../decide/balance/merit-order.ts";
import type { StoreValues } from "../decide/values/published.ts";
import { clamp, filled, tidy, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { outputRange } from "../site/devices/movement.ts";
import { contentAfter, powerRange } from "../site/devices/store-limits.ts";
import { canRun } from "../site/devices/switching.ts";
import { IDLING_KW } from "../site/devices/unit.ts";
import type { Mover, Plant } from "../site/plant.ts";
import { carrierColumn } from "../site/plant.ts";
import { loadSeries } from "../site/problem.ts";
import { merged, type SiteState } from "../site/state.ts";
import type { Observation, Row } from "./policy.ts";
import { stateOf } from "./policy.ts";
import { placeInTable } from "./table.ts";

/** All that a site's controller needs to act within a step. */
export interface SitePolicy extends Position {
  plant: Plant;
  /** Each device's columns at the forecast, with `importKw` and the net purchase `gridKw`. */
  planned: Numbers;
  values: StoreValues[];
  /** Where no values say so: the purchase up to which the peak is taken not to rise. */
  peakKw?: number[];
  /** The response table, level by level. Absent where prices alone decide. */
  table?: Numbers[];
}

export interface Moment extends Observation {
  site: SitePolicy;
  step: number;
}

/** As shares of `prices.unserved`: a held store gives way just before load is shed, and a table's meter before that. */
const GIVES_WAY = { store: 0.99, meter: 0.5 };

/** A site's offers with every store held to its schedule, and where each device would rather stay. */
export function offersOf(moment: Moment, side: "buy" | "sell"): SiteOffers & { usualKw: number[] } {
  const { site, step, state, measured } = moment;
  const { plant, planned, table } = site;
  const place =
    table &&
    placeInTable(
      plant,
      step,
      plant.series.map(({ id, outlook }) => measured(id) ?? outlook.forecast[step]),
    );
  const fromTable = (column: string): number | undefined =>
    table?.[0][column] && place && total(table.map((level, index) => level[column][step] * place.weights[index]));
  const on = plant.devices.map((device) => onOf(moment, device));
  const usualKw = plant.devices.map(({ id, own, catchUp }) => {
    const { owedKwh } = stateOf(state, id);
    const owingKw = owedKwh === undefined ? undefined : catchUp?.(own(planned), step, owedKwh);
    return owingKw ?? fromTable(`${id}Kw`) ?? planned[`${id}Kw`]?.[step] ?? 0;
  });
  const isAsPlanned = ({ id, isLoad, movement }: SiteDevice, index: number): boolean =>
    stateOf(state, id).available !== false &&
    (isLoad
      ? usualKw[index] === planned[`${id}Kw`][step]
      : !movement?.isSwitched || on[index] === planned[`${id}On`][step]);
  // The table is proven only as a whole, so it stands only while every device can keep to it.
  let isProven = place?.isWithin === true && plant.devices.every(isAsPlanned) && givenLoadsHold(moment);
  const ranges = plant.devices.map((device, index) => {
    const [lowKw, highKw] = device.movement && on[index] ? unitRange(moment, device as Mover) : [0, 0];
    isProven &&= !device.movement || (usualKw[index] > lowKw - 1e-4 && usualKw[index] < highKw + 1e-4);
    return [lowKw, highKw];
  });
  const devices = plant.devices.map((device, index): Flexibility => {
    const { id, movement, content, availableKw } = device;
    const [kw, range] = [usualKw[index], ranges[index]];
    if (movement)
      return unitFlexibility(
        plant,
        device as Mover,
        step,
        isProven ? filled(2, clamp(kw, range[0], range[1])) : range,
        site,
      );
    if (availableKw) return supplyFlexibility(device, step, on[index] && (measured(id) ?? availableKw[step]));
    if (!content || !on[index]) return fixedAt(on[index] * kw);
    const heldKw = clamp(kw, ...powerRange(content, contentOf(moment, device), plant.stepHours));
    const price = GIVES_WAY.store * plant.tariff.unserved;
    return keptAt({ ...fixedAt(0), lowKw: Math.min(0, heldKw), highKw: Math.max(0, heldKw) }, heldKw, price, price);
  });
  let meter = meterFlexibility(plant, step, site, side);
  if (isProven) {
    const meterKw = planned.gridKw[step] + (fromTable("realTimeBuyKw") ?? 0) - (fromTable("realTimeSellKw") ?? 0);
    meter = keptAt(meter, meterKw, GIVES_WAY.meter * plant.tariff.unserved, GIVES_WAY.meter * plant.tariff.unserved);
  }
  const loadsKw = carriersOf(plant).map(
    (carrier) => measured(loadSeries(carrier)) ?? plant.loads.get(carrier)?.[step] ?? 0,
  );
  return { plant, devices, on, meter, importKw: planned.importKw?.[step] ?? 0, loadsKw, usualKw };
}

/** Whether the loads that the plan took as certain have come so. The table has no row for anything else. */
function givenLoadsHold({ site: { plant }, step, measured }: Moment): boolean {
  return [...plant.loads].every(([carrier, kw]) => {
    const id = loadSeries(carrier);
    return Math.abs((measured(id) ?? kw[step]) - kw[step]) <= TOLERANCE_KW || plant.series.some((one) => one.id === id);
  });
}

/** A unit is on as planned, unless its state says that it has not yet run or rested for its least time. */
function onOf({ site: { planned }, step, state }: Moment, { id, movement, switching }: SiteDevice): number {
  const { available, kw, hours = Infinity } = stateOf(state, id);
  if (available === false) return 0;
  if (!movement?.isSwitched || !switching) return 1;
  if (kw === undefined || hours > (kw > 0 ? switching.minUpHours : switching.minDownHours) - 1e-9)
    return planned[`${id}On`]?.[step] ?? 0;
  return Number(kw > 0 && canRun(switching, step));
}

/** A running unit keeps its limits and its ramp, and stays within reach of its later limits, its next stop and its table's next step. */
function unitRange(moment: Moment, unit: Mover): number[] {
  const { site, step } = moment;
  const { id, movement } = unit;
  const [leastKw, mostKw] = outputRange(movement, step, beforeKwOf(moment, unit));
  if (Math.min(movement.rampKw, movement.startKw) === Infinity) return [leastKw, mostKw];
  const stop = movement.isSwitched ? site.planned[`${id}On`].indexOf(0, step) : -1;
  const stopKw = stop < 0 ? Infinity : movement.startKw + (stop > step + 1 ? (stop - step - 1) * movement.rampKw : 0);
  const laterKw = movement.maxKw
    .slice(step + 1, stop < 0 ? undefined : stop)
    .map((kw, ahead) => kw + (ahead + 1) * movement.rampKw);
  const nextKw = stop === step + 1 ? [] : (site.table ?? []).flatMap((level) => level[`${id}Kw`][step + 1] ?? []);
  const lowKw = clamp(Math.max(0, ...nextKw) - movement.rampKw, leastKw, mostKw);
  return [lowKw, clamp(Math.min(stopKw, ...laterKw, Math.min(...nextKw) + movement.rampKw), lowKw, mostKw)];
}

/** What a site does in a solved balance. */
export function rowOf(moment: Moment, offers: SiteOffers, balance: Balance, places: Places, importKw: number): Row {
  const { plant, planned } = moment.site;
  const row: Row = { gridKw: tidy(balance.order.kw[places.meter]), importKw: tidy(importKw) };
  let curtailedKw = 0;
  plant.devices.forEach((device, index) => {
    const { id, columns, content, movement, availableKw } = device;
    const [kw, on] = [balance.order.kw[places.devices + index], offers.on[index] ?? 0];
    row[`${id}Kw`] = tidy(kw);
    if (columns.on) row[`${id}On`] = movement?.isSwitched ? on : Number(kw > TOLERANCE_KW);
    if (columns.start) row[`${id}Start`] = Number(on > 0 && beforeKwOf(moment, device) === 0);
    if (columns.shortfallKwh) row[`${id}ShortfallKwh`] = planned[`${id}ShortfallKwh`]?.[moment.step] ?? 0;
    if (content) row[`${id}Kwh`] = tidy(contentAfter(content, contentOf(moment, device), kw, plant.stepHours));
    if (!availableKw) return;
    row[`${id}CurtailedKw`] = tidy(offers.devices[index].highKw - kw);
    curtailedKw += offers.devices[index].highKw - kw;
  });
  row.curtailedKw = tidy(curtailedKw);
  [...plant.loads.keys()].forEach((carrier, index) => {
    const { unservedKw, surplusKw } = slacksOf(balance, places, index);
    row[carrierColumn(carrier, "Load")] = offers.loadsKw[index];
    row[carrierColumn(carrier, "Unserved")] = unservedKw > NOISE_KW ? tidy(unservedKw) : 0;
    row[carrierColumn(carrier, "Surplus")] = surplusKw > NOISE_KW ? tidy(surplusKw) : 0;
  });
  return row;
}

/** What a solver's tolerance may leave of a balance. */
const NOISE_KW = 1e-5;

/** A unit's output in the step before; undefined where its first step is free. */
export function beforeKwOf(
  { site: { planned }, step, state }: Omit<Moment, "measured">,
  { id, movement }: SiteDevice,
): number | undefined {
  const isOff = planned[`${id}On`]?.[step - 1] === 0;
  const plannedKw =
    step === 0 ? movement?.beforeKw : isOff ? 0 : Math.max(planned[`${id}Kw`]?.[step - 1] ?? 0, IDLING_KW);
  return stateOf(state, id).kw ?? plannedKw;
}

/** The state with its peaks so far. If it leaves them out, they are as planned. */
export function withPeaks({ site: { plant, planned }, step, state }: Omit<Moment, "measured">): SiteState {
  const demand = demandOf(plant);
  if (!demand || state.peakKw !== undefined || state.registers) return state;
  let peaks: SiteState = {};
  for (let at = 0; planned.gridKw && at < step; at++)
    peaks = merged([peaks, demand.after(peaks, at, planned.gridKw[at])]);
  return { ...state, ...peaks };
}

/** The level that the demand charges have reached. */
export function soFarKwOf(moment: Omit<Moment, "measured">): number {
  return demandOf(moment.site.plant)?.freeKw(withPeaks(moment), moment.step) ?? 0;
}

/** How far above that level the meter may read in this step. */
export function offsetKwOf(moment: Omit<Moment, "measured">): number {
  const { plant } = moment.site;
  return chargesOf(plant).length > 1 ? (demandOf(plant)?.offsetKw(moment.step, withPeaks(moment)) ?? 0) : 0;
}

export function contentOf({ site, step, state }: Omit<Moment, "measured">, { id, content }: SiteDevice): number {
  return stateOf(state, id).kwh ?? site.planned[`${id}Kwh`]?.[step - 1] ?? content?.initialKwh ?? 0;
}
