/** One step of a site in the ledger's columns. */
import { mean, range, total } from "../numbers.ts";
import { localPlans } from "../plan/plan.ts";
import { firmOf } from "../plan/restart.ts";
import { numbersOf } from "../plan/schedule.ts";
import type { SiteSetPoints } from "../plan/step.ts";
import type { Row } from "../policies/policy.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { carrierColumn, type Plant } from "../site/plant.ts";
import { loadSeries } from "../site/problem.ts";
import type { Opened, PlanStep } from "./day-log.ts";
import { outputOf, type Ran, type Reading } from "./devices.ts";
import { meansOver, SLOT_MS } from "./digest.ts";
import type { KnownSite } from "./known.ts";
import { GRID_SERIES, own } from "./measurement.ts";
import { FRESH_MS } from "./screen.ts";

export interface Metered {
  /** By series. Each five minutes weigh the same, however often they were read. */
  means: Record<string, number>;
  /** What the step's set-points are taken to have answered: the means or, where the readings broke off, the last. */
  answered: Record<string, number>;
  /** The meter in each five minutes. */
  partsKw?: (number | null)[];
}

export function meteredIn(reading: Reading): Metered {
  const { screen, startMs, endMs } = reading;
  const slots = [...(screen.limits?.series.keys() ?? [])].flatMap((series) => {
    const found = new Map(meansOver(screen.all(series, reading), SLOT_MS, startMs));
    return found.size > 0 ? [[series, found] as const] : [];
  });
  const meter = new Map(slots).get(GRID_SERIES);
  const means = Object.fromEntries(slots.map(([series, found]) => [series, mean([...found.values()])]));
  const last = [...screen.newest(reading)].flatMap(([series, [ms, value]]) =>
    endMs - ms > FRESH_MS ? [[series, value]] : [],
  );
  return {
    means,
    answered: { ...means, ...Object.fromEntries(last) },
    partsKw: meter && range((endMs - startMs) / SLOT_MS).map((slot) => meter.get(startMs + slot * SLOT_MS) ?? null),
  };
}

export function ranIn(device: SiteDevice, { means }: Metered, setPoints?: SiteSetPoints): Ran {
  const [measuredKw, setPoint] = [own(means, device.id), own(setPoints?.devices, device.id)];
  const kw = measuredKw === undefined ? (setPoint?.kw ?? 0) : device.content ? measuredKw : Math.max(0, measuredKw);
  return { kw, isMeasured: measuredKw !== undefined, setPoint };
}

/** Under the names of `day`, which is the site as the day's plan has it. `after` is what is known as the step ends. */
export function rowsOf(
  day: Plant,
  step: number,
  opened: Opened,
  after: KnownSite,
  metered: Metered,
  setPoints?: SiteSetPoints,
  inForce?: PlanStep,
): { ran: Row; firm: Row } {
  const trades = inForce ? firmAt(inForce, opened.plant) : {};
  const firm = Object.fromEntries(Object.entries(trades).filter(([name]) => /^grid(BuyKw|SellKw|Buying)$/.test(name)));
  const ran: Row = { gridKw: 0, importKw: setPoints?.importKw ?? 0 };
  for (const carrier of day.loads.keys()) {
    ran[carrierColumn(carrier, "Unserved")] = own(setPoints?.unserved, carrier) ?? 0;
    ran[carrierColumn(carrier, "Surplus")] = 0;
  }
  for (const { id, columns, movement, supply } of day.devices) {
    const at = after.devices.findIndex(({ ids }) => ids.includes(id));
    const device: SiteDevice | undefined = opened.plant.devices[at];
    const kw = device ? ranIn(device, metered, setPoints).kw : 0;
    const on = Number(device !== undefined && (outputOf(device, kw) > 0 || Boolean(after.devices[at].state.kw)));
    ran[`${id}Kw`] = kw;
    if (columns.kwh) ran[`${id}Kwh`] = after.devices[at]?.state.kwh ?? 0;
    if (columns.on) ran[`${id}On`] = on;
    if (columns.start) ran[`${id}Start`] = Number(on > 0 && opened.known.devices[at].state.kw === 0);
    if (columns.shortfallKwh) ran[`${id}ShortfallKwh`] = 0;
    if (supply) ran[`${id}CurtailedKw`] = 0;
    if (movement) firm[`${id}Kw`] = trades[`${device?.id}Kw`] ?? kw;
  }
  ran.gridKw = metered.means[GRID_SERIES] ?? unmeteredKw(day, step, ran, metered, setPoints);
  return { ran, firm };
}

/** What a site's meter, lines and devices give to a carrier in a step. */
export function suppliedKw({ devices }: Plant, carrier: string, step: number, row: (column: string) => number): number {
  const flows = devices.flatMap(({ id, flows }) =>
    flows.map(({ of, perKw, whileOnKw = 0 }) =>
      of === carrier ? perKw[step] * row(`${id}Kw`) + whileOnKw * row(`${id}On`) : 0,
    ),
  );
  return total(flows) + (carrier === ELECTRIC ? row("gridKw") + row("importKw") : 0);
}

/** Where the load is read and the meter is not, the meter takes up whatever the devices did. */
function unmeteredKw(day: Plant, step: number, ran: Row, { means }: Metered, setPoints?: SiteSetPoints): number {
  const loadKw = means[loadSeries(ELECTRIC)];
  if (loadKw === undefined || !day.hasGrid) return setPoints?.gridKw ?? 0;
  return loadKw - ran[carrierColumn(ELECTRIC, "Unserved")] - suppliedKw(day, ELECTRIC, step, (name) => ran[name] ?? 0);
}

function firmAt({ plan, index }: PlanStep, plant: Plant): Row {
  const part = localPlans(plan).find(({ id }) => id === plant.microgrid.id);
  const firm = plant.microgrid.firm ?? (part ? firmOf(plant, numbersOf(part.schedule)) : {});
  return Object.fromEntries(Object.entries(firm).map(([name, values]) => [name, values[index]]));
}
