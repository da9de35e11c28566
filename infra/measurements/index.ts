/**
 * A schedule's measurements in the store.
 *
 *     measurements/ID/DAY/HOUR-SEGMENT   up to 200 measurements of one hour, in UTC
 *     measurements/ID/service            when devices went out of service and came back
 */
export { Journal } from "./journal.ts";
export { MeasurementReader } from "./reader.ts";
