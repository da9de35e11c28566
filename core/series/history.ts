import { InputError } from "../errors.ts";
import { clamp } from "../numbers.ts";
import { dayAt, dayStartMs } from "./horizon.ts";
import { counted, fileError, located, option, quoted } from "./messages.ts";
import { type Grid, layOnGrid, spanOf } from "./resample.ts";
import { atEntry, type TimedSeries } from "./series.ts";
import { MINUTE_MS } from "./zone.ts";

/** A straight line still resembles the wind over this long. */
const LONGEST_FILLED_GAP_MINUTES = 180;
/** An idle turbine draws a little power and a gust lifts it a little above its rating; more is a faulty reading. */
const CAPACITY_TOLERANCE = 0.1;
/** When more readings than this are far too high, the unit or the capacity is wrong, not the meter. */
const MOST_FAULTY_SHARE = 0.05;

export interface HistoryOptions {
  stepMinutes: number;
  /** The grid starts at a midnight of this zone. */
  timezone: string;
  /** Nothing from this instant on is used, not even to fill a gap. */
  untilMs?: number;
}

export interface History extends Grid {
  /** In the order given. NaN marks a gap too long to fill. */
  columns: { name: string; values: Float64Array; filledSteps: number; missingSteps: number }[];
  /** The columns' own notes, and the count of gaps. */
  notes: string[];
  /** The columns' own warnings. */
  warnings: string[];
}

/** Lays columns on one grid that spans the first of them, and bridges gaps of up to three hours. */
export function layHistory(columns: readonly TimedSeries[], options: HistoryOptions): History {
  const { stepMinutes, timezone, untilMs = Number.POSITIVE_INFINITY } = options;
  const yearless = columns.find(({ profileYear }) => profileYear !== undefined);
  if (yearless)
    throw fileError(yearless.file, null, `A history needs dates, and this file names no year. Set ${option("year")}.`);
  const span = spanOf(columns[0]);
  const startMs = dayStartMs(dayAt(span.startMs, timezone), timezone);
  const stepsTo = (instant: number) => (instant - startMs) / (stepMinutes * MINUTE_MS);
  const steps = Math.max(0, Math.min(Math.ceil(stepsTo(span.endMs)), Math.floor(stepsTo(untilMs))));
  const grid = { startMs, stepMinutes, steps };
  const notes = new Set(columns.flatMap((series) => series.notes));
  const laid = columns.map((series) => {
    const values = layOnGrid(series, grid);
    const filledSteps = bridgeGaps(values, LONGEST_FILLED_GAP_MINUTES / stepMinutes);
    const missingSteps = values.filter(Number.isNaN).length;
    if (filledSteps + missingSteps > 0) {
      const text = `${counted(filledSteps, "step")} in short gaps filled, ${counted(missingSteps, "step")} left out`;
      notes.add(located(series.file, null, `${quoted(series.column)}: ${text}.`));
    }
    return { name: series.column, values, filledSteps, missingSteps };
  });
  const warnings = [...new Set(columns.flatMap((series) => series.warnings))];
  return { ...grid, columns: laid, notes: [...notes], warnings };
}

/** Draws a line across each run of at most `mostSteps` NaNs between two values. Returns how many it replaced. */
function bridgeGaps(values: Float64Array, mostSteps: number): number {
  let filledSteps = 0;
  let known = -1;
  values.forEach((value, step) => {
    if (Number.isNaN(value)) return;
    if (known >= 0 && step - known - 1 <= mostSteps) {
      for (let inside = known + 1; inside < step; inside++, filledSteps++) {
        values[inside] = values[known] + ((value - values[known]) * (inside - known)) / (step - known);
      }
    }
    known = step;
  });
  return filledSteps;
}

/** Whether a plant of this capacity could have given this reading. A gap is no impossible reading. */
export function isPossible(kw: number, capacityKw: number): boolean {
  const slackKw = CAPACITY_TOLERANCE * capacityKw;
  return !(kw < -slackKw || kw > capacityKw + slackKw);
}

/** Measured power in kW, kept within 0 and `capacityKw`: near misses are clipped, impossible values become gaps. */
export function withinCapacity(series: TimedSeries, capacityKw: number): TimedSeries {
  const { values } = series;
  const isImpossible = (kw: number) => !isPossible(kw, capacityKw);
  const isClipped = (kw: number) => (kw < 0 || kw > capacityKw) && !isImpossible(kw);
  const faulty = values.filter(isImpossible);
  const limits = `0 to ${capacityKw.toLocaleString("en-GB")} kW`;
  if (faulty.length > MOST_FAULTY_SHARE * values.filter(Number.isFinite).length) {
    const worstKw = faulty.reduce((worst, kw) => (Math.abs(kw) > Math.abs(worst) ? kw : worst));
    const text =
      `${quoted(series.column)} reaches ${worstKw.toLocaleString("en-GB")} kW, and has ` +
      `${counted(faulty.length, "value")} far outside ${limits}. Check \`unit\` and \`capacityKw\`.`;
    throw new InputError(atEntry(series, values.indexOf(worstKw), text));
  }
  const noteOn = (isCounted: (kw: number) => boolean, text: string) => {
    const count = values.filter(isCounted).length;
    const what = `${quoted(series.column)} has ${counted(count, "value")} ${text}.`;
    return count === 0 ? [] : [atEntry(series, values.findIndex(isCounted), what)];
  };
  return {
    ...series,
    values: values.map((kw) => (isImpossible(kw) ? Number.NaN : clamp(kw, 0, capacityKw))),
    notes: [
      ...series.notes,
      ...noteOn(isClipped, `just outside ${limits} (negative or above capacity), set to the limit`),
      ...noteOn(isImpossible, `far outside ${limits}, dropped as impossible`),
    ],
  };
}
