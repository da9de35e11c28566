import type { ArtifactRef } from "../core/artifact.ts";
import type { Way } from "../core/backtest/result.ts";
import type { Named } from "../core/sizing/resize.ts";
import { type Finance, NONE, nameSize, type Size, type Sized } from "../core/sizing/result.ts";
import type { Asked } from "../core/sizing/search.ts";
import type { Backtesting, BacktestRequest } from "./backtest.ts";
import { beginBacktest, endBacktest, isSimulated, prepareNext, simulateDays } from "./backtest.ts";
import type { Engine } from "./engine.ts";
import type { TriedSize } from "./stages/size.ts";

export interface SizeRequest extends Omit<BacktestRequest, "ways"> {
  way: Way;
  named: Named;
  sized: Sized;
  asked: Asked;
  /** The sizes of the first round. */
  sizes: Size[];
  finance: Finance;
}

/** Where a sizing stands. */
export interface SizingState {
  tried: TriedSize[];
  round: { size: Size; inputs: ArtifactRef; state: Backtesting }[];
}

/** Backtests each size as `backtestDays` does, a round of them side by side. They share their models and forecasts. */
export async function sizeDevice(
  engine: Engine<SizingState>,
  request: SizeRequest,
  resume?: SizingState,
): Promise<{ sizing: ArtifactRef }> {
  const activities = engine.activities();
  const { runId, way, named, sized, asked, finance } = request;
  const requestOf = ({ size, inputs }: { size: Size; inputs: ArtifactRef }): BacktestRequest => ({
    ...{ runId, casePath: request.casePath, inputs, from: request.from, to: request.to, seed: request.seed },
    ...{ settings: request.settings, retrainDays: request.retrainDays, ways: [way] },
    label: `size: ${nameSize(size)}`,
  });
  const begin = async (sizes: readonly Size[], periods?: Backtesting["periods"]) => {
    const round: SizingState["round"] = [];
    for (const size of sizes) {
      const inputs = await activities.resizeCase({ inputs: request.inputs, named, size });
      const state = await beginBacktest(activities, requestOf({ size, inputs }), periods ?? round[0]?.state.periods);
      round.push({ size, inputs, state });
    }
    return round;
  };
  const sizing = resume ?? { tried: [], round: await begin([NONE, ...request.sizes]) };
  for (;;) {
    const { tried, round } = sizing;
    while (!isSimulated(round[0].state)) {
      await engine.checkpoint(sizing);
      // One by one, so that each finds what the first has learnt. Meanwhile those before it are simulated.
      let prepared = Promise.resolve();
      await Promise.all(
        round.map((one) => {
          prepared = prepared.then(() => prepareNext(activities, requestOf(one), one.state));
          return prepared.then(() => simulateDays(activities, requestOf(one), one.state));
        }),
      );
    }
    for (const one of round)
      tried.push({ size: one.size, backtest: await endBacktest(activities, requestOf(one), one.state) });
    const appraised = await activities.appraiseSizes({ terms: { ...finance, runId, way, sized }, asked, tried });
    if (appraised.next.length === 0) return { sizing: appraised.sizing };
    sizing.round = await begin(appraised.next, round[0].state.periods);
  }
}
