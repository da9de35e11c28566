/**
 * A schedule's measurements in the store.
 *
 *     measurements/ID/DAY/HOUR-SEGMENT   up to 200 measurements of one hour, in UTC
 *     measurements/ID/DAY/means          what pruning leaves of those
 *     measurements/ID/service            when an operator took devices out of service and put them back
 *     measurements/ID/available          when the plant said so
 */
export { Journal } from "./journal.ts";
export { isMeans, isPruned, MeasurementReader, markOf } from "./reader.ts";
export { ServiceMarks } from "./service.ts";
