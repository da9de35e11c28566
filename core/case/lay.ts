import { filled, mean, range } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import { clockMinutes, dayHorizon, undatedHorizon } from "../series/horizon.ts";
import type { FileSeries, Resolved, SeriesSpec } from "../series/spec.ts";
import { isDated, withTariff } from "../series/tariff.ts";
import { isLearnt } from "../site/devices/uncertain.ts";
import { type Fault, refuse } from "./faults.ts";
import type { CaseSpec } from "./schema.ts";
import type { Case } from "./validate.ts";
import { devicesIn, type Located, localMicrogrids, mapSeries, seriesIn, uncertainIn } from "./walk.ts";

const HOURS_A_DAY = 24;
/** Besides 24 hours, lists of these lengths are one day by the clock: its half-hours or quarter-hours. */
const BY_CLOCK = [48, 96];
const LONGEST_HORIZON_HOURS = 7 * HOURS_A_DAY;

/** The values, one per step, of each series that comes from a file. */
export type FileValues = ReadonlyMap<SeriesSpec, number[]>;

export function isFromFile(source: SeriesSpec["source"]): source is FileSeries {
  return typeof source === "object" && !Array.isArray(source);
}

export function needsDay(spec: CaseSpec): boolean {
  return (
    localMicrogrids(spec).some((microgrid) => uncertainIn(microgrid).some(({ value }) => isLearnt(value))) ||
    localMicrogrids(spec).some((microgrid) =>
      [microgrid.value.grid, ...devicesIn(microgrid).map(({ value }) => value)].some(
        (part) => part && "outages" in part && part.outages,
      ),
    ) ||
    seriesIn(spec).some(({ value }) => isFromFile(value.source) || isDated(value.tariff))
  );
}

/** The steps of `day` or, with no day, as many as most arrays of the case have. */
export function horizonOf(source: Case, day: string | null): Horizon {
  const { timezone, stepMinutes } = source.spec;
  if (day !== null) return dayHorizon(day, timezone, stepMinutes);
  const arrays = seriesIn(source.spec).flatMap(({ path, value }) =>
    Array.isArray(value.source) ? [{ path, steps: value.source.length }] : [],
  );
  const votes = new Map<number, number>();
  for (const { steps } of arrays) votes.set(steps, (votes.get(steps) ?? 0) + 1);
  const [commonest] = arrays.sort((one, other) => (votes.get(other.steps) ?? 0) - (votes.get(one.steps) ?? 0));
  const steps = commonest?.steps ?? (HOURS_A_DAY * 60) / stepMinutes;
  if (steps * stepMinutes > LONGEST_HORIZON_HOURS * 60) {
    const cause = `has ${steps} values, but a plan covers at most ${LONGEST_HORIZON_HOURS} hours. Put longer series in a file.`;
    refuse(source, [{ path: commonest.path, cause }]);
  }
  return undatedHorizon(steps, timezone, stepMinutes);
}

/** A part of the case with one value per step in place of each series. */
export function layPart<Part>(source: Case, part: Located<Part>, horizon: Horizon, files: FileValues): Resolved<Part> {
  const minutes = clockMinutes(horizon);
  const faults: Fault[] = [];
  const laid = mapSeries(
    part.value,
    (series, path) => {
      const values = valuesOf(series, horizon, minutes) ?? files.get(series) ?? { cause: misfit(series, horizon) };
      const billed =
        series.tariff && Array.isArray(values)
          ? withTariff(values, series.tariff, horizon, source.spec.holidays)
          : values;
      if (Array.isArray(billed)) return billed;
      faults.push({ path, ...billed });
      return [];
    },
    part.path,
  );
  refuse(source, faults);
  return laid;
}

function valuesOf({ source }: SeriesSpec, horizon: Horizon, minutes: number[]): number[] | undefined {
  if (typeof source === "number") return filled(horizon.steps, source);
  if (!Array.isArray(source)) return undefined;
  if (source.length === horizon.steps) return [...source];
  const usualSteps = (HOURS_A_DAY * 60) / horizon.stepMinutes;
  // A list that is longer than the day's steps may as well be for several days.
  const isByClock = [...BY_CLOCK.filter((count) => count < usualSteps), HOURS_A_DAY, usualSteps].includes(
    source.length,
  );
  if (horizon.day === null || !isByClock) return undefined;
  const valueAt = (minute: number) => source[Math.floor((minute * source.length) / (HOURS_A_DAY * 60)) % source.length];
  return minutes.map((start) => {
    const byMinute = range(horizon.stepMinutes).map((minute) => valueAt(start + minute));
    return byMinute.every((value) => value === byMinute[0]) ? byMinute[0] : mean(byMinute);
  });
}

function misfit({ source }: SeriesSpec, { day, steps, stepMinutes }: Horizon): string {
  if (!Array.isArray(source)) return "comes from a file, which needs a day and a case that was opened from disk.";
  const count = `has ${source.length} values`;
  if (day !== null) {
    const advice = "Give one for each step, or 24 by clock hour.";
    return `${count}, but ${day} has ${steps} steps of ${stepMinutes} minutes. ${advice}`;
  }
  const isHourly = stepMinutes < 60 && [source.length, steps].includes(HOURS_A_DAY);
  return `${count}, but other series have ${steps}.${isHourly ? " Give --day to take 24 values by clock hour." : ""}`;
}
