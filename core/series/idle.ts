import { located, quoted } from "./messages.ts";
import type { TimedSeries } from "./series.ts";

/** A load that falls further below zero than this share of the day's peak is a net meter's. */
const OF_LOAD = 0.02;
/** An inverter's or a turbine's own use is the same on a dull day, so it is set against the whole file's peak. */
const OF_OUTPUT = 0.1;

/** A day's power in kW, with 0 where an idle inverter or meter reads a little below that. */
export function withoutIdleDraw({ file, column, values }: TimedSeries, laid: number[], isLoad: boolean) {
  const lowest = Math.min(...laid);
  const peak = () => values.reduce((most, kw) => Math.max(most, kw || 0), 0);
  if (lowest >= 0 || -lowest > (isLoad ? OF_LOAD * Math.max(...laid) : OF_OUTPUT * peak())) return { laid, notes: [] };
  const note = located(file, null, `${quoted(column)} is just below zero in places; 0 is used there.`);
  return { laid: laid.map((kw) => Math.max(0, kw)), notes: [note] };
}
