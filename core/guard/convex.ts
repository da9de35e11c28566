/** Convex functions of one variable that are linear between their corners, and infinite beyond the outer two. */

/** `x` rises. With no corner, it is infinite everywhere. */
export interface Convex {
  x: number[];
  y: number[];
}

/** A point so near an end counts as on it. */
const EDGE = 1e-6;
/** A corner that lies less than this share below its neighbours' line is none. */
const FLAT = 1e-11;

export function valueAt({ x, y }: Convex, at: number): number {
  if (!(at >= x[0] - EDGE && at <= x[x.length - 1] + EDGE)) return Infinity;
  if (at <= x[0] || at >= x[x.length - 1]) return at <= x[0] ? y[0] : y[y.length - 1];
  let cell = 0;
  while (x[cell + 1] < at) cell++;
  return y[cell] + ((y[cell + 1] - y[cell]) * (at - x[cell])) / (x[cell + 1] - x[cell]);
}

/** Adds a point on the right, and drops those that it leaves no corners. */
export function extend({ x, y }: Convex, at: number, value: number): void {
  if (at <= x[x.length - 1]) return;
  for (let last = x.length - 1; last > 0; last--) {
    const chord = y[last - 1] + ((value - y[last - 1]) * (x[last] - x[last - 1])) / (at - x[last - 1]);
    if (y[last] < chord - FLAT * Math.abs(chord)) break;
    x.pop();
    y.pop();
  }
  x.push(at);
  y.push(value);
}

/** The least of one(a) + other(b) with a + b = x. It takes their stretches in order of slope. */
export function convolved(one: Convex, other: Convex): Convex {
  const sum: Convex = { x: [], y: [] };
  const slope = ({ x, y }: Convex, at: number): number =>
    at + 1 < x.length ? (y[at + 1] - y[at]) / (x[at + 1] - x[at]) : Infinity;
  for (let [own, its] = [0, 0]; own < one.x.length && its < other.x.length; ) {
    extend(sum, one.x[own] + other.x[its], one.y[own] + other.y[its]);
    if (slope(one, own) < slope(other, its)) own++;
    else its++;
  }
  return sum;
}

/** The larger of two, where both are finite. */
export function larger(one: Convex, other: Convex): Convex {
  const most: Convex = { x: [], y: [] };
  let [lastAt, lastValue, lastLead] = [0, 0, 0];
  for (const at of Float64Array.from(one.x.concat(other.x)).sort()) {
    const own = valueAt(one, at);
    const its = valueAt(other, at);
    if (own === Infinity || its === Infinity) continue;
    const share = lastLead / (lastLead - (own - its));
    if (lastLead * (own - its) < 0) extend(most, lastAt + share * (at - lastAt), lastValue + share * (own - lastValue));
    extend(most, at, Math.max(own, its));
    lastAt = at;
    lastValue = own;
    lastLead = own - its;
  }
  return most;
}

/** Without those that lie wholly under another. */
export function uppermost(all: readonly Convex[]): Convex[] {
  const isUnder = (one: Convex, other: Convex): boolean =>
    one.x.concat(other.x).every((at) => valueAt(one, at) <= valueAt(other, at));
  return all.reduce<Convex[]>(
    (kept, one) =>
      kept.some((other) => isUnder(one, other)) ? kept : [...kept.filter((other) => !isUnder(other, one)), one],
    [],
  );
}

/** Infinite outside two points. */
export function within(given: Convex, low: number, high: number): Convex {
  const part: Convex = { x: [], y: [] };
  for (const at of [low, ...given.x.filter((corner) => corner > low && corner < high), high]) {
    const value = valueAt(given, at);
    if (value < Infinity) extend(part, at, value);
  }
  return part;
}

/** Both factors are positive. */
export function stretched({ x, y }: Convex, xFactor: number, yFactor = 1): Convex {
  return { x: x.map((at) => at * xFactor), y: y.map((value) => value * yFactor) };
}
