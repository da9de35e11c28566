export { defaultDay, inlineCase, readSeries, resolveDay, resolveOwner } from "./day.ts";
export { checkWeather, loadHistory, loadRecord, loadWeather, planningMs } from "./history.ts";
export { measuredSeries, measuredWind } from "./measured.ts";
export { type CaseFile, inputFiles, openCase, openCaseAlone } from "./open.ts";
