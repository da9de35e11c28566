/** The yardstick `rules`: a plain controller that has no forecast, makes no day-ahead trade and uses no tie line. */

import type { SiteScenario } from "../../decide/scenarios.ts";
import { clamp, filled } from "../../numbers.ts";
import { ELECTRIC, GAS, type Numbers } from "../../site/devices/device.ts";
import type { SiteDevice } from "../../site/devices/index.ts";
import { outputRange } from "../../site/devices/movement.ts";
import { carrierColumn, type Mover, type Plant } from "../../site/plant.ts";
import type { SiteState } from "../../site/state.ts";
import { beforeKwOf } from "../offers.ts";
import { nextState } from "../policy.ts";
import { balance, balanceAll, type Lever, TOLERANCE_KW, turn } from "./merit-order.ts";
import { type Moment, rowOf, type SiteSheet, sheetOf } from "./sheet.ts";
import { contentWorth, flowKw, runningPrice } from "./worth.ts";

/** A whole horizon under plain rules, from the state that the plant starts in. */
export function livePlainly(plant: Plant, course: SiteScenario): Numbers {
  const steps = plant.steps.length;
  const stores = plant.devices.filter(({ content }) => content);
  const worth = Object.fromEntries(stores.map((store) => [store.id, filled(steps, contentWorth(plant, store))]));
  const loads = plant.devices.flatMap((device) => (device.earliest ? { device, roomKw: filled(steps, Infinity) } : []));
  const planned: Numbers = Object.assign({}, ...loads.map((load) => earliestColumns(load)));
  const site = { plant, planned, firm: {}, worth, kgPrice: 0, values: [] };
  const ran: Numbers = {};
  let state: SiteState = {};
  for (const step of plant.steps) {
    const moment = { site, step, state, measured: (series: string) => course[series]?.[step] };
    let row = rowOf(moment, plainSheet(moment, ran));
    // Flexible loads wait for what the site cannot supply, the last in the list first.
    for (const load of loads.toReversed()) {
      const kw = row[`${load.device.id}Kw`];
      const unservedKw = row[carrierColumn(load.device.flows[0].of, "Unserved")];
      if (kw <= 0 || unservedKw <= 0) continue;
      load.roomKw[step] = Math.max(0, kw - unservedKw);
      Object.assign(planned, earliestColumns(load));
      row = rowOf(moment, plainSheet(moment, ran));
    }
    for (const name in row) ran[name] = [...(ran[name] ?? []), row[name]];
    state = nextState(plant, step, state, row);
  }
  return ran;
}

function earliestColumns({ device, roomKw }: { device: SiteDevice; roomKw: number[] }): Numbers {
  const { id, earliest } = device;
  const own = earliest?.(roomKw);
  return own ? { [`${id}Kw`]: own.kw, [`${id}ShortfallKwh`]: own.shortfallKwh } : {};
}

function plainSheet(moment: Moment, ran: Numbers): SiteSheet {
  const { plant, planned } = moment.site;
  const bound = new Map(plant.movers.map((unit) => [`${unit.id}On`, boundState(moment, unit, ran)]));
  const sheet = sheetOf(moment, (column) => bound.get(column) ?? planned[column]?.[moment.step]);
  const stores = sheet.levers.filter(({ role }) => role === "store");
  const unitsFor = (carrier: number) => makersOf(moment, sheet, carrier).filter(({ id }) => bound.get(`${id}On`) !== 0);
  for (let carrier = sheet.carriers.length - 1; carrier > 0; carrier--) {
    if (sheet.carriers[carrier] === GAS) continue;
    const units = unitsFor(carrier);
    for (const unit of units) raise(moment, sheet, unit, carrier, "if its least output fits");
    balance(sheet, carrier, stores);
    for (const unit of units) raise(moment, sheet, unit, carrier, "at any rate");
    balance(sheet, carrier, stores);
  }
  balance(sheet, 0, stores);
  for (const store of stores) balance(sheet, 0, [store, ...convertersOf(plant, sheet, store)]);
  balance(
    sheet,
    0,
    sheet.levers.filter(({ role }) => role === "grid" || role === "supply"),
  );
  for (const unit of unitsFor(0)) raise(moment, sheet, unit, 0, "at any rate");
  balance(sheet, 0, stores);
  balanceAll(sheet);
  return sheet;
}

