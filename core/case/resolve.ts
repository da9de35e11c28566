import { filled, total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Resolved } from "../series/spec.ts";
import type { Market, Problem, TieLine, WindOutlook } from "../site/problem.ts";
import type { CaseDay, LocalMicrogrid } from "./day.ts";
import { describeFault, type Fault, refuse } from "./faults.ts";
import { ownersWithoutKeys } from "./keys.ts";
import { type FileValues, horizonOf, layPart } from "./lay.ts";
import { powerMistakes, priceMistakes } from "./likely-mistakes.ts";
import { disorderedWind, negativeSeries } from "./ranges.ts";
import { doubtfulWeather, missingPrices, parallelLines } from "./rules.ts";
import { type CaseSpec, isRemote, LEARNT_WORST_CASE_WEIGHT, type MicrogridSpec } from "./schema.ts";
import { type Case, validateCase } from "./validate.ts";
import { type Located, learnersOf, localMicrogrids } from "./walk.ts";
import { isLearnt } from "./wind-schema.ts";

type LaidMicrogrid = Located<Resolved<MicrogridSpec>>;

/** The problem of a case, given as an object, whose series are all inline and whose wind is given. */
export function problemOf(inlineCase: unknown, day: string | null = null): Problem {
  const source = validateCase({ data: inlineCase, place: () => "case" }, "case");
  const { name, market, microgrids, tieLines } = resolveCase(source, horizonOf(source, day), new Map());
  const complete = microgrids.flatMap((entry, index) => {
    if (!isRemote(entry) && !entry.learn) return [entry.microgrid];
    const cause = isRemote(entry) ? "is held by its owner" : "has wind to learn";
    refuse(source, [{ path: ["microgrids", index], cause: `${cause}, so it needs a whole run.` }]);
    return [];
  });
  return { name, market, microgrids: complete, tieLines };
}

/** Lays a whole case on a horizon and checks what can only be checked there. */
export function resolveCase(source: Case, horizon: Horizon, files: FileValues): CaseDay {
  const whole = { path: [], value: source.spec };
  refuse(source, missingPrices(source.spec));
  const laid = layPart(source, whole, horizon, files);
  const { errors, warnings } = priceMistakes(laid, horizon);
  refuse(source, [
    ...negativeSeries(whole, laid, horizon),
    ...errors,
    ...localMicrogrids(laid).flatMap((microgrid) => microgridFaults(microgrid, laid.tieLines, horizon)),
  ]);
  return {
    name: source.name,
    market: marketOf(laid, horizon),
    microgrids: laid.microgrids.map((value, index) =>
      isRemote(value) ? value : localMicrogrid(source, { path: ["microgrids", index], value }, horizon),
    ),
    tieLines: laid.tieLines,
    coordinatorKey: laid.coordinatorKey,
    warnings: [
      ...warnings,
      ...parallelLines(source.spec),
      ...ownersWithoutKeys(source.spec),
      ...doubtfulWeather(source.spec),
      ...unstatedWeight(laid, horizon),
    ].map((fault) => describeFault(source, fault)),
    notes: [],
  };
}

/** Lays one microgrid of an owner's own case on the coordinator's horizon. `tieLines` are the shared case's, if known. */
export function resolveMicrogrid(
  source: Case,
  part: Located<MicrogridSpec>,
  horizon: Horizon,
  files: FileValues,
  tieLines?: TieLine[],
): LocalMicrogrid {
  const laid = { path: part.path, value: layPart(source, part, horizon, files) };
  refuse(source, [...negativeSeries(part, laid.value, horizon), ...microgridFaults(laid, tieLines, horizon)]);
  return localMicrogrid(source, laid, horizon);
}

function microgridFaults(microgrid: LaidMicrogrid, tieLines: TieLine[] | undefined, horizon: Horizon): Fault[] {
  const lines = tieLines?.filter(({ from, to }) => [from, to].includes(microgrid.value.id));
  // Lines that are not known may carry all of the microgrid's power.
  const lineKw = lines ? total(lines.map(({ maxKw }) => maxKw)) : Number.POSITIVE_INFINITY;
  return [...disorderedWind(microgrid, horizon), ...powerMistakes(microgrid, lineKw)];
}

function marketOf(spec: Resolved<CaseSpec>, horizon: Horizon): Market {
  const { prices, carbon } = spec;
  const zero = filled(horizon.steps, 0);
  const dayAhead = prices.dayAhead ?? { buy: zero, sell: zero };
  const across = (pick: (buy: number, sell: number) => number) =>
    dayAhead.buy.map((buy, step) => pick(buy, dayAhead.sell[step]));
  return {
    horizon,
    currency: spec.currency,
    prices: {
      ...prices,
      dayAhead,
      // With no wind nothing is left to settle in real time, and at these prices no trade there can gain.
      realTime: prices.realTime ?? { buy: across(Math.max), sell: across(Math.min) },
      exchange: prices.exchange ?? across((buy, sell) => (buy + sell) / 2),
      gas: prices.gas ?? zero,
    },
    // With no growth all tiers are one line, whatever their width.
    carbon: { ...carbon, stepKg: carbon.stepKg ?? 1, gridKgPerKwh: carbon.gridKgPerKwh ?? zero },
    gasKwhPerM3: spec.gasKwhPerM3,
    worstCaseWeight: spec.objective.worstCaseWeight ?? (learnersOf(spec).length > 0 ? LEARNT_WORST_CASE_WEIGHT : 1),
  };
}

function unstatedWeight(spec: Resolved<CaseSpec>, horizon: Horizon): Fault[] {
  const mayLearn = horizon.day !== null && spec.microgrids.some(isRemote);
  if (spec.objective.worstCaseWeight !== undefined || learnersOf(spec).length > 0 || !mayLearn) return [];
  const cause = `is taken as 1, since this case learns no wind. If owners learn theirs, set it to ${LEARNT_WORST_CASE_WEIGHT}.`;
  return [{ path: ["objective", "worstCaseWeight"], cause }];
}

function localMicrogrid(source: Case, { path, value }: LaidMicrogrid, horizon: Horizon): LocalMicrogrid {
  const { wind, grid = { maxKw: 0, lockDirection: false }, ...rest } = value;
  const entry = { id: value.id, microgrid: { ...rest, grid }, place: source.place(path) };
  if (!wind) return entry;
  if (isLearnt(wind)) {
    const { history: _history, weather: _weather, ...learn } = wind;
    return { ...entry, learn };
  }
  const { forecast, lower, upper, planBelowForecast } = wind;
  const budgetHours = wind.budgetHours ?? (horizon.steps * horizon.stepMinutes) / 60;
  const outlook: WindOutlook = { forecast, lower, upper, budgetHours, planBelowForecast };
  return { ...entry, microgrid: { ...entry.microgrid, wind: outlook } };
}
