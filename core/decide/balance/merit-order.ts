/**
 * A merit order over several carriers at once. With one carrier it takes the cheapest offer that has room, then the
 * next. With more, a move may join several offers, such as an engine up and a boiler down: this is the dual simplex
 * method on convex price curves, and is exact.
 */

import type { PriceCurve } from "../../contracts/contract.ts";
import { zeros } from "../../floats.ts";
import { filled } from "../../numbers.ts";

/** What can be turned up or down within a step, and at what price. */
export interface Flexibility extends PriceCurve {
  lowKw: number;
  highKw: number;
}

export interface Offer extends Flexibility {
  /** What one kW more adds to each balance that it touches. */
  flows: { row: number; perKw: number }[];
}

export const TOLERANCE_KW = 1e-7;
const LEAST_PIVOT = 1e-9;
/** Stands in a balance for which no offer sets the price yet. */
const NONE = -1;

export class MeritOrder {
  /** What each balance must be supplied with. */
  readonly demandKw: Float64Array;
  /** Where each offer stands. */
  readonly kw: Float64Array;
  /** Of one kWh more of each balance's demand. */
  readonly prices: Float64Array;
  private readonly flows: Offer["flows"][];
  /** For each offer: where its price changes, from `lowKw` to `highKw`, and its price between each two of those. */
  private readonly points: number[][] = [];
  private readonly slopes: number[][] = [];
  /** The point at which an offer rests or, for a marginal one, at which its stretch begins. */
  private readonly place: number[];
  /** The offers that set the prices, one for each balance; and how each answers a kW more of each demand. */
  private readonly marginal: number[];
  private readonly answers: Float64Array;
  private readonly isMarginal: boolean[];
  /** What a balance lacks while it has no marginal offer. */
  private readonly lackKw: Float64Array;
  private readonly column: Float64Array;

  constructor(rows: number, offers: readonly Offer[]) {
    this.flows = offers.map(({ flows }) => flows);
    for (let offer = 0; offer < offers.length; offer++) this.restate(offer, offers[offer]);
    this.demandKw = zeros(rows);
    this.prices = zeros(rows);
    this.lackKw = zeros(rows);
    this.column = zeros(rows);
    this.answers = zeros(rows * rows);
    this.kw = zeros(offers.length);
    this.place = filled(offers.length, 0);
    this.isMarginal = filled(offers.length, false);
    this.marginal = filled(rows, NONE);
  }

  /** Gives an offer another range or other prices. A kink that would lower the price is taken as level. */
  restate(offer: number, { lowKw, highKw, price, kinks }: Flexibility): void {
    const points = [lowKw];
    const slopes = [price];
    const isSorted = kinks.every((kink, at) => at === 0 || kinks[at - 1].atKw <= kink.atKw);
    for (const { atKw, rise } of isSorted ? kinks : kinks.toSorted((one, other) => one.atKw - other.atKw)) {
      const last = slopes.length - 1;
      if (atKw <= points[last]) slopes[last] += Math.max(0, rise);
      else if (atKw < highKw && rise > 0) slopes[points.push(atKw) - 1] = slopes[last] + rise;
    }
    points.push(highKw);
    this.points[offer] = points;
    this.slopes[offer] = slopes;
  }

  /** The same range alone, for an offer with one price. */
  setRange(offer: number, lowKw: number, highKw: number): void {
    this.points[offer][0] = lowKw;
    this.points[offer][1] = highKw;
  }

  /** Meets every demand at the least cost. Each balance needs an offer without limit in both directions. */
  solve(): void {
    const { kw, place, lackKw, marginal, points, slopes } = this;
    const rows = lackKw.length;
    for (let row = 0; row < rows; row++) {
      for (let other = 0; other < rows; other++) this.answers[row * rows + other] = Number(row === other);
      lackKw[row] = this.demandKw[row];
      marginal[row] = NONE;
      this.prices[row] = 0;
    }
    for (let offer = 0; offer < kw.length; offer++) {
      let at = 0;
      while (at < slopes[offer].length && slopes[offer][at] < 0) at++;
      place[offer] = at;
      kw[offer] = points[offer][at];
      this.isMarginal[offer] = false;
      for (const { row, perKw } of this.flows[offer]) lackKw[row] -= perKw * kw[offer];
    }
    for (let round = 0; round < 100 * kw.length; round++) {
      let worst = NONE;
      let worstKw = TOLERANCE_KW / 100;
      for (let row = 0; row < rows; row++) {
        const beyondKw = Math.max(-this.roomKw(row, 1), -this.roomKw(row, -1));
        if (beyondKw <= worstKw) continue;
        worst = row;
        worstKw = beyondKw;
      }
      if (worst === NONE) return;
      this.replace(worst, this.roomKw(worst, 1) < 0 ? 1 : -1);
    }
    throw new Error("The merit order found no balance for a step that has one.");
  }

