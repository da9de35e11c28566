export { defaultDay, inlineCase, resolveDay, resolveOwner } from "./day.ts";
export { type CaseFile, inputFiles, openCase } from "./open.ts";
export { loadWeather, loadWindHistory, measuredWind } from "./wind.ts";
