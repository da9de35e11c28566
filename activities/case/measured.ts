/** The measured power of a learnt series. */

import { refuse } from "../../core/case/faults.ts";
import { isFromFile } from "../../core/case/lay.ts";
import { type LearntSeries, learntSeriesNamed } from "../../core/case/learnt.ts";
import { netLoad } from "../../core/case/net-meter.ts";
import { microgridById } from "../../core/case/validate.ts";
import { devicesIn } from "../../core/case/walk.ts";
import { asOfToday, declaredFaults, excludedTimes, undeclaredChange } from "../../core/forecast/declared-faults.ts";
import type { SeriesHistory } from "../../core/forecast/types.ts";
import { isPossible } from "../../core/series/history.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { layOnGrid, type TimedSeries, withinCapacity } from "../../core/series/index.ts";
import { DAY_MS } from "../../core/series/zone.ts";
import { isLearnt } from "../../core/site/devices/uncertain.ts";
import { withMeasurements } from "./additions.ts";
import { blaming, columnAt } from "./columns.ts";
import type { CaseFile } from "./open.ts";

/**
 * The power in kW that came in each step of a horizon with dates; null where it was not measured or is impossible.
 * What an idle turbine draws is kept, since the meter sees it.
 */
export async function measuredSeries(
  file: CaseFile,
  id: string,
  series: string,
  horizon: Pick<Horizon, "times" | "stepMinutes" | "steps">,
): Promise<(number | null)[]> {
  const learnt = learntSeriesNamed(file, { id, series });
  const power = possibleOnly(await measuredPower(file, learnt), largestKw(learnt));
  const laid = layOnGrid(power, { ...horizon, startMs: Date.parse(horizon.times?.[0] ?? "") });
  return Array.from(laid, (kw) => (Number.isNaN(kw) ? null : kw));
}

/** The same for wind, within 0 and its capacity. */
export async function measuredWind(file: CaseFile, id: string, horizon: Horizon): Promise<(number | null)[]> {
  const mostKw = largestKw(learntSeriesNamed(file, { id, series: "wind" })) ?? Infinity;
  const measured = await measuredSeries(file, id, "wind", horizon);
  return measured.map((kw) => kw && Math.min(Math.max(kw, 0), mostKw));
}

/** What may teach a model at an instant, in kW of today's plant. Power that does not fit the capacity is refused. */
export async function powerToLearn(file: CaseFile, learnt: LearntSeries, untilMs: number): Promise<TimedSeries> {
  const power = await knownPower(file, learnt, untilMs);
  const { capacityKw } = learnt.value;
  if (capacityKw === undefined) return power;
  const path = [...learnt.path, "history"];
  refuse(
    file,
    undeclaredChange(power, capacityKw, file.spec.timezone).map((cause) => ({ path, cause })),
  );
  return blaming(file, path, () => withinCapacity(power, capacityKw));
}

/** The same for a forecast. Each reading is judged alone, so that no later one can change what an earlier one means. */
export async function powerToHeed(file: CaseFile, learnt: LearntSeries, untilMs: number): Promise<TimedSeries> {
  return possibleOnly(await knownPower(file, learnt, untilMs), learnt.value.capacityKw);
}

/** Refuses a load's history that mirrors the power of its site's own sun or wind, as far as files hold that. */
export async function refuseNetMeter(file: CaseFile, { id }: LearntSeries, load: SeriesHistory): Promise<void> {
  const microgrid = microgridById(file, id);
  const { startsMs, stepMinutes, power: loadKw } = load;
  const grid = { startMs: startsMs[0], stepMinutes, steps: startsMs.length };
  for (const { path, value } of devicesIn(microgrid)) {
    const source = "forecast" in value ? value.forecast.source : undefined;
    const supply = isLearnt(value)
      ? await measuredPower(file, learntSeriesNamed(file, { id, series: value.id }))
      : source &&
        isFromFile(source) &&
        (await columnAt(file, [...path, "forecast"], source, { ...source, quantity: "power" }));
    if (!supply) continue;
    refuse(file, netLoad(microgrid, value.id, { loadKw, supplyKw: layOnGrid(supply, grid), lag: 1440 / stepMinutes }));
  }
}

/** The times that the case declares not to show the series itself. */
export async function timesLeftOut(file: CaseFile, { path, value }: LearntSeries) {
  const column = value.history.excludeWhen;
  const flagged = column && { ...value.history, column };
  const flags = flagged ? await columnAt(file, [...path, "history"], flagged, { quantity: "weather" }) : undefined;
  return excludedTimes(value, file.spec.timezone, flags);
}

/** The readings that had ended by an instant, less those that the case excludes. */
async function knownPower(file: CaseFile, learnt: LearntSeries, untilMs: number): Promise<TimedSeries> {
  const path = [...learnt.path, "history"];
  const { timezone } = file.spec;
  refuse(
    file,
    declaredFaults(learnt.value, timezone).map(({ field, cause }) => ({ path: [...path, ...field], cause })),
  );
  const power = await measuredPower(file, learnt);
  const { values } = asOfToday(power, learnt.value, timezone, await timesLeftOut(file, learnt));
  const hasEnded = (entry: number) => power.ends[entry] + power.shiftDays * DAY_MS <= untilMs;
  return { ...power, values: values.map((kw, entry) => (hasEnded(entry) ? kw : Number.NaN)) };
}

/** The one place where a history's measurements are read. */
async function measuredPower(file: CaseFile, learnt: LearntSeries): Promise<TimedSeries> {
  const { history, capacityKw } = learnt.value;
  const read = await columnAt(file, [...learnt.path, "history"], history, {
    ...history,
    quantity: "power",
    capacityKw,
  });
  return withMeasurements(file, learnt, read);
}

function possibleOnly(power: TimedSeries, capacityKw: number | undefined): TimedSeries {
  if (capacityKw === undefined) return power;
  return { ...power, values: power.values.map((kw) => (isPossible(kw, capacityKw) ? kw : Number.NaN)) };
}

function largestKw({ value: { capacityKw, history } }: LearntSeries): number | undefined {
  return capacityKw && Math.max(capacityKw, ...(history.earlierCapacities ?? []).map((each) => each.capacityKw));
}
