export { renderCompareReport } from "./backtest/compare.ts";
export { renderBacktestReport } from "./backtest/index.ts";
export { renderBidsReport } from "./bids/index.ts";
export { renderPlanReport } from "./plan/index.ts";
export { renderSizeReport } from "./size.ts";
export { renderStudyReport } from "./study/index.ts";
