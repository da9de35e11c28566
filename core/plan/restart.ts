import { carriedBy, stateAfter } from "../contracts/index.ts";
import { cutProblem, cutSeries, stepAt } from "../decide/window.ts";
import { InputError } from "../errors.ts";
import { readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Microgrid, type Problem, siteOf, withCurtailing } from "../site/problem.ts";
import type { MeasuredState } from "../site/state.ts";
import { type SiteState, startFrom, startOf } from "../site/state.ts";
import { localPlans, type MicrogridPlan, type Plan } from "./plan.ts";
import { meterOf, numbersOf } from "./schedule.ts";

export interface Restarted extends Pick<Plan, "yardstick"> {
  /** From the replan's first step until midnight, with the day-ahead trades as firm. */
  problem: Problem;
  /** What the state left out, a sentence for each microgrid. */
  assumed: string[];
  /** What the earlier plan has on each of the problem's lines from then on. */
  plannedKw: (number[] | undefined)[];
  /** And for each microgrid. */
  inForce: Numbers[];
}

/** How a microgrid begins a replan. */
export interface Start {
  state: SiteState;
  /** The part of that which was measured. */
  measured: SiteState;
  /** Each id that it and its devices have had, where the earlier plan may know them by another. */
  ids?: string[];
  deviceIds?: string[][];
}

/** The rest of a day, from an instant in an earlier plan of it. `day` is the whole day, and `starts` follow its microgrids. */
export function restart(day: Problem, plan: Plan, atMs: number, starts: readonly Start[]): Restarted {
  const steps = stepIn(day, plan, atMs);
  const rest = cutProblem(day, stepAt(day.market.horizon, atMs));
  const assumed: string[] = [];
  const inForce: Numbers[] = [];
  const microgrids = rest.microgrids.map((microgrid, index) => {
    const { state, measured, ids = [microgrid.id], deviceIds = [] } = starts[index];
    const plant = plantOf(siteOf(rest, microgrid));
    const left = leftOut(plant, measured);
    if (left.length > 0)
      assumed.push(`${microgrid.id}'s ${left.join(", ")} ${left.length > 1 ? "are" : "is"} taken as planned.`);
    const part = partOf(plan, ids);
    const fromNow = (columns: Numbers): Numbers => cutSeries(renamed(columns, deviceIds), steps);
    inForce.push(fromNow(numbersOf(part.schedule)));
    const firm = plan.control?.microgrids[part.id].site.firm;
    return {
      ...withCurtailing(startFrom(microgrid, state)),
      firm: firmOf(plant, firm ? fromNow(firm) : inForce[index]),
    };
  });
  const plannedKw = rest.tieLines.map(({ from, to }) =>
    plan.tieLines.find((line) => line.from === from && line.to === to)?.kw.slice(steps),
  );
  return { problem: { ...rest, microgrids }, assumed, plannedKw, inForce, yardstick: plan.yardstick };
}

/** For a replan outside a schedule, which keeps no logbook: what its state leaves out is as the earlier plan has it. */
export function startsFromPlan(day: Problem, plan: Plan, atMs: number, { microgrids = {} }: MeasuredState): Start[] {
  const steps = stepIn(day, plan, atMs);
  const earlier = cutProblem(day, stepAt(day.market.horizon, atMs) - steps);
  return earlier.microgrids.map((microgrid) => {
    const measured = new Map(Object.entries(microgrids)).get(microgrid.id) ?? {};
    const planned = asPlanned(plan, earlier, microgrid, steps);
    refuseStrangers(microgrid, measured);
    return { state: merged(planned, measured), measured };
  });
}

/** The plan's step at an instant, provided that the case has the same steps. */
export function stepIn({ market: { horizon } }: Problem, plan: Plan, atMs: number): number {
  const isSameClock = plan.timezone === horizon.timezone || plan.times?.at(-1) === horizon.times?.at(-1);
  if (plan.stepMinutes === horizon.stepMinutes && isSameClock) return stepAt(plan, atMs);
  const of = ({ stepMinutes, timezone }: Pick<Plan, "stepMinutes" | "timezone">) =>
    `${stepMinutes}-minute steps in ${timezone}`;
  throw new InputError(
    `The plan has ${of(plan)} and the case has ${of(horizon)}. Give the case that the plan was made from, or plan the day again.`,
  );
}

