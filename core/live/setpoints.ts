/** What a plant is told to do, and what it was planned to do. */

import { clamp } from "../numbers.ts";
import type { MicrogridPlan, Plan } from "../plan/plan.ts";
import type { ControlState, step as controlStep, SiteSetPoints } from "../plan/step.ts";
import { formatInstant, HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import { powerRange } from "../site/devices/store-limits.ts";
import { loadSeries } from "../site/problem.ts";
import type { Opened, PlanStep } from "./day-log.ts";
import { type FieldFault, GRID_SERIES, own, stateSeries } from "./measurement.ts";
import type { Doubt } from "./samples.ts";

const TOLERANCE_KW = 1e-3;

export interface Setpoints {
  runId: string;
  from: string;
  until: string;
  degraded: string[];
  /** The newest values that were sent and are not acted on. Absent where there are none. */
  doubts?: (FieldFault & { time: string })[];
  microgrids: Record<string, SiteSetPoints>;
}

export function stepHolding(plan: Plan, atMs: number): PlanStep | undefined {
  const stepMs = plan.stepMinutes * MINUTE_MS;
  const firstMs = Date.parse(plan.times?.[0] ?? "");
  const index = Math.floor((atMs - firstMs) / stepMs);
  const startMs = firstMs + index * stepMs;
  return plan.times?.[index] ? { plan, index, startMs, endMs: startMs + stepMs } : undefined;
}

/** A step as it stands: what `step` starts from, each site's readings, and what could not be read at all. */
export interface Standing {
  control: ControlState;
  sites: Opened[];
  faults: Doubt[];
}

/** The controller's answer to the newest values of a step. */
export function setpointsOf(at: PlanStep, { control, sites, faults }: Standing, step: typeof controlStep): Setpoints {
  const { plan, index, startMs, endMs } = at;
  const measured = Object.fromEntries(sites.map((site) => [site.screen.microgrid, newestIn(site)]));
  const wanted = step(control, measured).microgrids;
  const idled = sites.flatMap((site) => ruledOut(site, wanted).map((id) => [site.screen.microgrid, id]));
  const states = structuredClone(control.microgrids);
  for (const [site, id] of idled) Object.assign(states?.[site].devices?.[id] ?? {}, { available: false });
  const doubts = faults
    .filter(({ timeMs }) => timeMs >= startMs && timeMs < endMs)
    .concat(sites.flatMap((site) => site.screen.doubts(site, true)))
    .map(({ timeMs, field, cause }) => ({ time: formatInstant(timeMs), field, cause }));
  const isEarly = plan.times?.[index] !== formatInstant(startMs);
  const bridge = `The case's timezone has changed, so the first step of ${plan.day} holds until that day begins.`;
  return {
    runId: plan.runId,
    from: formatInstant(startMs),
    until: formatInstant(endMs),
    degraded: [...(plan.degraded ?? []), ...(isEarly ? [bridge] : [])],
    ...(doubts.length > 0 && { doubts }),
    microgrids: idled.length > 0 ? step({ ...control, microgrids: states }, measured).microgrids : wanted,
  };
}

/** A device may read a little beyond its rating, but is never told to go there. */
function newestIn(site: Opened): Record<string, number> {
  const { screen, plant } = site;
  const newest = [...screen.newest(site)].map(([series, [, value]]) => {
    const rating = plant.devices.some(({ id }) => id === series) && screen.limits?.series.get(series)?.usual;
    return [series, rating ? clamp(value, ...rating) : value];
  });
  return Object.fromEntries(newest);
}

/** The stores that could not do as they are told if a content that is in doubt were true. They wait for the next reading. */
function ruledOut(site: Opened, setPoints: Setpoints["microgrids"]): string[] {
  const { screen, plant, endMs } = site;
  return plant.devices.flatMap(({ id, content }) => {
    const series = stateSeries(id, "kwh");
    const newest = content && screen.lastPossible(series, site);
    if (!content || !newest || newest[0] === screen.last(series, site)?.[0]) return [];
    const [lowKw, highKw] = powerRange(content, newest[1], (endMs - newest[0]) / HOUR_MS);
    const { kw } = setPoints[screen.microgrid].devices[id];
    return kw < lowKw - TOLERANCE_KW || kw > highKw + TOLERANCE_KW ? id : [];
  });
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
      [stateSeries(id, "kwh"), column(`${id}Kwh`)],
    ]),
  ];
  return new Map(all.filter((entry): entry is [string, number[]] => entry[1] !== undefined));
}
