import { stateAfter } from "../contracts/index.ts";
import { cutProblem, cutSeries, stepAt } from "../decide/window.ts";
import { InputError } from "../errors.ts";
import { readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { DeviceState } from "../site/devices/index.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import { type Microgrid, type Problem, siteOf, withCurtailing } from "../site/problem.ts";
import type { MeasuredState } from "../site/state.ts";
import { type SiteState, startFrom } from "../site/state.ts";
import { localPlans, type Plan } from "./plan.ts";
import { meterOf, numbersOf } from "./schedule.ts";

export interface Restarted {
  /** From the replan's first step until midnight, with the day-ahead trades as firm. */
  problem: Problem;
  /** What the state left out, a sentence for each microgrid. */
  assumed: string[];
  /** What the earlier plan has on each of the problem's lines from then on. */
  plannedKw: (number[] | undefined)[];
  /** And for each microgrid. */
  inForce: Numbers[];
}

/** The rest of a day, from an instant in an earlier plan of it and what is measured then. `day` is the whole day. */
export function restart(day: Problem, plan: Plan, atMs: number, measured: MeasuredState): Restarted {
  const { horizon } = day.market;
  if (plan.stepMinutes !== horizon.stepMinutes || plan.timezone !== horizon.timezone) {
    const of = ({ stepMinutes, timezone }: Pick<Plan, "stepMinutes" | "timezone">) =>
      `${stepMinutes}-minute steps in ${timezone}`;
    throw new InputError(
      `The plan has ${of(plan)} and the case has ${of(horizon)}. Give the case that the plan was made from.`,
    );
  }
  const steps = stepAt(plan, atMs);
  const rest = cutProblem(day, stepAt(horizon, atMs));
  const earlier = cutProblem(day, stepAt(horizon, atMs) - steps);
  const states = new Map(Object.entries(measured.microgrids ?? {}));
  const assumed: string[] = [];
  const microgrids = rest.microgrids.map((microgrid, index) => {
    const { state: planned, firm } = asPlanned(plan, earlier, earlier.microgrids[index], steps);
    const own = states.get(microgrid.id) ?? {};
    const plant = plantOf(siteOf(rest, microgrid));
    refuseStrangers(microgrid, own);
    const left = leftOut(plant, own);
    if (left.length > 0)
      assumed.push(`${microgrid.id}'s ${left.join(", ")} ${left.length > 1 ? "are" : "is"} taken as planned.`);
    const { peakCharge } = microgrid.grid;
    const stated = peakCharge && { peakCharge: { ...peakCharge, statedKw: peakCharge.soFarKw } };
    const started = startFrom({ ...microgrid, grid: { ...microgrid.grid, ...stated } }, merged(planned, own));
    return { ...withCurtailing(started), firm: cutSeries(firm, steps) };
  });
  const plannedKw = rest.tieLines.map(({ from, to }) =>
    plan.tieLines.find((line) => line.from === from && line.to === to)?.kw.slice(steps),
  );
  const schedules = new Map(localPlans(plan).map(({ id, schedule }) => [id, cutSeries(numbersOf(schedule), steps)]));
  const inForce = microgrids.map(({ id }) => schedules.get(id) ?? {});
  return { problem: { ...rest, microgrids }, assumed, plannedKw, inForce };
}

/** The columns of a day-ahead schedule from which departures are billed. */
export function firmOf({ movers }: Pick<Plant, "movers">, schedule: Numbers): Numbers {
  const names = ["gridBuyKw", "gridSellKw", "gridBuying", ...movers.map(({ id }) => `${id}Kw`)];
  return Object.fromEntries(names.flatMap((name) => (schedule[name] ? [[name, schedule[name]]] : [])));
}

/** The state in which a plan has a microgrid after some steps, and the trades that it holds firm. */
function asPlanned(
  plan: Plan,
  problem: Problem,
  microgrid: Microgrid,
  steps: number,
): { state: SiteState; firm: Numbers } {
  const part = localPlans(plan).find(({ id }) => id === microgrid.id);
  if (!part)
    throw new InputError(`The plan has no schedule for ${microgrid.id}. Give the case that the plan was made from.`);
  // A plan without a rule does not say how it started, so the case must.
  const site = plan.control?.microgrids[microgrid.id].site ?? microgrid;
  const plant = plantOf(siteOf(problem, site));
  const schedule = numbersOf(part.schedule);
  const firm = site.firm ?? firmOf(plant, schedule);
  const isKept = (id: string): boolean => microgrid.devices.some((spec) => spec.id === id);
  const missing = plant.devices.find(({ id }) => !schedule[`${id}Kw`]);
  if (missing)
    throw new InputError(
      `The plan has no schedule for ${microgrid.id}'s ${missing.id}. Give the case that the plan was made from.`,
    );
  const ran = { ...schedule, gridKw: meterOf(schedule).slice(0, steps) };
  const state = steps > 0 ? stateAfter(plant, ran, readingsOf(plant, firm, ran)) : startOf(plant);
  const devices = site.devices.flatMap(({ id, available }) =>
    isKept(id) ? [[id, { ...state.devices?.[id], ...(available === false && { available }) }]] : [],
  );
  return { state: { ...state, devices: Object.fromEntries(devices) }, firm };
}

function startOf({ microgrid }: Plant): SiteState {
  const devices = microgrid.devices.map((spec): [string, DeviceState] => {
    if ("initialKwh" in spec && spec.initialKwh !== undefined) return [spec.id, { kwh: spec.initialKwh }];
    if ("owedKwh" in spec && spec.owedKwh !== undefined) return [spec.id, { owedKwh: spec.owedKwh }];
    return [spec.id, ("before" in spec && spec.before) || {}];
  });
  return {
    peakKw: microgrid.grid.peakCharge?.soFarKw,
    emittedKg: microgrid.emittedKg,
    devices: Object.fromEntries(devices),
  };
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
    ...(microgrid.grid.peakCharge && state.peakKw === undefined ? ["peakKw"] : []),
    ...(market.carbon.price > 0 && state.emittedKg === undefined ? ["emittedKg"] : []),
  ];
}
