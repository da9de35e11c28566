/** From the backtests of some sizes to what each is worth. */

import { type Backtest, WAY_LABELS, type Way } from "../backtest/result.ts";
import { netCost } from "../backtest/summary.ts";
import { periodOf, runsOf } from "../contracts/bill.ts";
import { nameAmount, range, tidy, total } from "../numbers.ts";
import { addMonths } from "../series/periods.ts";
import { DAY_MS } from "../series/zone.ts";
import type { Candidate, Finance, Size, Sized, Sizing } from "./result.ts";
import { earnedIn, nameSize, topOf } from "./result.ts";
import { scaleOf } from "./search.ts";

const YEAR_DAYS = 365;
/** With so many weeks, their savings are the sample, since one day's hangs on the day before. */
const LEAST_WEEKS = 4;

export interface Tried {
  size: Size;
  backtest: Backtest;
}

export interface Appraising extends Finance {
  runId: string;
  way: Way;
  sized: Sized;
}

/** `none` is the backtest without the device. */
export function appraiseSizes(
  { sized, way, runId, ...finance }: Appraising,
  none: Backtest,
  tried: readonly Tried[],
): Sizing {
  const { name, currency, from, to } = none;
  const days = none.days.length;
  const candidates = tried
    .map((one) => candidateOf(one, none, way, sized, finance))
    .sort((one, other) => one.capacityKwh - other.capacityKwh || one.maxKw - other.maxKw);
  const top = topOf(candidates);
  const best = top.netPresentValue > 0 ? top : null;
  const isScaled = days < YEAR_DAYS;
  const scales = candidates.map(scaleOf);
  const edge = [Math.min(...scales), Math.max(...scales)].indexOf(scaleOf(top));
  const { pricePerKwh, pricePerKw, years, rate } = finance;
  return {
    ...{ formatVersion: 1, runId, name, currency, microgrid: sized.microgrid, device: sized.device, way },
    ...{ from, to, days, isScaled, pricePerKwh, pricePerKw, years, rate },
    verdict:
      verdictOn(top, sized, currency, years) + (isScaled ? ` That is scaled up from ${days} days to a year.` : ""),
    best,
    none: billOf(none, way),
    candidates,
    method: [
      `Each size, and the site without ${sized.device}, was backtested on the same days as "${WAY_LABELS[way]}". A saving is the difference of their bills, plus the value of what stores have gained by the end.`,
      `The saving is taken to stay the same for ${years} years, and is discounted at ${nameAmount(100 * rate)} % a year from each year's end. Ageing, upkeep and tax are not counted.`,
      "A range is two standard errors either way, from how the saving changes between neighbouring weeks, or days, and between the periods of a demand charge.",
      ...(sized.peakPeriod === "day"
        ? []
        : [`A saving on demand charges counts once for each ${sized.peakPeriod} that the days touch.`]),
    ],
    warnings: [
      ...(isScaled
        ? [
            `The yearly figures are scaled up from ${days} of ${YEAR_DAYS} days. Other seasons may save more or less than any range here. Try a whole year before you buy.`,
          ]
        : []),
      ...(sized.peakPeriod !== "day" && days < 7 * LEAST_WEEKS
        ? [
            `These days are part of a ${sized.peakPeriod}, and Leeway plans for the peak of all of it. Try whole months.`,
          ]
        : []),
      ...(best && edge >= 0 && new Set(scales).size > 1
        ? [
            `The best size is the ${edge ? "largest" : "smallest"} that was tried, so a ${edge ? "larger" : "smaller"} one may be better.`,
          ]
        : []),
      ...new Set([none, ...tried.map(({ backtest }) => backtest)].flatMap(({ warnings }) => warnings)),
    ],
  };
}

