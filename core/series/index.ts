export { type Conversion, convertSeries } from "./convert.ts";
export { layHistory, withinCapacity } from "./history.ts";
export { addDays, clockHours, dayAt, dayHorizon, dayStartMs, daysFromTo, undatedHorizon } from "./horizon.ts";
export { type Grid, layOnGrid, layOnHorizon } from "./resample.ts";
export { summarise, type TimedSeries } from "./series.ts";
export { checkUnit } from "./units.ts";
export { inUnitOfHistory } from "./weather-units.ts";
export { formatInstant, Zone } from "./zone.ts";
