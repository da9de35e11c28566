import { filled, total } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Outlook } from "../series/outlook.ts";
import type { Resolved } from "../series/spec.ts";
import type { DeviceSpec } from "../site/devices/index.ts";
import { outsideOutages } from "../site/devices/outages.ts";
import { isLearnt } from "../site/devices/uncertain.ts";
import type { Market, Microgrid, Problem, TieLine } from "../site/problem.ts";
import { leastUnservedPrice, withoutSpread } from "../site/tariff.ts";
import { auctionOf } from "./auction-rules.ts";
import { billingOf } from "./billing.ts";
import { actualFaults, carrierFaults, deviceFaults, ruleFaults, sharedLimitFaults } from "./carriers.ts";
import type { CaseDay, LocalMicrogrid } from "./day.ts";
import { doubtfulSizes } from "./doubtful-sizes.ts";
import { describeFault, type Fault, refuse, valueAt } from "./faults.ts";
import { type FileValues, horizonOf, layPart } from "./lay.ts";
import { powerMistakes, priceMistakes } from "./likely-mistakes.ts";
import { netLoadOfDay } from "./net-meter.ts";
import { disorderedIntervals, seriesOutOfRange } from "./ranges.ts";
import { doubtfulWeather, excessiveCredit, missingPrices, parallelLines } from "./rules.ts";
import { type CaseSpec, isRemote, LEARNT_WORST_CASE_WEIGHT, type MicrogridSpec } from "./schema.ts";
import { type Case, validateCase } from "./validate.ts";
import { devicesIn, type Located, localMicrogrids, uncertainIn } from "./walk.ts";

type LaidMicrogrid = Located<Resolved<MicrogridSpec>>;

/** What a microgrid is checked against in the shared case: its lines, and the names of the common fuels. */
export interface Surroundings {
  tieLines: TieLine[];
  fuels: string[];
}

/** The problem of a case, given as an object, whose series are all inline and none of them learnt. */
export function problemOf(inlineCase: unknown, day: string | null = null): Problem {
  const source = validateCase({ data: inlineCase, place: () => "case" }, "case");
  const { name, market, microgrids, tieLines } = resolveCase(source, horizonOf(source, day), new Map());
  const complete = microgrids.flatMap((entry, index) => {
    if (!isRemote(entry) && entry.learnt.length === 0) return [entry.microgrid];
    const cause = isRemote(entry) ? "is held by its owner" : `has ${entry.learnt[0]} to learn`;
    refuse(source, [{ path: ["microgrids", index], cause: `${cause}, so it needs a whole run.` }]);
    return [];
  });
  return { name, market, microgrids: complete, tieLines };
}

/** Lays a whole case on a horizon and checks what can only be checked there. */
export function resolveCase(source: Case, horizon: Horizon, files: FileValues): CaseDay {
  const whole = { path: [], value: source.spec };
  const laid = layPart(source, whole, horizon, files);
  const { errors, warnings } = priceMistakes(laid, horizon);
  const locals = localMicrogrids(laid);
  const group = { tieLines: laid.tieLines, fuels: Object.keys(laid.fuels ?? {}) };
  // A site without a grid can take up its errors only over its lines.
  const isMember = (id: string): boolean => locals.some(({ value }) => value.id === id && !value.grid);
  refuse(source, [...seriesOutOfRange(whole, laid, horizon), ...locals.flatMap((one) => deviceFaults(one, horizon))]);
  refuse(source, [...missingPrices(laid, horizon), ...tooFrequent(laid), ...excessiveCredit(laid)]);
  refuse(source, [...errors, ...locals.flatMap((microgrid) => microgridFaults(microgrid, group, horizon))]);
  const market = marketOf(laid, horizon);
  const microgrids = laid.microgrids.map((value, index) =>
    isRemote(value) ? value : localMicrogrid(source, { path: ["microgrids", index], value }, horizon),
  );
  // A site's peak also falls when a neighbour that it feeds is cut off.
  const linked = microgrids
    .flatMap((entry) => (isRemote(entry) ? [] : entry.microgrid))
    .filter(({ id }) => laid.tieLines.some(({ from, to }) => [from, to].includes(id)));
  const unserved = Math.max(market.prices.unserved, ...linked.map((site) => leastUnservedPrice(site, horizon)));
  return {
    name: source.name,
    market: {
      ...market,
      prices: { ...market.prices, unserved },
      ...(laid.auction && { auction: auctionOf(source.spec, laid) }),
      ...(valueAt(source.data, ["prices", "unserved"]) !== undefined && { isUnservedPriced: true }),
    },
    microgrids,
    tieLines: laid.tieLines.map((line) =>
      line.responds === undefined && [line.from, line.to].some(isMember) ? { ...line, responds: true } : line,
    ),
    coordinatorKey: laid.coordinatorKey,
    warnings: [
      ...warnings,
      ...doubtfulSizes(laid, source.data),
      ...parallelLines(source.spec),
      ...doubtfulWeather(source.spec),
      ...unstatedWeight(laid, horizon),
    ].map((fault) => describeFault(source, fault)),
    notes: [],
  };
}

