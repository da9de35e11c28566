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
  const known = measuredKw.flatMap((kw, step) => (kw === null ? [] : [{ step, kw }]));
  const kw = forecastKw.map((forecast, step) => {
    const before = known.findLast((point) => point.step <= step);
    const after = known.find((point) => point.step >= step);
    if (!before || !after || before === after) return (before ?? after)?.kw ?? forecast;
    return before.kw + ((after.kw - before.kw) * (step - before.step)) / (after.step - before.step);
  });
  return { kw, isMeasured: forecastKw.map((_, step) => known.some((point) => point.step === step)) };
}
