/** What a schedule's measurements say about where its microgrids stand. */

import { own } from "../../core/live/measurement.ts";
import { peakSoFar, periodStartMs, stateAt } from "../../core/live/state.ts";
import type { Plan } from "../../core/plan/plan.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { MINUTE_MS } from "../../core/series/zone.ts";
import type { Microgrid, Problem } from "../../core/site/problem.ts";
import type { MeasuredState } from "../../core/site/state.ts";
import { type SiteState, startFrom } from "../../core/site/state.ts";
import { MeasurementReader } from "../../infra/measurements/index.ts";
import type { Artifacts } from "../../infra/store/index.ts";

type Sited = Pick<Microgrid, "id" | "devices" | "grid">;

/** A schedule's microgrids as they start a horizon, with whatever was measured in place of what was planned. */
export async function startedAsMeasured(
  artifacts: Artifacts,
  scheduleId: string | undefined,
  horizon: Horizon,
  microgrids: Microgrid[],
): Promise<Microgrid[]> {
  if (scheduleId === undefined || !horizon.times) return microgrids;
  const reader = new MeasurementReader(artifacts, scheduleId);
  const states = await measuredStates(reader, microgrids, horizon, Date.parse(horizon.times[0]));
  return microgrids.map((microgrid) => startFrom(microgrid, states[microgrid.id]));
}

/** The state from which a schedule replans its day, where `earlier` is the plan in force. */
export async function stateForReplan(
  artifacts: Artifacts,
  scheduleId: string,
  day: Problem,
  earlier: Plan,
  atMs: number,
): Promise<MeasuredState> {
  // The case's peak is that of whenever it was written.
  const sites = day.microgrids.map(({ id, devices, grid }) => {
    const soFarKw = own(earlier.control?.microgrids, id)?.site.grid.peakCharge?.soFarKw;
    const peakCharge = grid.peakCharge && { ...grid.peakCharge, soFarKw: soFarKw ?? grid.peakCharge.soFarKw };
    return { id, devices, grid: { ...grid, peakCharge } };
  });
  const reader = new MeasurementReader(artifacts, scheduleId);
  return { microgrids: await measuredStates(reader, sites, day.market.horizon, atMs, earlier) };
}

/** Each microgrid's state as the step that starts at `atMs` begins. What was not measured is left out. */
async function measuredStates(
  reader: MeasurementReader,
  microgrids: readonly Sited[],
  horizon: Horizon,
  atMs: number,
  plan?: Plan,
): Promise<Record<string, SiteState>> {
  const { timezone, stepMinutes } = horizon;
  const observed = await reader.observed({ startMs: atMs, endMs: atMs + stepMinutes * MINUTE_MS, timezone });
  const peaksKw = await measuredPeaks(reader, microgrids, horizon, atMs);
  const stateOf = (site: Sited): SiteState => ({
    ...stateAt(observed, site, plan),
    ...(peaksKw.has(site.id) && { peakKw: peaksKw.get(site.id) }),
  });
  return Object.fromEntries(microgrids.map((site) => [site.id, stateOf(site)]));
}

/**
 * The peak so far of each microgrid with a peak charge and any measurement of it. The plant's own figure replaces the
 * plan's. The meter can only raise it, since Leeway may not have been listening all through the period.
 */
export async function measuredPeaks(
  reader: MeasurementReader,
  microgrids: readonly Sited[],
  { timezone, stepMinutes, times }: Pick<Horizon, "timezone" | "stepMinutes" | "times">,
  atMs: number,
): Promise<Map<string, number>> {
  const charged = microgrids.flatMap(({ id, grid: { peakCharge } }) => (peakCharge ? [{ id, ...peakCharge }] : []));
  const peaksKw = new Map<string, number>();
  if (charged.length === 0) return peaksKw;
  const fromMs = Math.min(...charged.map(({ period }) => periodStartMs(atMs, { period, timezone })));
  const firstMs = Date.parse(times?.[0] ?? "");
  const stepMs = stepMinutes * MINUTE_MS;
  // A peak that is reported within the step is paid for already.
  const stepEndMs = atMs + stepMs - ((atMs - firstMs) % stepMs || 0);
  const digests = await reader.digests(fromMs, stepEndMs);
  for (const { id, period, averageMinutes = stepMinutes, when, soFarKw } of charged) {
    // Which hours counted is known only for this horizon. Earlier ones are in `soFarKw`, carried from plan to plan.
    const counts = when && ((ms: number) => when[Math.floor((ms - firstMs) / stepMs)] > 0);
    const { reportedKw, meteredKw } = peakSoFar(
      digests,
      { microgrid: id, period, timezone, averageMinutes, counts },
      atMs,
      stepEndMs,
    );
    if ((reportedKw ?? meteredKw) !== undefined) peaksKw.set(id, Math.max(reportedKw ?? soFarKw, meteredKw ?? 0));
  }
  return peaksKw;
}