/** Lays one microgrid of an owner's own case on the coordinator's horizon. */
export function resolveMicrogrid(
  source: Case,
  part: Located<MicrogridSpec>,
  horizon: Horizon,
  files: FileValues,
  group?: Surroundings,
): LocalMicrogrid {
  const laid = { path: part.path, value: layPart(source, part, horizon, files) };
  const fuels = layPart(source, { path: ["fuels"], value: source.spec.fuels }, horizon, files);
  if (fuels) laid.value.fuels = { ...fuels, ...laid.value.fuels };
  refuse(source, [...seriesOutOfRange(part, laid.value, horizon), ...deviceFaults(laid, horizon)]);
  refuse(source, microgridFaults(laid, group, horizon));
  return localMicrogrid(source, laid, horizon);
}

function microgridFaults(microgrid: LaidMicrogrid, group: Surroundings | undefined, horizon: Horizon): Fault[] {
  const lines = group?.tieLines.filter(({ from, to }) => [from, to].includes(microgrid.value.id));
  // Lines that are not known may carry all of the microgrid's power.
  const lineKw = lines ? total(lines.map(({ maxKw }) => maxKw)) : Number.POSITIVE_INFINITY;
  const fuels = group && [...group.fuels, ...Object.keys(microgrid.value.fuels ?? {})];
  return [
    ...disorderedIntervals(microgrid, horizon),
    ...ruleFaults(microgrid),
    ...sharedLimitFaults(microgrid, horizon),
    ...actualFaults(microgrid),
    ...(fuels ? carrierFaults(microgrid, horizon, fuels) : []),
    ...powerMistakes(microgrid, lineKw),
    ...netLoadOfDay(microgrid),
  ];
}

export function marketOf(spec: Resolved<CaseSpec>, horizon: Horizon): Market {
  const { prices, carbon } = spec;
  const zero = filled(horizon.steps, 0);
  const dayAhead = prices.dayAhead ?? { buy: zero, sell: zero };
  return {
    horizon,
    currency: spec.currency,
    prices: {
      ...prices,
      dayAhead,
      realTime: prices.realTime ?? withoutSpread(dayAhead),
      exchange: prices.exchange ?? dayAhead.buy.map((buy, step) => (buy + dayAhead.sell[step]) / 2),
      gas: prices.gas ?? zero,
    },
    isFirm: prices.realTime !== undefined,
    fuels: spec.fuels ?? {},
    // With no growth all tiers are one line, whatever their width.
    carbon: {
      ...carbon,
      stepKg: carbon.stepKg ?? 1,
      gridKgPerKwh: carbon.gridKgPerKwh ?? zero,
      ...(!carbon.gridKgPerKwh && { isGridUnknown: true }),
    },
    gasKwhPerM3: spec.gasKwhPerM3,
    ...(spec.intraday && { intraday: spec.intraday }),
    worstCaseWeight: spec.objective.worstCaseWeight ?? (learnsAny(spec) ? LEARNT_WORST_CASE_WEIGHT : 1),
  };
}

