import { range } from "../../numbers.ts";
import { TOLERANCE_KW } from "../balance/merit-order.ts";
import { Choice } from "./choice.ts";
import { between, blank, blend, placeAmong } from "./cost-to-go.ts";
import type { Curves } from "./curves.ts";
import { aligned, expectedCurves } from "./held.ts";
import type { StepValues, Task } from "./recursion.ts";
import { countsOf } from "./recursion.ts";

/** The store's gain in each scenario and step, as it acts on its values. A held one does the same in all. */
export function gainsUnder(task: Task, after: readonly StepValues[], startKwh: number, steps: number): number[][] {
  const { curves, peak, keeps, signalsKw, samples, isHeld } = task;
  const paths = signalsKw[0].length;
  const stores = range(isHeld ? 1 : paths).map(() => ({
    kwh: startKwh,
    soFarKw: peak?.soFarKw ?? 0,
    gainsKwh: [] as number[],
  }));
  const [choice, found] = [new Choice(), new Float64Array(1)];
  for (const step of range(steps)) {
    const { signalKw, tables } = after[step];
    const isCounted = peak?.counts(step) ?? false;
    const { peakKw } = tables[0];
    const capped: Curves[] = [];
    const within = (level: number): Curves => {
      capped[level] ??= (isCounted && peak?.curvesWithin?.(step, peakKw[level])) || curves[step];
      return capped[level];
    };
    const places = signalsKw[step].map((kw) => placeAmong(signalKw, kw));
    const sample = samples[step];
    const shared =
      isHeld &&
      blend(
        tables,
        countsOf(places, tables.length).map((count) => count / paths),
      );
    const weights = countsOf(sample.places, sample.scenarios.length).map((count) => count / paths);
    const table = shared || blank(tables[0]);
    stores.forEach((store, scenario) => {
      const place = places[scenario];
      if (!isHeld) between(table.cost, tables[Math.floor(place)].cost, tables[Math.ceil(place)].cost, place % 1);
      let best = { cost: Infinity, gainKwh: 0, meterKw: 0 };
      for (
        let level = Math.max(
          0,
          peakKw.findLastIndex((kw) => kw <= store.soFarKw),
        );
        level < peakKw.length;
        level++
      ) {
        if (isHeld)
          choice.set(expectedCurves(aligned(within(level)), weights, table, isCounted), level, table, level, Infinity);
        else
          choice.set(
            within(level),
            Math.round(sample.places[scenario]),
            table,
            level,
            isCounted ? Math.max(peakKw[level], store.soFarKw) : Infinity,
          );
        choice.costsFrom(Float64Array.of(store.kwh * keeps), found, 0);
        const [cost] = found;
        if (cost < best.cost) best = { cost, gainKwh: choice.gainKwh, meterKw: choice.meterKw };
        if (isHeld || !isCounted || choice.meterKw < peakKw[level] - TOLERANCE_KW) break;
      }
      store.kwh = store.kwh * keeps + best.gainKwh;
      store.soFarKw = peak?.endsPeriod(step) ? 0 : Math.max(store.soFarKw, isCounted && !isHeld ? best.meterKw : 0);
      store.gainsKwh.push(best.gainKwh);
    });
  }
  return range(paths).map((scenario) => stores[isHeld ? 0 : scenario].gainsKwh);
}
