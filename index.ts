/** Leeway as a library. docs/plan.md has an example. */

export type { SiteForecast } from "./activities/forecast/stages.ts";
export type { Progress } from "./activities/runtime/stage.ts";
export { writePlan } from "./activities/schedules/publish.ts";
export { type BidOptions, bidDay } from "./app/bid.ts";
export { bill } from "./app/bill.ts";
export { type BacktestOptions, backtest, type StudyOptions, study } from "./app/experiments.ts";
export { type ForecastOptions, forecastWind, type PlanOptions, planDay } from "./app/plan.ts";
export { type ReplanOptions, replan } from "./app/replan.ts";
export { type SizeOptions, size } from "./app/size.ts";
export { statement } from "./app/statement.ts";
export type { DayBids } from "./core/auction/day-bids.ts";
export type { Backtest, BacktestDay, Way, WaySummary } from "./core/backtest/result.ts";
export type { CaseInput } from "./core/case/index.ts";
export { FinalError, InfeasibleError, InputError } from "./core/errors.ts";
export type * from "./core/plan/plan.ts";
export type { ControlState, Lived, Measured } from "./core/plan/step.ts";
export type { Invoice, InvoiceMonth } from "./core/simulate/invoice.ts";
export type { Carbon, LineFlow, Prices, SolveSettings, TieLine } from "./core/site/problem.ts";
export type { MeasuredState } from "./core/site/state.ts";
export type { Candidate, Sizing } from "./core/sizing/result.ts";
export type { Statement } from "./core/statement/statement.ts";
export type { Study, StudyTables } from "./core/study/result.ts";
export type { WindOutlook } from "./core/study/wind-outlook.ts";
export { stepAnyPlan as step } from "./migrations/step.ts";
