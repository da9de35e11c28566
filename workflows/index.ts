/** The Temporal workflows. Stored schedules name `daily`, `bidding` and `replanning`, so those keep their names. */
import { FLOWS } from "./flows.ts";
import { onTemporal } from "./temporal-engine.ts";

export { bidding } from "./bidding.ts";
export { daily } from "./daily.ts";
export { deliverLetters } from "./deliver.ts";
export { replaceFallback } from "./fallback.ts";
export { recorded } from "./recorded.ts";
export { replanning } from "./replanning.ts";

export const plan = onTemporal(FLOWS.plan);
export const replan = onTemporal(FLOWS.replan);
export const bid = onTemporal(FLOWS.bid);
export const forecast = onTemporal(FLOWS.forecast);
export const backtest = onTemporal(FLOWS.backtest);
export const size = onTemporal(FLOWS.size);
export const study = onTemporal(FLOWS.study);
