/** A schedule's run starts from its logbook. */

import { stepAt } from "../../core/decide/window.ts";
import { InputError } from "../../core/errors.ts";
import type { Opened } from "../../core/live/day-log.ts";
import { stateOfKnown } from "../../core/live/known.ts";
import { own } from "../../core/live/measurement.ts";
import type { Plan } from "../../core/plan/plan.ts";
import { type Restarted, restart, type Start, stepIn } from "../../core/plan/restart.ts";
import { addDays } from "../../core/series/horizon.ts";
import { formatInstant, HOUR_MS } from "../../core/series/zone.ts";
import type { Problem } from "../../core/site/problem.ts";
import { type MeasuredState, startFrom, startOf } from "../../core/site/state.ts";
import { revisedMs } from "./in-force.ts";
import type { Logbook } from "./logbook.ts";

/** A state that was read longer ago than this is listed as assumed. */
const MEASURED_MS = 2 * HOUR_MS;

/** The day as it will begin, and what its operator should know of that. */
export async function startedDay(logbook: Logbook, day: Problem): Promise<{ problem: Problem; warnings: string[] }> {
  const stated = day.microgrids.map((microgrid) => {
    const given = Object.entries(startOf(microgrid)).filter(([, state]) => Object.keys(state).length > 0);
    return given.length > 0 ? { ...microgrid, stated: { devices: Object.fromEntries(given) } } : microgrid;
  });
  const { sites, lastDay } = await logbook.startOf({ ...day, microgrids: stated });
  const microgrids = stated.map((microgrid, at) => startFrom(microgrid, stateOfKnown(sites[at].known)));
  // A day that a device's absence leaves short of heat or power still needs its plan.
  const isShort = microgrids.some(({ devices }) => devices.some(({ available }) => available === false));
  const market = isShort ? { ...day.market, isUnservedPriced: true } : day.market;
  const dayBefore = addDays(market.horizon.day ?? "", -1);
  const before = await logbook.plans.dayAhead(dayBefore);
  const unplanned = `There is no plan for ${dayBefore}, so units and stores start as ${lastDay ? "they were last known" : "the case says"}.`;
  return { problem: { ...day, market, microgrids }, warnings: before ? renamings(sites, before) : [unplanned] };
}

/** The rest of a day. `dayAhead` is the run whose firm trades it keeps. An owner apart is given a plan and a state. */
export async function restartedDay(
  logbook: Logbook,
  day: Problem,
  atMs: number,
  given: { plan?: Plan; state?: MeasuredState },
): Promise<Restarted & { dayAhead?: string }> {
  const { plans } = logbook;
  const name = day.market.horizon.day ?? "";
  const [timeline, dayAhead] = await Promise.all([plans.timeline(name), plans.dayAhead(name)]);
  const earlier = given.plan ?? (await plans.at(name, Math.max(atMs, (timeline && revisedMs(timeline)) ?? 0)));
  if (!earlier) throw new InputError(`No plan is in force at ${formatInstant(atMs)}, so there is nothing to replan.`);
  stepIn(day, earlier, atMs);
  const step = stepAt(day.market.horizon, atMs);
  const microgrids = day.microgrids.map((microgrid) => {
    const stated = own(given.state?.microgrids, microgrid.id);
    return stated ? { ...microgrid, stated } : microgrid;
  });
  const problem = { ...day, microgrids };
  const { sites } = await logbook.startOf(problem, step);
  const restarted = restart(problem, earlier, atMs, sites.map(startIn));
  return { ...restarted, dayAhead: given.plan ? undefined : dayAhead?.runId };
}

function startIn({ known, plant, startMs }: Opened): Start {
  const state = stateOfKnown(known);
  const { stated } = plant.microgrid;
  const read = known.devices.filter(
    ({ measuredMs = 0, state }) => measuredMs >= startMs - MEASURED_MS || state.available === false,
  );
  const devices = { ...stated?.devices, ...Object.fromEntries(read.map(({ ids, state }) => [ids[0], state])) };
  const measured = { ...stated, ...(known.peakFrom && known.contracts), devices };
  return { state, measured, ids: known.ids, deviceIds: known.devices.map(({ ids }) => ids) };
}

function renamings(sites: readonly Opened[], before: Plan): string[] {
  return sites.flatMap(({ known }) => {
    const part = before.microgrids.find(({ id }) => known.ids.includes(id));
    const had = part && !part.remote ? part.devices.map(({ id }) => id) : [];
    return known.devices.flatMap(({ ids: [id, ...former] }) => {
      const old = former.find((one) => had.includes(one));
      return old ? `${known.ids[0]}'s ${id} is taken to be the former ${old}, and keeps its state.` : [];
    });
  });
}
