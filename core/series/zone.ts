import { FixedOffsetZone, IANAZone, type Zone as LuxonZone } from "luxon";
import { InputError } from "../errors.ts";

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** No zone changes its clocks twice within one span, so the offsets at a span's two ends tell all. */
const SPAN_MS = 7 * DAY_MS;

interface Span {
  beforeMs: number;
  changeAt: number;
  afterMs: number;
}

/**
 * A time zone that is quick enough to ask once per row. A "wall" time is a local clock reading, counted in
 * milliseconds as if it were UTC.
 */
export class Zone {
  readonly name: string;
  readonly #rules: LuxonZone;
  readonly #fixedMs: number | null;
  readonly #spans = new Map<number, Span>();

  /** `name` is an IANA name such as Europe/Berlin, or a fixed offset such as UTC+1. */
  constructor(name: string) {
    const rules = rulesOf(name);
    if (!rules) throw new InputError(`"${name}" is not a time zone. Use a name such as Europe/Berlin, UTC or UTC+1.`);
    this.name = name;
    this.#rules = rules;
    this.#fixedMs = rules.isUniversal ? rules.offset(0) * MINUTE_MS : null;
  }

  offsetMs(instant: number): number {
    if (this.#fixedMs !== null) return this.#fixedMs;
    const index = Math.floor(instant / SPAN_MS);
    const span = this.#spans.get(index) ?? this.#learn(index);
    return instant < span.changeAt ? span.beforeMs : span.afterMs;
  }

  wall(instant: number): number {
    return instant + this.offsetMs(instant);
  }

  /** When clocks show `wall`, earliest first: never in a skipped hour, twice in a repeated one. */
  instants(wall: number): number[] {
    const before = this.offsetMs(wall - DAY_MS);
    const after = this.offsetMs(wall + DAY_MS);
    if (before === after) return [wall - before];
    return [wall - before, wall - after].filter((instant) => this.wall(instant) === wall);
  }

  /** The first time that clocks show `wall`; in a skipped hour, when they would have shown it. */
  instant(wall: number): number {
    return this.instants(wall)[0] ?? wall - this.offsetMs(wall - DAY_MS);
  }

  #learn(index: number): Span {
    const offsetAt = (instant: number) => Math.round(this.#rules.offset(instant) * MINUTE_MS);
    let low = index * SPAN_MS;
    let high = low + SPAN_MS;
    const beforeMs = this.#spans.get(index - 1)?.afterMs ?? offsetAt(low);
    const afterMs = offsetAt(high);
    while (beforeMs !== afterMs && high - low > MINUTE_MS) {
      const middle = low + Math.floor((high - low) / MINUTE_MS / 2) * MINUTE_MS;
      if (offsetAt(middle) === beforeMs) low = middle;
      else high = middle;
    }
    const span = { beforeMs, changeAt: high, afterMs };
    this.#spans.set(index, span);
    return span;
  }
}

export function isZone(name: string): boolean {
  return rulesOf(name) !== null;
}

/** GMT+1 and +1 as UTC+1, the one spelling of an offset that Luxon knows. */
export function usualZoneName(name: string): string {
  return name.replace(/^(?:GMT)?(?=[+-])/i, "UTC");
}

function rulesOf(name: string): LuxonZone | null {
  const fixed = FixedOffsetZone.parseSpecifier(usualZoneName(name));
  if (fixed) return Math.abs(fixed.offset(0)) <= 14 * 60 ? fixed : null;
  const named = IANAZone.create(name);
  return named.isValid ? named : null;
}

/** 2022-10-30T00:00:00Z. */
export function formatInstant(instant: number): string {
  return new Date(instant).toISOString().replace(".000Z", "Z");
}

/** 2022-10-30 02:00. */
export function formatWall(wall: number): string {
  return new Date(wall).toISOString().slice(0, 16).replace("T", " ");
}
