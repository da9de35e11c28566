import { clamp, range, total } from "../../numbers.ts";
import { frequencyBins, moments, placeOfLeast, solveLinear } from "../maths/statistics.ts";
import { type Calendar, onDay } from "./calendar.ts";
import type { Channels } from "./features.ts";
import type { HourlyPower } from "./history.ts";

const FOLDS = 4;
const CURVE_BINS = 20;
const MOST_NEIGHBOURS = 6;
/** A neighbour must cut the held-out squared error by this share. */
const LEAST_GAIN = 0.002;

/** A site's most relevant scalar feature, and its direction if it has one. */
export interface SiteWind {
  speed: Float64Array;
  direction?: Channels;
}

/**
 * The places of the neighbours whose forecasts help, best first. They join a linear model of the power one at a time,
 * for as long as its error on held-out days falls; a copy of a forecast that is already in therefore never joins.
 */
export function helpfulNeighbours(own: SiteWind, neighbours: readonly SiteWind[], hourly: HourlyPower): number[] {
  const { calendar, power } = hourly;
  const model = new HeldOutRegression(hourly);
  let terms = [power.map(() => 1), ...termsOf(own, calendar, power)];
  let error = model.error(terms);
  const candidates = neighbours.map((site, place) => ({ place, terms: termsOf(site, calendar, power) }));
  const chosen: number[] = [];
  while (candidates.length > 0 && chosen.length < MOST_NEIGHBOURS) {
    const errors = candidates.map((candidate) => model.error([...terms, ...candidate.terms]));
    const best = placeOfLeast(errors);
    if (!(errors[best] < error * (1 - LEAST_GAIN))) break;
    const [winner] = candidates.splice(best, 1);
    chosen.push(winner.place);
    terms = [...terms, ...winner.terms];
    error = errors[best];
  }
  return chosen;
}

/** The power that the speed implies, its mean over nearby hours, and its product with the direction. */
function termsOf({ speed, direction = [] }: SiteWind, calendar: Calendar, power: Float64Array): Float64Array[] {
  const bins = frequencyBins(speed, CURVE_BINS);
  const curve = range(CURVE_BINS).map((bin) => moments(power.filter((_, hour) => bins[hour] === bin)).mean);
  const usual = moments(power).mean;
  const implied = Float64Array.from(bins, (bin) => curve[bin] ?? usual);
  const smooth = implied.slice();
  for (const day of calendar.days) {
    const values = onDay(implied, day);
    onDay(smooth, day).set(values.map((_, hour) => moments(values.subarray(Math.max(hour - 2, 0), hour + 3)).mean));
  }
  return [implied, smooth, ...direction.map((channel) => smooth.map((value, hour) => value * (channel[hour] || 0)))];
}

/** Days are held out in runs of up to two weeks, because one day's weather and faults say much about the next's. */
function foldOf(day: number, days: number): number {
  const run = clamp(Math.floor(days / (2 * FOLDS)), 1, 14);
  return Math.floor(day / run) % FOLDS;
}

/** Least squares from each fold's cross-products, which are computed once for each pair of terms. */
class HeldOutRegression {
  private readonly power: Float64Array;
  private readonly folds: Int8Array;
  private readonly products = new Map<Float64Array, Map<Float64Array, Float64Array>>();

  constructor({ calendar, power }: HourlyPower) {
    this.power = power;
    this.folds = new Int8Array(power.length);
    calendar.days.forEach((day, place) => {
      this.folds.fill(foldOf(place, calendar.days.length), day.first, day.first + day.clockHours.length);
    });
  }

  /** Σ (y − x·β)² over every fold, with β fitted to the other folds. */
  error(terms: Float64Array[]): number {
    const all = [...terms, this.power];
    const products = all.map((a) => all.map((b) => this.product(a, b)));
    const errors = range(FOLDS).map((fold) => {
      const others = products.slice(0, -1).map((row) => row.map((sums) => total(sums) - sums[fold]));
      const weights = [...solveRidge(others), -1];
      return total(products.flatMap((row, i) => row.map((sums, j) => weights[i] * weights[j] * sums[fold])));
    });
    return total(errors);
  }

  private product(a: Float64Array, b: Float64Array): Float64Array {
    const known = this.products.get(a)?.get(b) ?? this.products.get(b)?.get(a);
    if (known) return known;
    const sums = new Float64Array(FOLDS);
    for (let hour = 0; hour < a.length; hour++) {
      if (!Number.isNaN(this.power[hour])) sums[this.folds[hour]] += a[hour] * b[hour];
    }
    this.products.set(a, (this.products.get(a) ?? new Map()).set(b, sums));
    return sums;
  }
}

/** Solves the normal equations [XᵀX | Xᵀy], with a small ridge for terms that repeat. */
function solveRidge(rows: number[][]): number[] {
  for (const [place, row] of rows.entries()) row[place] += 0.01;
  return solveLinear(rows);
}
