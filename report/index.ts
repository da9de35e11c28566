export { renderPlanReport } from "./plan/index.ts";
