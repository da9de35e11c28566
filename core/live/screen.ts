/** Judges each value of one site against the plant's limits and its neighbours in time, and gives those that it believes. */
import { nameAmount } from "../numbers.ts";
import { HOUR_MS, MINUTE_MS } from "../series/zone.ts";
import type { StoreLimits } from "../site/devices/device.ts";
import { contentAfter } from "../site/devices/store-limits.ts";
import { type Limits, type SiteLimits, times } from "./limits.ts";
import { fieldOf, GRID_SERIES } from "./measurement.ts";
import { type Doubt, placeOf, type Track } from "./samples.ts";

/** For this long a reading stands for the present. */
export const FRESH_MS = 15 * MINUTE_MS;
/** A value that is further away, in time or in impossible values between, is no neighbour. */
const NEIGHBOUR = { ms: 2 * HOUR_MS, places: 4 };
/** As a share of the site's size: a change that the balance must account for. */
const JUMP = 0.2;
/** A neighbour vouches for an unusual power if it reaches this share of it, and the balance if it closes within this. */
const VOUCHING = { neighbour: 2 / 3, balance: 0.1 };
/** A content is an estimate, which may move by this share of the capacity for no cause. */
const CONTENT_NOISE = 0.03;
/** What controllers send for "no reading": all nines, minus one, and the ends of 16 and 32 bits. */
const NO_READING = /^(-?9{3,}(\.9+)?|-1|-?3276\.?[78]|6553\.?5|-?214748364[78]|4294967295)$/;

/** An instant, or the start of an interval, and the value there. */
export type Point = [ms: number, value: number];

export interface Span {
  startMs: number;
  endMs: number;
}

export class Screen {
  readonly microgrid: string;
  readonly limits?: SiteLimits;
  readonly #trackOf: (series: string) => Track | undefined;

  /** Without limits, only a code for no reading is doubted. */
  constructor(microgrid: string, trackOf: (series: string) => Track | undefined, limits?: SiteLimits) {
    this.microgrid = microgrid;
    this.limits = limits;
    this.#trackOf = trackOf;
  }