function unstatedWeight(spec: Resolved<CaseSpec>, horizon: Horizon): Fault[] {
  const mayLearn = horizon.day !== null && spec.microgrids.some(isRemote);
  if (spec.objective.worstCaseWeight !== undefined || learnsAny(spec) || !mayLearn) return [];
  const cause = `is taken as 1, since this case learns nothing. If owners learn their series, set it to ${LEARNT_WORST_CASE_WEIGHT}.`;
  return [{ path: ["objective", "worstCaseWeight"], cause }];
}

function tooFrequent({ intraday, stepMinutes }: Resolved<CaseSpec>): Fault[] {
  if (!intraday || intraday.everyMinutes >= stepMinutes) return [];
  const cause = `is ${intraday.everyMinutes}, but a step lasts ${stepMinutes} minutes. Raise it, or shorten stepMinutes.`;
  return [{ path: ["intraday", "everyMinutes"], cause }];
}

function learnsAny(spec: Resolved<CaseSpec>): boolean {
  return localMicrogrids(spec).some((microgrid) => uncertainIn(microgrid).some(({ value }) => isLearnt(value)));
}

function localMicrogrid(source: Case, laid: LaidMicrogrid, horizon: Horizon): LocalMicrogrid {
  const { id, grid, inverters, prices, fuels, gasMaxM3PerHour, carbonAllowanceKg, rule } = laid.value;
  const uncertain = uncertainIn(laid);
  const wholeHours = (horizon.steps * horizon.stepMinutes) / 60;
  const given = uncertain.flatMap(({ series, value }): [string, Outlook][] => {
    if (!("lower" in value)) return [];
    const { forecast, lower, upper, budgetHours = wholeHours } = value;
    return [[series, { forecast, lower, upper, budgetHours }]];
  });
  const loads = Object.entries(laid.value.load).map(([carrier, load]) => [
    carrier,
    Array.isArray(load) ? load : "forecast" in load ? load.forecast : filled(horizon.steps, 0),
  ]);
  // What is believed of an uncertain device stands in its outlook alone. Its readings are judged against its rating.
  const devices = devicesIn(laid).map(({ value }) => {
    if (!("planBelowForecast" in value)) return value;
    const { id, kind, planBelowForecast, capacityKw } = value;
    return { id, kind, planBelowForecast, ...(capacityKw && { capacityKw }) } as DeviceSpec;
  });
  const limitKw = filled(horizon.steps, grid?.maxKw ?? 0);
  const { lockDirection = false, exportFrom } = grid ?? {};
  const { peakCharges, terms } = billingOf(source, laid);
  const [maxBuyKw, maxSellKw] = [grid?.maxBuyKw, grid?.maxSellKw].map((kw) =>
    outsideOutages(kw ?? limitKw, grid?.outages, horizon),
  );
  // A reserve is kept for the steps in which the grid is out.
  const spendable = (spec: DeviceSpec): DeviceSpec =>
    grid && "reserveShare" in spec && spec.reserveShare
      ? { ...spec, reserveShare: spec.reserveShare.map((share, step) => (maxBuyKw[step] > 0 ? share : 0)) }
      : spec;
  const microgrid: Microgrid = {
    id,
    load: Object.fromEntries(loads),
    devices: devices.map(spendable),
    outlooks: Object.fromEntries(given),
    grid: {
      maxBuyKw,
      maxSellKw,
      lockDirection,
      ...(exportFrom && { exportFrom }),
      ...(peakCharges && { peakCharges }),
    },
    ...(terms && { terms }),
    ...(inverters && { inverters }),
    ...(prices && { prices }),
    ...(fuels && { fuels }),
    ...(gasMaxM3PerHour !== undefined && { gasMaxM3PerHour }),
    carbonAllowanceKg,
    ...(rule && { rule }),
  };
  const learnt = uncertain.filter(({ value }) => isLearnt(value)).map(({ series }) => series);
  return { id, microgrid, learnt, place: source.place(laid.path) };
}
