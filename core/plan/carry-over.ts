import { periodOf } from "../contracts/bill.ts";

import type { Microgrid } from "../site/problem.ts";
import { isLonePeak, type SiteState } from "../site/state.ts";

/** A state at one day's end as the next day's first: emissions count afresh, and so does a new period's peak. */
export function overMidnight(
  state: SiteState,
  { grid }: Microgrid,
  day: string | null,
  next: string | null,
): SiteState {
  const period = isLonePeak(grid) ? grid.peakCharges?.[0].period : grid.peakCharges && "month";
  const isNewPeriod = period !== undefined && periodOf(day ?? "", period) !== periodOf(next ?? "", period);
  return { ...state, emittedKg: 0, ...(isNewPeriod && { peakKw: 0 }) };
}
