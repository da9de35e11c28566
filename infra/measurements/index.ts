/**
 * A schedule's measurements in the store.
 *
 *     measurements/ID/DAY/HOUR-SEGMENT   up to 200 measurements of one hour, in UTC
 *     measurements/ID/DAY/means          what pruning leaves of those
 *     measurements/ID/service            when devices went out of service and came back
 */
export { Journal } from "./journal.ts";
export { keepMeans } from "./means.ts";
export { MeasurementReader } from "./reader.ts";
