import { DAY_MS, HOUR_MS, MINUTE_MS, type Zone } from "../zone.ts";

/** A stamp this much late still follows on: a logger's jitter, a 25-hour day, a long month. */
const SLACK = 1.15;
/** Stamps that keep another distance for most of a day have changed their step; fewer are rows gone missing. */
const NEW_STEP = { rows: 12, ms: 20 * HOUR_MS };
const EVEN_SHARE = 0.9;
const MOST_STEPS = 4;

/** The shortest distance that is common between ascending stamps; an hour if there is only one stamp. */
export function usualStepMs(stamps: Float64Array): number {
  const counts = new Map<number, number>();
  let most = 0;
  for (let index = 1; index < stamps.length; index++) {
    const distance = rounded(stamps[index] - stamps[index - 1]);
    if (!(distance > 0)) continue;
    const count = (counts.get(distance) ?? 0) + 1;
    counts.set(distance, count);
    most = Math.max(most, count);
  }
  const common = [...counts].filter(([, count]) => count * 3 >= most).map(([distance]) => distance);
  return common.length === 0 ? HOUR_MS : common.reduce((a, b) => Math.min(a, b));
}

/**
 * The interval that each stamp stands for. It lasts as long as its row states (`statedMs`, NaN if it does not),
 * else one step, and never runs into its neighbour.
 */
export function toIntervals(stamps: Float64Array, statedMs: Float64Array, marks: "start" | "end", zone: Zone) {
  const direction = marks === "start" ? 1 : -1;
  const steps = localSteps(stamps, direction);
  const isEven = statedMs.filter((ms, index) => ms === steps[index]).length >= EVEN_SHARE * stamps.length;
  // Among even rows, one that claims many steps and does not end where the next starts has a mistyped end.
  const isOverlong = (ms: number, index: number) =>
    isEven &&
    ms > MOST_STEPS * steps[index] &&
    !(Math.abs(Math.abs(stamps[index + direction] - stamps[index]) - ms) <= HOUR_MS);
  const others = stamps.map((stamp, index) => {
    const lengthMs = (!isOverlong(statedMs[index], index) && statedMs[index]) || steps[index];
    const neighbour = stamps[index + direction];
    return Math.abs(neighbour - stamp) <= lengthMs * SLACK ? neighbour : advance(stamp, lengthMs * direction, zone);
  });
  const [starts, ends] = marks === "start" ? [stamps, others] : [others, stamps];
  const stepMs = stamps.length === 1 ? ends[0] - starts[0] : usualStepMs(stamps);
  return {
    starts,
    ends,
    stepMs,
    changesAt: steps.findIndex((step) => step !== steps[0]),
    overlongAt: statedMs.findIndex(isOverlong),
  };
}

/** Whether stamps cover whole days only if each ends its interval. `spans` has the first and last, on some clocks. */
export function lookLikeEnds(spans: number[][], stepMs: number): boolean {
  const coverDays = (shiftMs: number) =>
    spans.some(([first, last]) => (first - shiftMs) % DAY_MS === 0 && (last + stepMs - shiftMs) % DAY_MS === 0);
  return stepMs < DAY_MS && coverDays(stepMs) && !coverDays(0);
}

/** The step in force at each stamp, for files that go from hours to quarter-hours, as markets have. */
function localSteps(stamps: Float64Array, direction: number): Float64Array {
  const distances = stamps.map((stamp, index) => rounded(Math.abs(stamps[index + direction] - stamp)));
  const steps = new Float64Array(stamps.length);
  for (let first = 0, last = 0; first < stamps.length; first = ++last) {
    const distance = distances[first];
    while (distances[last + 1] === distance) last++;
    const rows = last - first + 1;
    if (distance <= HOUR_MS && rows >= NEW_STEP.rows && rows * distance >= NEW_STEP.ms)
      steps.fill(distance, first, last + 1);
  }
  let current = steps.find((step) => step > 0) ?? usualStepMs(stamps);
  return steps.map((step) => {
    current = step || current;
    return current;
  });
}

/** Days and months are counted on the calendar. */
function advance(stamp: number, ms: number, zone: Zone): number {
  if (ms % DAY_MS !== 0) return stamp + ms;
  const wall = new Date(zone.wall(stamp));
  const days = ms / DAY_MS;
  const isMonth = Math.abs(days) >= 28 && Math.abs(days) <= 31 && wall.getUTCDate() === 1;
  return zone.instant(isMonth ? wall.setUTCMonth(wall.getUTCMonth() + Math.sign(days)) : wall.getTime() + ms);
}

function rounded(ms: number): number {
  let unit = 1000;
  if (ms >= 23 * HOUR_MS) unit = DAY_MS;
  else if (ms >= 50_000) unit = MINUTE_MS;
  return Math.round(ms / unit) * unit;
}
