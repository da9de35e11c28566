/** A series on one day as it is settled. */
export interface Came {
  kw: number[];
  /** False where `kw` was filled in. */
  isMeasured: boolean[];
}

export const FILLING_RULE =
  "A step without a measurement lies on the straight line between that day's nearest measured steps, or takes " +
  "the nearest one at either end of the day; a series with none on a day takes Leeway's forecast.";

/** Follows `FILLING_RULE`. */
export function fillGaps(measuredKw: readonly (number | null)[], forecastKw: readonly number[]): Came {
  let before = -1;
  let after = -1;
  const kw = forecastKw.map((forecast, step) => {
    if (after < step) for (after = step; measuredKw[after] === null; ) after++;
    if (after === step) before = step;
    const [from, to] = [measuredKw[before], measuredKw[after]];
    if (typeof from !== "number" || typeof to !== "number" || before === after) return from ?? to ?? forecast;
    return from + ((to - from) * (step - before)) / (after - before);
  });
  return { kw, isMeasured: forecastKw.map((_, step) => typeof measuredKw[step] === "number") };
}