function partOf(plan: Plan, ids: readonly string[]): MicrogridPlan {
  const part = localPlans(plan).find(({ id }) => ids.includes(id));
  if (part) return part;
  throw new InputError(
    `The plan has no schedule for ${ids[0]}. Give the case that the plan was made from, or plan the day again.`,
  );
}

function renamed(columns: Numbers, deviceIds: readonly string[][]): Numbers {
  const copies = deviceIds.flatMap((ids) =>
    ["Kw", "On"].flatMap((suffix) => {
      const found = ids.map((id) => columns[id + suffix]).find(Boolean);
      return found ? [[ids[0] + suffix, found]] : [];
    }),
  );
  return { ...columns, ...Object.fromEntries(copies) };
}

/** The columns of a day-ahead schedule from which departures are billed. */
export function firmOf({ movers }: Pick<Plant, "movers">, schedule: Numbers): Numbers {
  const names = ["gridBuyKw", "gridSellKw", "gridBuying", ...movers.map(({ id }) => `${id}Kw`)];
  return Object.fromEntries(names.flatMap((name) => (schedule[name] ? [[name, schedule[name]]] : [])));
}

/** The state in which a plan has a microgrid after some steps. */
function asPlanned(plan: Plan, problem: Problem, microgrid: Microgrid, steps: number): SiteState {
  const schedule = numbersOf(partOf(plan, [microgrid.id]).schedule);
  // A plan without a rule does not say how it started, so the case must.
  const site = plan.control?.microgrids[microgrid.id].site ?? microgrid;
  const plant = plantOf(siteOf(problem, site));
  const isKept = (id: string): boolean => microgrid.devices.some((spec) => spec.id === id);
  const missing = plant.devices.find(({ id }) => !schedule[`${id}Kw`]);
  if (missing)
    throw new InputError(
      `The plan has no schedule for ${microgrid.id}'s ${missing.id}. Give the case that the plan was made from.`,
    );
  const ran = { ...schedule, gridKw: meterOf(schedule).slice(0, steps) };
  const state =
    steps > 0
      ? stateAfter(plant, ran, readingsOf(plant, site.firm ?? firmOf(plant, schedule), ran))
      : { ...carriedBy(plant, []), devices: startOf(site) };
  const devices = site.devices.flatMap(({ id, available }) =>
    isKept(id) ? [[id, { ...state.devices?.[id], ...(available === false && { available }) }]] : [],
  );
  return { ...state, devices: Object.fromEntries(devices) };
}

function merged(planned: SiteState, measured: SiteState): SiteState {
  const devices = new Map(Object.entries(planned.devices ?? {}));
  for (const [id, state] of Object.entries(measured.devices ?? {})) {
    const { hours, ...was } = devices.get(id) ?? {};
    // A unit that is not in its planned state has been so for an unknown time, and is left free to switch.
    const isAsPlanned = state.kw === undefined || state.kw > 0 === (was.kw ?? 0) > 0;
    devices.set(id, { ...was, ...(isAsPlanned && hours !== undefined && { hours }), ...state });
  }
  return {
    peakKw: measured.peakKw ?? planned.peakKw,
    registers: measured.registers ?? planned.registers,
    emittedKg: measured.emittedKg ?? planned.emittedKg,
    devices: Object.fromEntries(devices),
  };
}

export function refuseStrangers(
  { id, devices }: { id: string; devices: readonly { id: string }[] },
  state: SiteState,
): void {
  const ids = devices.map((spec) => spec.id);
  const strange = Object.keys(state.devices ?? {}).find((name) => !ids.includes(name));
  if (strange === undefined) return;
  throw new InputError(
    `The state names a device "${strange}" of ${id}, whose devices are ${ids.join(", ") || "none"}.`,
  );
}

function leftOut({ microgrid, market, devices }: Plant, state: SiteState): string[] {
  const given = new Map(Object.entries(state.devices ?? {}));
  const isGiven = (id: string): boolean => {
    const { available, kw, kwh, owedKwh } = given.get(id) ?? {};
    return (kw ?? kwh ?? owedKwh) !== undefined || available === false;
  };
  return [
    ...devices.flatMap(({ id, stateAfter }) => (stateAfter && !isGiven(id) ? id : [])),
    ...(microgrid.grid.peakCharges && (state.peakKw ?? state.registers) === undefined ? ["peakKw"] : []),
    ...(market.carbon.price > 0 && state.emittedKg === undefined ? ["emittedKg"] : []),
  ];
}
