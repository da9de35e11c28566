import { forecastDays } from "./forecast.ts";
import { planDay } from "./plan.ts";

/** Every kind of run. The key is its Temporal workflow type, and the `kind` in its manifest. */
export const FLOWS = { plan: planDay, forecast: forecastDays };

export type RunKind = keyof typeof FLOWS;
export type RequestOf<Kind extends RunKind> = Parameters<(typeof FLOWS)[Kind]>[1];
export type ResultOf<Kind extends RunKind> = Awaited<ReturnType<(typeof FLOWS)[Kind]>>;
