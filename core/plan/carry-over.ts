import { periodOf } from "../contracts/bill.ts";
import type { Market, Microgrid } from "../site/problem.ts";
import { type SiteState, startFrom } from "../site/state.ts";
import type { Plan } from "./plan.ts";

/** The microgrid as it starts the day after a plan. A state that the case gives stands. */
export function carryOver(market: Market, microgrid: Microgrid, previous: Plan): Microgrid {
  const ended = previous.microgrids.find(({ id }) => id === microgrid.id);
  if (!ended || ended.remote) return microgrid;
  const state = ended.endState;
  // A device may be new since that plan, or gone, or of another kind.
  const isKept = ([id]: [string, unknown]): boolean =>
    microgrid.devices.some(
      (now) => now.id === id && ended.devices.some((then) => then.id === id && then.kind === now.kind),
    );
  const devices = Object.fromEntries(Object.entries(state.devices ?? {}).filter(isKept));
  const { peakCharge } = microgrid.grid;
  const started = startFrom(microgrid, { devices }, true);
  if (!peakCharge || !ended.peak) return started;
  const statedKw = peakCharge.soFarKw;
  // A figure that was not in the case the day before is the operator's word on the meter.
  const isRestated = statedKw !== (ended.peak.statedKw ?? ended.peak.soFarKw);
  const { peakKw = 0 } = overMidnight(state, microgrid, previous.day, market.horizon.day);
  return {
    ...started,
    grid: { ...started.grid, peakCharge: { ...peakCharge, statedKw, soFarKw: isRestated ? statedKw : peakKw } },
  };
}

/** A state at one day's end as the next day's first: emissions count afresh, and so does a new period's peak. */
export function overMidnight(
  state: SiteState,
  { grid }: Microgrid,
  day: string | null,
  next: string | null,
): SiteState {
  const period = grid.peakCharge?.period;
  const isNewPeriod = period !== undefined && periodOf(day ?? "", period) !== periodOf(next ?? "", period);
  return { ...state, emittedKg: 0, ...(isNewPeriod && { peakKw: 0 }) };
}
