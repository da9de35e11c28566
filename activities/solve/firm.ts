import { withCleared } from "../../core/auction/bids.ts";
import { bidsIn, type GivenBids } from "../../core/auction/given.ts";
import type { Artifacts } from "../../infra/store/index.ts";
import type { Ingredients } from "../../workflows/stages/problem.ts";
import { scheduledBids } from "../schedules/bids.ts";
import type { DayProblem } from "./warnings.ts";

/** After an auction, a day is planned around what was accepted. A replan has that from the plan before it. */
export async function afterAuction(artifacts: Artifacts, day: DayProblem, asked: Ingredients): Promise<DayProblem> {
  const { bids: ref, scheduleId, replan } = asked;
  const date = day.market.horizon.day ?? "";
  if (!day.market.auction || replan) return day;
  const given = ref
    ? await artifacts.getJson<GivenBids>(ref)
    : scheduleId && (await scheduledBids(artifacts, scheduleId, date));
  if (!given) {
    const none = `No bids went out for ${date}, so nothing is firm and all is traded at real-time prices.`;
    return { ...day, ...withCleared(day, []), degraded: [...day.degraded, none] };
  }
  const { bids, warnings } = bidsIn(given, day);
  return { ...day, ...withCleared(day, bids), warnings: [...day.warnings, ...warnings] };
}
