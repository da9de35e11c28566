/** What plan.json keeps for programs written against the first release, and how that release's plans are opened. */
import { isShorthand } from "../case/released.ts";
import { filled, range, total } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import type { MicrogridPlan, Plan, PlannedWind, Schedule, UncertainSet } from "./plan.ts";

/** Columns that every schedule has, whether or not the microgrid has the device. */
const ALWAYS = { gasTurbineKw: 0, gasTurbineOn: false, gasBoilerKw: 0, electricBoilerKw: 0 };

export function balanceKey(carrier: string): string {
  return carrier === ELECTRIC ? "electricity" : carrier;
}

export function withReleasedColumns(schedule: Partial<Schedule>): Schedule {
  const steps = schedule.importKw?.length ?? 0;
  const absent = Object.entries(ALWAYS).map(([name, value]) => [name, filled(steps, value)]);
  const { windKw = filled(steps, 0), gridBuyKw, gridSellKw, gridDirection, importKw, ...own } = schedule;
  const trade = { gridBuyKw, gridSellKw, ...(gridDirection && { gridDirection }), importKw };
  return { ...Object.fromEntries(absent), ...own, windKw, ...trade };
}

/** The columns of a schedule that only stand in for a device which the microgrid lacks. */
export function standInColumns({ devices }: Pick<MicrogridPlan, "devices">): string[] {
  return [...Object.keys(ALWAYS), "windKw"].filter(
    (name) => !devices.some(({ id }) => [`${id}Kw`, `${id}On`].includes(name)),
  );
}

/** Whether the first release could have planned this microgrid, so that its schedule.csv keeps that release's columns. */
export function hasReleasedForm({ devices, load }: MicrogridPlan): boolean {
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

/** A plan of any release, with today's fields. What the first did not work out is filled in from what it did. */
export function upgradePlan(plan: Plan): Plan {
  if (plan.physicalEmissionsKg !== undefined) return plan;
  const microgrids = plan.microgrids.map((microgrid) => (microgrid.remote ? microgrid : upgradeMicrogrid(microgrid)));
  return { ...plan, isFirm: true, physicalEmissionsKg: plan.emissionsKg, microgrids };
}

function upgradeMicrogrid(old: MicrogridPlan): MicrogridPlan {
  const { wind, balance, emissions, unserved } = old;
  const parts = [
    ...balance.electricity.map((part) => ({ ...part, carrier: ELECTRIC })),
    ...balance.heat.map((part) => ({ ...part, carrier: "heat" })),
  ];
  const devices = parts
    .filter(({ key }, index) => isShorthand(key) && parts.findIndex((part) => part.key === key) === index)
    .map(({ key, label, carrier }) => ({ id: key, kind: key, label, carrier }));
  const hasWind = devices.some(({ id }) => id === "wind");
  const levelOf = (step: number): number =>
    [wind.forecast, wind.lower, wind.upper].findIndex((kw) => kw[step] === wind.worstCase[step]);
  return {
    ...old,
    steering: 0,
    devices,
    uncertain: {
      budgetHours: wind.budgetHours,
      series: hasWind ? [{ id: "wind", role: "supply", carrier: ELECTRIC, column: "windKw", ...wind }] : [],
      axes: hasWind ? [["wind"]] : [],
      worstLevels: range(wind.forecast.length).map(levelOf),
    },
    costs: { ...old.costs, fuels: 0, undelivered: 0, peak: 0 },
    emissions: { ...emissions, physicalExpectedKg: emissions.expectedKg, physicalWorstCaseKg: emissions.worstCaseKg },
    scenarios: [],
    shortfalls: unserved.length > 0 ? [{ kind: "unserved", carrier: ELECTRIC, steps: unserved }] : [],
  };
}