/** 1 or 0 where a unit's minimum times, its ramp or `mustRun` leave no choice. */
function boundState(moment: Moment, unit: Mover, ran: Numbers): number | undefined {
  const { movement, switching } = unit;
  const { step } = moment;
  if (!movement.isSwitched || !switching) return 1;
  if (movement.maxKw[step] === 0 || movement.maxKw[step] < movement.minKw) return 0;
  const { kw, hours = Infinity } = (step > 0 ? unit.stateAfter?.(unit.own(ran)) : switching.before) ?? {};
  if (switching.mustRun?.[step] || (beforeKwOf(moment, unit) ?? 0) > movement.startKw + TOLERANCE_KW) return 1;
  if (kw === undefined || hours >= (kw > 0 ? switching.minUpHours : switching.minDownHours) - 1e-9) return undefined;
  return Number(kw > 0);
}

/** The units that make a carrier, cheapest first at this step's prices. */
function makersOf({ site: { plant }, step }: Moment, sheet: SiteSheet, carrier: number): Mover[] {
  const name = sheet.carriers[carrier];
  const { buy, sell } = plant.tariff.dayAhead;
  const electricityPrice = name === ELECTRIC ? 0 : (sheet.surplusKw[0] < 0 ? buy : sell)[step];
  const priceOf = (unit: Mover): number => runningPrice(plant, unit, step, electricityPrice) / flowKw(unit, name, step);
  // What a fuel cell draws is in a store, which has had its turn.
  const isFed = ({ flows }: Mover): boolean =>
    name !== ELECTRIC || flows.every(({ of, perKw }) => perKw[step] >= 0 || plant.tariff.fuels.has(of));
  return plant.movers
    .filter((unit) => flowKw(unit, name, step) > 0 && isFed(unit))
    .sort((a, b) => priceOf(a) - priceOf(b));
}

/** Has a unit cover what a carrier lacks, starting it if need be. */
function raise(
  moment: Moment,
  sheet: SiteSheet,
  unit: Mover,
  carrier: number,
  start: "at any rate" | "if its least output fits",
): void {
  const index = moment.site.plant.devices.indexOf(unit);
  const lever = sheet.levers[index];
  const wantedKw = lever.kw - sheet.surplusKw[carrier] / lever.flows[carrier];
  if (wantedKw <= lever.kw + TOLERANCE_KW) return;
  if (!sheet.on[index]) {
    const [lowKw, highKw] = outputRange(unit.movement, moment.step, beforeKwOf(moment, unit));
    if (wantedKw < lowKw && start !== "at any rate") return;
    Object.assign(lever, { lowKw, highKw });
    sheet.on[index] = 1;
    for (const { of, whileOnKw = 0 } of unit.flows) {
      if (sheet.carriers.includes(of)) sheet.surplusKw[sheet.carriers.indexOf(of)] += whileOnKw;
    }
  }
  turn(sheet, lever, clamp(wantedKw, lever.lowKw, lever.highKw));
}

/** The units that turn electricity into what a store holds, or back, and burn nothing. */
function convertersOf({ devices }: Plant, sheet: SiteSheet, store: Lever): Lever[] {
  const held = sheet.carriers[store.flows.indexOf(1)];
  const converts = ({ flows }: SiteDevice): boolean =>
    flows.length === 2 && flows.every(({ of }) => of === ELECTRIC || of === held);
  return devices.flatMap((device, index) => (device.movement && converts(device) ? sheet.levers[index] : []));
}
