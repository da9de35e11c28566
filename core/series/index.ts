export { layHistory, withinCapacity } from "./history.ts";
export { addDays, clockHours, dayAt, dayHorizon, dayStartMs, daysFromTo, undatedHorizon } from "./horizon.ts";
export { type Grid, layOnGrid, layOnHorizon } from "./resample.ts";
export { summarise, type TimedSeries } from "./series.ts";
export { type Conversion, checkUnit, convertSeries } from "./units.ts";
export { formatInstant, Zone } from "./zone.ts";
