/** The Temporal workflows. Audits replay old histories against this code: see docs/architecture.md before changing it. */
import { FLOWS } from "./flows.ts";
import { onTemporal } from "./temporal-engine.ts";

export { daily } from "./daily.ts";
export { post } from "./deliver.ts";
export { replaceFallback } from "./fallback.ts";
export { recorded } from "./recorded.ts";
export { replanning } from "./replanning.ts";

export const plan = onTemporal(FLOWS.plan);
export const replan = onTemporal(FLOWS.replan);
export const forecast = onTemporal(FLOWS.forecast);
export const backtest = onTemporal(FLOWS.backtest);
export const study = onTemporal(FLOWS.study);