function candidateOf({ size, backtest }: Tried, none: Backtest, way: Way, sized: Sized, finance: Finance): Candidate {
  const { pricePerKwh, pricePerKw, years, rate } = finance;
  const { mean, onPeak, error } = yearlySaving(none, backtest, way, sized.peakPeriod);
  const capitalCost = tidy(size.capacityKwh * pricePerKwh + size.maxKw * pricePerKw);
  const annuity = rate > 0 ? (1 - (1 + rate) ** -years) / rate : years;
  const [low, savingPerYear, high] = [-2, 0, 2].map((errors) => tidy(mean + errors * error));
  const paybackOf = (saving: number): number | null => (saving > 1e-6 ? tidy(capitalCost / saving) : null);
  const presentValue = (saving: number): number => tidy(saving * annuity - capitalCost);
  const saving = tidy(total(none.days.map((day, at) => netCost(day, way) - netCost(backtest.days[at], way))));
  return {
    ...{ ...size, ...billOf(backtest, way), saving, savingPerYear, peakPerYear: tidy(onPeak), capitalCost },
    paybackYears: paybackOf(savingPerYear),
    netPresentValue: presentValue(savingPerYear),
    ranges: {
      savingPerYear: { low, high },
      paybackYears: { low: paybackOf(high), high: paybackOf(low) },
      netPresentValue: { low: presentValue(low), high: presentValue(high) },
    },
  };
}

function billOf({ summary }: Backtest, way: Way): Pick<Candidate, "bill" | "parts"> {
  const { cost, parts } = summary[way] as NonNullable<Backtest["summary"][Way]>;
  return { bill: cost, parts };
}

/**
 * A few days pay a whole period's demand charge, so that part is scaled by the periods that they touch. What a store
 * holds at the end is credited, since filling it once is no yearly cost.
 */
function yearlySaving(none: Backtest, own: Backtest, way: Way, period: Sized["peakPeriod"]) {
  const days = none.days.map((one, at) => {
    const peak = period === "day" ? 0 : (one.parts[way]?.peak ?? 0) - (own.days[at].parts[way]?.peak ?? 0);
    return { key: periodOf(one.day, period), peak, rest: netCost(one, way) - netCost(own.days[at], way) - peak };
  });
  const periods = runsOf(range(days.length), (at) => days[at].key);
  const [first, last] = [days[0].key, days[days.length - 1].key];
  const touchedDays =
    period === "month"
      ? (Date.parse(addMonths(last, 1)) - Date.parse(first)) / DAY_MS
      : periods.length * (period === "year" ? YEAR_DAYS : 1);
  const length = days.length >= 7 * LEAST_WEEKS ? 7 : 1;
  const blocks = runsOf(range(days.length), (at) => Math.floor(at / length)).filter((run) => run.length === length);
  const sums = (runs: number[][], part: "peak" | "rest") => runs.map((run) => total(run.map((at) => days[at][part])));
  const [byDays, byPeriods] = [YEAR_DAYS / days.length, YEAR_DAYS / touchedDays];
  const onPeak = byPeriods * total(days.map(({ peak }) => peak));
  return {
    mean: byDays * total(days.map(({ rest }) => rest)) + onPeak,
    onPeak,
    error: Math.hypot(
      (YEAR_DAYS / length / blocks.length) * errorOfSum(sums(blocks, "rest")),
      byPeriods * errorOfSum(sums(periods, "peak")),
    ),
  };
}

/** From successive differences, which a season's slow drift hardly enters. A lone figure may be out by all of itself. */
function errorOfSum(values: readonly number[]): number {
  if (values.length === 1) return Math.abs(values[0]) / 2;
  const squares = values.slice(1).map((value, before) => (value - values[before]) ** 2);
  return Math.sqrt((values.length * total(squares)) / (2 * squares.length));
}

function verdictOn(top: Candidate, { device }: Sized, currency: string, years: number): string {
  const money = (amount: number): string =>
    `${Number(Math.abs(amount).toPrecision(3)).toLocaleString("en-GB")} ${currency}`;
  const { netPresentValue, paybackYears, savingPerYear, capitalCost, ranges } = top;
  const saves = `saves ${earnedIn(ranges.savingPerYear)(savingPerYear)} ${currency} a year against none`;
  if (netPresentValue <= 0) {
    const saved = paybackYears === null ? "saves nothing" : saves;
    return `No size of ${device} that was tried pays within ${years} years. The least loss is with ${nameSize(top)}, which costs ${money(capitalCost)} and ${saved}.`;
  }
  const doubt = ranges.netPresentValue.low < 0 ? " Its range includes a loss." : "";
  return `The best size of ${device} is ${nameSize(top)}. It ${saves}, pays back in ${nameAmount(paybackYears ?? 0)} years, and has a net present value of ${earnedIn(ranges.netPresentValue)(netPresentValue)} ${currency}.${doubt}`;
}
