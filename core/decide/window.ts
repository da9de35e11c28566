/** Cutting and joining problems in time. In a problem, every list of numbers has one for each step. */
import { InputError } from "../errors.ts";
import type { Horizon } from "../series/horizon.ts";
import { formatInstant, MINUTE_MS } from "../series/zone.ts";
import type { Problem } from "../site/problem.ts";

/** Any part of a problem or a plan, over the steps from `from` up to `until`. */
export function cutSeries<Part>(part: Part, from: number, until = Infinity): Part {
  return mapSeries(part, (values) => values.slice(from, until));
}

export function mapSeries<Part>(part: Part, change: (values: number[]) => number[]): Part {
  if (isSeries(part)) return change(part) as Part;
  if (Array.isArray(part)) return part.map((item) => mapSeries(item, change)) as Part;
  if (typeof part !== "object" || part === null) return part;
  return Object.fromEntries(Object.entries(part).map(([key, item]) => [key, mapSeries(item, change)])) as Part;
}

export function cutProblem(problem: Problem, from: number, until = Infinity): Problem {
  const { name, market, microgrids, tieLines } = problem;
  const { horizon } = market;
  const times = horizon.times?.slice(from, until) ?? null;
  const cut = { ...horizon, times, steps: Math.min(until, horizon.steps) - from };
  return {
    name,
    tieLines,
    microgrids: cutSeries(microgrids, from, until),
    market: { ...cutSeries(market, from, until), horizon: cut },
  };
}

/** One problem that runs on through later days. Whatever is no series, such as a state, is the first's. */
export function joinProblems(first: Problem, later: readonly Problem[]): Problem {
  const joined = later.reduce(joinSeries<Problem>, first);
  const horizons = [first, ...later].map(({ market }) => market.horizon);
  const times = first.market.horizon.times && horizons.flatMap((horizon) => horizon.times ?? []);
  const horizon = { ...first.market.horizon, times, steps: horizons.reduce((sum, { steps }) => sum + steps, 0) };
  return { ...joined, market: { ...joined.market, horizon } };
}

/** The step that begins at an instant. */
export function stepAt({ times, stepMinutes }: Pick<Horizon, "times" | "stepMinutes">, atMs: number): number {
  if (!times) throw new InputError("The plan has no dates, so no instant lies in it. Plan the case with --day.");
  const stepMs = stepMinutes * MINUTE_MS;
  const firstMs = Date.parse(times[0]);
  const step = (atMs - firstMs) / stepMs;
  const at = formatInstant(atMs);
  if (step < 0 || step >= times.length) {
    const until = formatInstant(firstMs + times.length * stepMs);
    throw new InputError(`${at} is outside the plan, which runs from ${times[0]} until ${until}.`);
  }
  if (Number.isInteger(step)) return step;
  throw new InputError(
    `${at} is not the start of a step of ${stepMinutes} minutes. That step starts at ${times[Math.floor(step)]}.`,
  );
}

export function joinSeries<Part>(first: Part, second: Part): Part {
  if (isSeries(first)) return (isSeries(second) ? first.concat(second) : first) as Part;
  if (typeof first !== "object" || first === null || typeof second !== "object" || second === null) return first;
  const joined = Object.entries(first).map(([key, item]) => [key, joinSeries(item, Reflect.get(second, key))]);
  return (Array.isArray(first) ? joined.map(([, item]) => item) : Object.fromEntries(joined)) as Part;
}

function isSeries(value: unknown): value is number[] {
  return Array.isArray(value) && typeof value[0] === "number";
}
