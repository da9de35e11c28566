/** What a plant is told to do, and what it was planned to do. */

import type { MicrogridPlan, Plan } from "../plan/plan.ts";
import type { step as controlStep, DeviceSetPoint } from "../plan/step.ts";
import { formatInstant, MINUTE_MS } from "../series/zone.ts";
import { loadSeries } from "../site/problem.ts";
import { contentSeries, GRID_SERIES, own } from "./measurement.ts";
import { measuredIn, type Observed, stateAt } from "./state.ts";

export interface Setpoints {
  runId: string;
  from: string;
  until: string;
  degraded: string[];
  microgrids: Record<string, { gridKw: number; importKw: number; devices: Record<string, DeviceSetPoint> }>;
}

/** One step of a plan. */
export interface PlanStep {
  plan: Plan;
  index: number;
  startMs: number;
  endMs: number;
}

export function stepHolding(plan: Plan, atMs: number): PlanStep | undefined {
  const stepMs = plan.stepMinutes * MINUTE_MS;
  const firstMs = Date.parse(plan.times?.[0] ?? "");
  const index = Math.floor((atMs - firstMs) / stepMs);
  const startMs = firstMs + index * stepMs;
  return plan.times?.[index] ? { plan, index, startMs, endMs: startMs + stepMs } : undefined;
}

/** The controller's answer to what was measured up to the step's end. `peaksKw` are by microgrid. */
export function setpointsOf(
  at: PlanStep,
  observed: Observed,
  peaksKw: Map<string, number>,
  step: typeof controlStep,
): Setpoints {
  const { plan, index, startMs, endMs } = at;
  const sites = Object.values(plan.control?.microgrids ?? {}).map(({ site }) => site);
  const microgrids = Object.fromEntries(
    sites.map((site) => [site.id, { ...stateAt(observed, site, plan), peakKw: peaksKw.get(site.id) }]),
  );
  const measured = Object.fromEntries(plan.microgrids.map(({ id }) => [id, measuredIn(observed, id)]));
  return {
    runId: plan.runId,
    from: formatInstant(startMs),
    until: formatInstant(endMs),
    degraded: plan.degraded ?? [],
    microgrids: step({ plan, step: index, microgrids }, measured).microgrids,
  };
}

/** A plan's values for each step, under the names that measurements have. */
export function plannedSeries({ schedule, load, devices }: MicrogridPlan): Map<string, number[]> {
  const column = (name: string) => own(schedule, name) as number[] | undefined;
  const net = (buy: string, sell: string, at: number) => (column(buy)?.[at] ?? 0) - (column(sell)?.[at] ?? 0);
  const gridKw = schedule.gridBuyKw.map(
    (_, at) => net("gridBuyKw", "gridSellKw", at) + net("realTimeBuyKw", "realTimeSellKw", at),
  );
  const all: [string, number[] | undefined][] = [
    [GRID_SERIES, gridKw],
    ...Object.entries(load).map(([carrier, kw]): [string, number[]] => [loadSeries(carrier), kw]),
    ...devices.flatMap(({ id }): [string, number[] | undefined][] => [
      [id, column(`${id}Kw`)],
      [contentSeries(id), column(`${id}Kwh`)],
    ]),
  ];
  return new Map(all.filter((entry): entry is [string, number[]] => entry[1] !== undefined));
}
