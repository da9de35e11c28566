import { backtestDays } from "./backtest.ts";
import { bidDay } from "./bid.ts";
import { forecastDays } from "./forecast.ts";
import { planDay } from "./plan.ts";
import { sizeDevice } from "./size.ts";
import { studyCase } from "./study.ts";

/** Every kind of run. The key is its Temporal workflow type, and the `kind` in its manifest. */
export const FLOWS = {
  plan: planDay,
  replan: planDay,
  bid: bidDay,
  forecast: forecastDays,
  backtest: backtestDays,
  size: sizeDevice,
  study: studyCase,
};

export type RunKind = keyof typeof FLOWS;
export type RequestOf<Kind extends RunKind> = Parameters<(typeof FLOWS)[Kind]>[1];
export type ResultOf<Kind extends RunKind> = Awaited<ReturnType<(typeof FLOWS)[Kind]>>;
