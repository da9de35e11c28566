/** The fields that a plan has whatever the site's devices are called. */
import { isShorthand } from "../case/shorthands.ts";
import { filled, total } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { MicrogridPlan, PlannedWind, Schedule, UncertainSet } from "./plan.ts";

/** Columns that a site of shorthand devices has, whether or not it has the device. So it has `windKw`. */
const ALWAYS = { gasTurbineKw: 0, gasTurbineOn: false, gasBoilerKw: 0, electricBoilerKw: 0 };

export function balanceKey(carrier: string): string {
  return carrier === ELECTRIC ? "electricity" : carrier;
}

/** A schedule in the order of schedule.csv. With `hasAll`, zeros stand in for the devices that it lacks. */
export function withStandIns(schedule: Partial<Schedule>, hasAll: boolean): Schedule {
  const steps = schedule.importKw?.length ?? 0;
  const first = Object.entries(ALWAYS).flatMap(([name, value]) =>
    hasAll || name in schedule ? [[name, filled(steps, value)]] : [],
  );
  const { windKw = hasAll && filled(steps, 0), gridBuyKw, gridSellKw, gridDirection, importKw, ...own } = schedule;
  const trade = { gridBuyKw, gridSellKw, ...(gridDirection && { gridDirection }), importKw };
  return { ...Object.fromEntries(first), ...own, ...(windKw && { windKw }), ...trade };
}

/** The columns of a schedule that only stand in for a device which the microgrid lacks. */
export function standInColumns({ devices }: Pick<MicrogridPlan, "devices">): string[] {
  return [...Object.keys(ALWAYS), "windKw"].filter(
    (name) => !devices.some(({ id }) => [`${id}Kw`, `${id}On`].includes(name)),
  );
}

/** Whether a site has only devices such as `battery: {…}`, on electricity and heat. */
export function isShorthandSite({ devices, load }: Pick<MicrogridPlan, "devices" | "load">): boolean {
  return devices.every(({ id, kind }) => id === kind && isShorthand(kind)) && Object.keys(load).length === 2;
}

/** All of a microgrid's wind as one series. */
export function windOf(plant: Plant, { series }: UncertainSet): PlannedWind {
  const own = series.filter(({ id }) => plant.devices.some((device) => device.id === id && device.kind === "wind"));
  const sumOf = (level: "forecast" | "lower" | "upper" | "worstCase"): number[] =>
    plant.steps.map((step) => total(own.map((one) => one[level][step])));
  return {
    forecast: sumOf("forecast"),
    lower: sumOf("lower"),
    upper: sumOf("upper"),
    worstCase: sumOf("worstCase"),
    budgetHours: Math.max(0, ...own.map(({ budgetHours }) => budgetHours)),
  };
}