  all(series: string, span: Span): Point[] {
    return [...this.#walk(series, span, 1)].flatMap(({ point, cause }) => (cause ? [] : [point]));
  }

  first(series: string, span: Span): Point | undefined {
    for (const { point, cause } of this.#walk(series, span, 1)) if (!cause) return point;
  }

  last(series: string, span: Span): Point | undefined {
    for (const { point, cause } of this.#walk(series, span, -1)) if (!cause) return point;
  }

  /** The last believed value of each series that has one. */
  newest(span: Span): Map<string, Point> {
    const all = [...(this.limits?.series.keys() ?? [])].map((series) => [series, this.last(series, span)] as const);
    return new Map(all.filter((entry): entry is [string, Point] => entry[1] !== undefined));
  }

  /** The newest value that is possible, whether or not its neighbours bear it out. */
  lastPossible(series: string, span: Span): Point | undefined {
    for (const { point } of this.#walk(series, span, -1)) if (!this.#impossible(series, point[1])) return point;
  }

  /** The last doubted value of each series. With `isCurrent`, only where no later one is believed. */
  doubts(span: Span, isCurrent = false): Doubt[] {
    return [...(this.limits?.series.keys() ?? [])].flatMap((series) => {
      for (const {
        point: [timeMs, value],
        cause,
      } of this.#walk(series, span, -1)) {
        if (!cause && isCurrent) break;
        if (!cause) continue;
        const isOpen = this.#trackOf(series)?.times.at(-1) === timeMs && !this.#impossible(series, value);
        return { timeMs, field: fieldOf(this.microgrid, series), cause: `is ${value}, ${cause}`, isOpen };
      }
      return [];
    });
  }

  *#walk(series: string, { startMs, endMs }: Span, direction: 1 | -1): Generator<{ point: Point; cause?: string }> {
    const track = this.#trackOf(series);
    if (!track) return;
    const [from, until] = [placeOf(track, startMs), placeOf(track, endMs)];
    for (let place = direction > 0 ? from : until - 1; place >= from && place < until; place += direction) {
      const point: Point = [track.times[place], track.values[place]];
      yield { point, cause: this.#impossible(series, point[1]) ?? this.#lone(series, track, place) };
    }
  }

  #impossible(series: string, value: number): string | undefined {
    const limits = this.limits?.series.get(series);
    if (limits && isWithin(value, limits.usual)) return undefined;
    if (NO_READING.test(String(value))) return "which stands for no reading";
    if (!limits || isWithin(value, limits.possible)) return undefined;
    const bound = limits.possible[Number(value > 0)];
    return `and nothing ${value > 0 ? "above " : "below -"}${nameAmount(bound)} is possible there`;
  }

  #lone(series: string, track: Track, place: number): string | undefined {
    const limits = this.limits?.series.get(series);
    if (!limits?.isFree && !limits?.store) return undefined;
    const point: Point = [track.times[place], track.values[place]];
    const [before, earlier] = this.#neighbours(series, track, place, -1);
    const [after] = this.#neighbours(series, track, place, 1);
    const { store } = limits;
    if (!store) return this.#lonePower(limits, point, [before, after].filter(Boolean));
    if (!before || canReach(store, before, point)) return undefined;
    // A battery does recalibrate, so the newest content gives way only to two that agree and are fresh.
    const isLone = after
      ? !canReach(store, point, after) && canReach(store, before, after)
      : earlier && point[0] - before[0] <= FRESH_MS && canReach(store, earlier, before);
    return isLone ? `which the store cannot have reached from ${before[1]}` : undefined;
  }

  #lonePower({ usual, perKw, isRegister }: Limits, [ms, kw]: Point, neighbours: Point[]): string | undefined {
    if (isRegister && neighbours.length === 0) return undefined;
    const jumpKw = neighbours.length > 0 ? Math.min(...neighbours.map(([, other]) => Math.abs(kw - other))) : 0;
    const isUsual = isWithin(kw, usual);
    const hasJumped = jumpKw > JUMP * (this.limits?.sizeKw ?? 0);
    if (isUsual && !hasJumped) return undefined;
    const isEchoed = neighbours.some(([, other]) => other / kw >= VOUCHING.neighbour);
    if (isEchoed && !isUsual) return undefined;
    const gapKw = perKw && this.#gapKw(ms);
    // A gap that its neighbours have too is a load or a supply that the case leaves out.
    const lastingKw = [0, ...neighbours.map(([other]) => this.#gapKw(other) ?? 0)];
    const newKw = gapKw === undefined ? undefined : Math.min(...lastingKw.map((other) => Math.abs(gapKw - other)));
    if (hasJumped && (newKw ?? 0) > jumpKw / 2)
      return "which neither its neighbours nor the site's other powers bear out";
    if (isUsual) return undefined;
    const isBalanced = newKw !== undefined && newKw <= VOUCHING.balance * Math.abs(kw);
    return isBalanced ? undefined : "which is far from what is expected, and no other reading bears it out";
  }

  /** By how much the electric powers of one instant fail to balance, if any that is not read may be anywhere in its usual range. */
  #gapKw(ms: number): number | undefined {
    if (!this.limits || this.#valueAt(GRID_SERIES, ms) === undefined) return undefined;
    let [lowKw, highKw] = [-this.limits.importLimitKw, this.limits.importLimitKw];
    for (const [series, { perKw, usual }] of this.limits.series) {
      if (!perKw) continue;
      const kw = this.#valueAt(series, ms);
      const [low, high] = times(kw === undefined ? usual : [kw, kw], perKw);
      [lowKw, highKw] = [lowKw + low, highKw + high];
    }
    return Math.max(0, lowKw) + Math.min(0, highKw);
  }

  #valueAt(series: string, ms: number): number | undefined {
    const track = this.#trackOf(series);
    const place = track ? placeOf(track, ms) : 0;
    return track?.times[place] === ms && !this.#impossible(series, track.values[place])
      ? track.values[place]
      : undefined;
  }

  #neighbours(series: string, { times: all, values }: Track, place: number, direction: 1 | -1): Point[] {
    const found: Point[] = [];
    for (let away = 1; away <= NEIGHBOUR.places && found.length < 2; away++) {
      const other = place + direction * away;
      if (!(Math.abs(all[other] - all[place]) <= NEIGHBOUR.ms)) break;
      if (!this.#impossible(series, values[other])) found.push([all[other], values[other]]);
    }
    return found;
  }
}

/** Whether a store, at its full power, can get from one content to a later one. */
export function canReach(store: StoreLimits, [fromMs, fromKwh]: Point, [ms, kwh]: Point): boolean {
  const [hours, noise] = [(ms - fromMs) / HOUR_MS, CONTENT_NOISE * store.capacityKwh];
  const [least, most] = [store.maxDischargeKw, -store.maxChargeKw].map((kw) => contentAfter(store, fromKwh, kw, hours));
  return isWithin(kwh, [least - noise, most + noise]);
}

function isWithin(value: number, [low, high]: readonly number[]): boolean {
  return value >= low && value <= high;
}