  /** After `solve`: raises one demand by at most so much, as far as the prices stand still. Gives how far that was. */
  sweep(row: number, mostKw: number): number {
    const { answers } = this;
    const rows = this.lackKw.length;
    for (let round = 0; round < 100 * this.kw.length; round++) {
      let stretchKw = mostKw;
      let blocked = NONE;
      for (let own = 0; own < rows; own++) {
        const answer = answers[own * rows + row];
        if (Math.abs(answer) <= LEAST_PIVOT) continue;
        const reachKw = this.roomKw(own, answer > 0 ? 1 : -1) / Math.abs(answer);
        if (reachKw >= stretchKw) continue;
        stretchKw = reachKw;
        blocked = own;
      }
      if (blocked === NONE || stretchKw > TOLERANCE_KW) {
        for (let own = 0; own < rows; own++) this.move(own, answers[own * rows + row] * stretchKw);
        return stretchKw;
      }
      this.replace(blocked, answers[blocked * rows + row] > 0 ? 1 : -1);
    }
    throw new Error("The merit order found no balance for a step that has one.");
  }

  /** What an offer costs an hour where it stands, counted from 0 kW. */
  costOf(offer: number): number {
    const [points, slopes, kw] = [this.points[offer], this.slopes[offer], this.kw[offer]];
    let cost = slopes[0] * kw;
    for (let at = 1; at < slopes.length; at++) {
      cost += (slopes[at] - slopes[at - 1]) * (Math.max(0, kw - points[at]) - Math.max(0, -points[at]));
    }
    return cost;
  }

  /** How far a balance's marginal offer can go, up (1) or down (−1), before its price changes. */
  private roomKw(row: number, sign: number): number {
    const offer = this.marginal[row];
    if (offer === NONE) return -sign * this.lackKw[row];
    return sign * (this.points[offer][this.place[offer] + (sign > 0 ? 1 : 0)] - this.kw[offer]);
  }

  private move(row: number, kw: number): void {
    if (this.marginal[row] === NONE) this.lackKw[row] += kw;
    else this.kw[this.marginal[row]] += kw;
  }

  /** Rests a marginal offer at the end that it has run into, and lets the cheapest that can do its work take over. */
  private replace(row: number, sign: number): void {
    const { answers, prices, place, flows, column, isMarginal } = this;
    const rows = prices.length;
    const excessKw = -sign * this.roomKw(row, sign);
    const leaving = this.marginal[row];
    if (leaving !== NONE) {
      place[leaving] += sign > 0 ? 1 : 0;
      this.kw[leaving] = this.points[leaving][place[leaving]];
      isMarginal[leaving] = false;
    }
    let next = NONE;
    let nextPivot = 0;
    let rise = Infinity;
    for (let offer = 0; offer < place.length; offer++) {
      if (isMarginal[offer]) continue;
      let pivot = 0;
      let earned = 0;
      for (const flow of flows[offer]) {
        pivot += answers[row * rows + flow.row] * flow.perKw;
        earned += prices[flow.row] * flow.perKw;
      }
      const stretch = place[offer] - (pivot * sign > 0 ? 0 : 1);
      if (Math.abs(pivot) <= LEAST_PIVOT || stretch < 0 || stretch >= this.slopes[offer].length) continue;
      if (this.points[offer][stretch] === this.points[offer][stretch + 1]) continue;
      const own = (sign * (this.slopes[offer][stretch] - earned)) / pivot;
      if (own >= rise) continue;
      next = offer;
      nextPivot = pivot;
      rise = own;
    }
    for (let own = 0; own < rows; own++) {
      column[own] = 0;
      for (const flow of flows[next]) column[own] += answers[own * rows + flow.row] * flow.perKw;
    }
    for (let other = 0; other < rows; other++) {
      prices[other] += sign * rise * answers[row * rows + other];
      answers[row * rows + other] /= nextPivot;
    }
    for (let own = 0; own < rows; own++) {
      if (own === row || column[own] === 0) continue;
      this.move(own, (-column[own] * excessKw) / nextPivot);
      for (let other = 0; other < rows; other++)
        answers[own * rows + other] -= column[own] * answers[row * rows + other];
    }
    this.kw[next] += excessKw / nextPivot;
    place[next] -= nextPivot * sign > 0 ? 0 : 1;
    this.marginal[row] = next;
    isMarginal[next] = true;
  }
}
