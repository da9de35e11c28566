/** One site in one step: from its state and measurements to levers, and from the levers to what it did. */

import { carriersOf } from "../../decide/balance/balance.ts";
import { tidy } from "../../numbers.ts";
import { GAS } from "../../site/devices/device.ts";
import type { SiteDevice } from "../../site/devices/index.ts";
import { contentAfter } from "../../site/devices/store-limits.ts";
import { carrierColumn, type Mover } from "../../site/plant.ts";
import { loadSeries } from "../../site/problem.ts";
import type { SitePolicy } from "../offers.ts";
import { beforeKwOf, contentOf } from "../offers.ts";
import type { Observation, Row } from "../policy.ts";
import { stateOf } from "../policy.ts";
import { gridLever, type Setting, slackLever, storeLever, supplyLever, unitLever } from "./levers.ts";
import { type Lever, type Sheet, TOLERANCE_KW } from "./merit-order.ts";
import { flowKw } from "./worth.ts";

export interface Moment extends Observation {
  site: SitePolicy & { worth: Record<string, number[]> };
  step: number;
}

export interface SiteSheet extends Sheet {
  /** Whether each device is on. The first levers are the devices', in the same order. */
  on: number[];
  grid: Lever;
  loadsKw: number[];
  slacks: Lever[];
  importKw: number;
}

/** The site with every lever where `startOf` puts its column, as far as it can go. */
export function sheetOf(moment: Moment, startOf: (column: string) => number | undefined): SiteSheet {
  const { site, step, state, measured } = moment;
  const { plant } = site;
  const carriers = carriersOf(plant);
  const only = (id: string, carrier: number, setting: Setting): Lever =>
    Object.assign(setting, { id, flows: carriers.map((_, index) => Number(index === carrier)) });
  const on = plant.devices.map(({ id, movement }) =>
    stateOf(state, id).available === false ? 0 : movement?.isSwitched ? (startOf(`${id}On`) ?? 0) : 1,
  );
  const levers = plant.devices.map((device, index): Lever => {
    const setting = settingOf(moment, device, startOf(`${device.id}Kw`) ?? 0, on[index]);
    return Object.assign(setting, { id: device.id, flows: carriers.map((carrier) => flowKw(device, carrier, step)) });
  });
  const peakKw = state.peakKw ?? plant.microgrid.grid.peakCharge?.soFarKw ?? 0;
  const grid = only("grid", 0, gridLever(site, step, startOf("gridKw") ?? 0, peakKw));
  const loadsKw = carriers.map((carrier) => measured(loadSeries(carrier)) ?? plant.loads.get(carrier)?.[step] ?? 0);
  const slacks = carriers.map((carrier, index) => {
    const gasKw = (plant.microgrid.gasMaxM3PerHour ?? 0) * plant.market.gasKwhPerM3;
    if (carrier === GAS)
      return only(GAS, index, { role: "supply", kw: 0, lowKw: 0, highKw: gasKw, price: 0, kinks: [] });
    const takenKw = levers.reduce(
      (kw, lever, at) => kw - (plant.devices[at].isLoad ? lever.kw * lever.flows[index] : 0),
      0,
    );
    return only(carrier, index, slackLever(plant, loadsKw[index] + takenKw));
  });
  const importKw = startOf("importKw") ?? 0;
  const surplusKw = carriers.map((carrier, index) => {
    let kw = (index === 0 ? grid.kw + importKw : 0) - loadsKw[index];
    plant.devices.forEach(({ flows }, at) => {
      kw += levers[at].kw * levers[at].flows[index] + on[at] * (flows.find(({ of }) => of === carrier)?.whileOnKw ?? 0);
    });
    return kw;
  });
  return { carriers, surplusKw, levers: [...levers, grid, ...slacks], on, grid, loadsKw, slacks, importKw };
}

/** What a balanced sheet comes to. */
export function rowOf(moment: Moment, sheet: SiteSheet): Row {
  const { plant, planned } = moment.site;
  const row: Row = { gridKw: tidy(sheet.grid.kw), importKw: tidy(sheet.importKw) };
  let curtailedKw = 0;
  plant.devices.forEach(({ id, columns, content, movement }, index) => {
    const { kw, highKw, role } = sheet.levers[index];
    row[`${id}Kw`] = tidy(kw);
    if (columns.on) row[`${id}On`] = movement?.isSwitched ? sheet.on[index] : Number(kw > TOLERANCE_KW);
    if (columns.start)
      row[`${id}Start`] = Number(sheet.on[index] > 0 && beforeKwOf(moment, plant.devices[index]) === 0);
    if (columns.shortfallKwh) row[`${id}ShortfallKwh`] = planned[`${id}ShortfallKwh`]?.[moment.step] ?? 0;
    if (content)
      row[`${id}Kwh`] = tidy(contentAfter(content, contentOf(moment, plant.devices[index]), kw, plant.stepHours));
    if (role !== "supply") return;
    row[`${id}CurtailedKw`] = tidy(highKw - kw);
    curtailedKw += highKw - kw;
  });
  row.curtailedKw = tidy(curtailedKw);
  sheet.carriers.forEach((carrier, index) => {
    if (carrier === GAS) return;
    row[carrierColumn(carrier, "Load")] = sheet.loadsKw[index];
    row[carrierColumn(carrier, "Unserved")] = tidy(Math.max(0, sheet.slacks[index].kw));
    row[carrierColumn(carrier, "Surplus")] = tidy(Math.max(0, -sheet.slacks[index].kw));
  });
  return row;
}

/** What a supply has to give in the step. */
export function availableKw({ step, measured }: Moment, { id, availableKw }: SiteDevice): number {
  return measured(id) ?? availableKw?.[step] ?? 0;
}

function settingOf(moment: Moment, device: SiteDevice, kw: number, on: number): Setting {
  const { site, step } = moment;
  const { id, movement, content } = device;
  if (movement) return unitLever(site, device as Mover, step, kw, on, beforeKwOf(moment, device));
  if (on && content) return storeLever(site, id, content, step, kw, contentOf(moment, device));
  if (device.availableKw) return supplyLever(device, step, on && availableKw(moment, device));
  return { role: "lastResort", kw: on * kw, lowKw: on * kw, highKw: on * kw, price: 0, kinks: [] };
}
