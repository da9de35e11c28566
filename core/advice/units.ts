/** When to run each unit, and what would happen if it did not. */

import { total } from "../numbers.ts";
import type { Mover } from "../site/plant.ts";
import {
  type Day,
  type Deed,
  during,
  kilowatts,
  LEAST_COST,
  listOf,
  MOST_SPANS,
  money,
  nameOf,
  namesOf,
  noiseKw,
  perKwh,
  rangeKw,
  runsOf,
  until,
} from "./day.ts";
import { costOf, type Instead, instead, troubleIn, untroubled, without } from "./instead.ts";

export function unitDeeds(day: Day, unit: Mover): Deed[] {
  const { kw, on } = unit.own(day.planned);
  const { steps } = day.plant;
  const { isSwitched, beforeKw } = unit.movement;
  const runs = runsOf(steps.filter((step) => kw[step] > noiseKw(day) || (isSwitched && on[step] > 0)));
  const [name, all, most] = [nameOf(unit), runs.flat(), kilowatts(Math.max(...kw))];
  if (isDump(unit)) {
    const reason = `more ${unit.flows[0].of} is made than the load takes`;
    const text = (): string => `Let up to ${most} go through ${name} ${during(day, runs)}`;
    return runs.length > 0 ? [{ steps: all, text: text(), reason }] : [];
  }
  const wasOn = (beforeKw ?? 0) > 0;
  // A unit that only fills gaps, such as a back-up boiler, needs no line for each.
  const deeds =
    !isSwitched && runs.length > 1
      ? [{ steps: all, text: `Run ${name} at ${rangeKw(all, kw)} ${during(day, runs)}`, reason: whyOn(day, unit, all) }]
      : runs.map((run) => ({
          steps: run,
          text: `${run[0] > 0 || beforeKw === 0 ? "Start" : "Run"} ${name} at ${rangeKw(run, kw)}, ${until(day, run)}${whenFull(day, unit, run)}`,
          reason: whyOn(day, unit, run),
        }));
  const offSteps = steps.slice(0, runs[0]?.[0]);
  const isWorthSaying = wasOn ? offSteps.length > 0 : runs.length === 0 && isSwitched;
  if (!isWorthSaying) return deeds;
  const text = `${wasOn ? `Stop ${name} and leave it` : `Leave ${name}`} off ${until(day, offSteps)}`;
  return [{ steps: offSteps, text, reason: whyOff(day, unit, offSteps) }, ...deeds];
}

/** A wide range of output hides when to turn the unit up. */
function whenFull(day: Day, unit: Mover, run: readonly number[]): string {
  const { kw } = unit.own(day.planned);
  const share = (step: number): number => kw[step] / unit.movement.maxKw[step];
  const full = runsOf(run.filter((step) => share(step) > 0.99));
  const isWide = run.some((step) => share(step) < 0.7);
  return isWide && full.length > 0 && full.length <= MOST_SPANS ? `, in full ${during(day, full)}` : "";
}

function isDump({ flows }: Pick<Mover, "flows">): boolean {
  return flows.every(({ perKw }) => perKw.every((share) => share <= 0));
}

function isBound({ switching }: Mover, steps: readonly number[]): boolean {
  return steps.every((step) => switching?.mustRun?.[step]);
}

function whyOn(day: Day, unit: Mover, run: readonly number[]): string {
  if (isBound(unit, run)) return "the case says that it must run";
  const steps = without(day, unit, run);
  const trouble = troubleIn(day, steps);
  const [gaining, losing] = [1, -1].map((sign) => untroubled(steps).filter(({ cost }) => sign * cost > 1e-6));
  const lost = runsOf(losing.map(({ step }) => step));
  const clauses = [
    trouble,
    costOf(gaining) >= LEAST_COST &&
      `${trouble ? "at other times " : ""}it gains ${money(day, costOf(gaining))}${howGained(day, unit, gaining)}`,
    -costOf(losing) >= LEAST_COST &&
      `it loses ${money(day, -costOf(losing))} ${during(day, lost)}${whyLost(day, unit, run, losing)}`,
  ];
  return clauses.filter(Boolean).join("; ") || "the day would cost the same without it";
}

/** What would take its place. */
function howGained(day: Day, unit: Mover, steps: readonly Instead[]): string {
  const { plant } = day;
  const prices = plant.microgrid.firm && plant.tariff.isFirm ? plant.tariff.realTime : plant.tariff.dayAhead;
  const trade = (side: "buy" | "sell", sign: number, words: string): string | false => {
    const changeOf = ([own, other]: number[]): number => sign * (Math.max(0, sign * other) - Math.max(0, sign * own));
    const changed = steps.filter(({ meterKw }) => changeOf(meterKw) > noiseKw(day));
    const paid = changed.map(({ step }) => prices[side][step]);
    return paid.length > 0 && `${words} at ${perKwh(day, paid)}`;
  };
  const moved = (sign: number) =>
    plant.devices.filter(
      (other) => other !== unit && steps.some(({ moreKw }) => sign * (moreKw.get(other) ?? 0) > noiseKw(day)),
    );
  const relieved = moved(1).filter((other) => other.movement && !isDump(other));
  const used = moved(-1).filter(({ availableKw }) => availableKw);
  const ways = [
    trade("buy", 1, "sparing purchases"),
    trade("sell", -1, "selling"),
    relieved.length > 0 && `relieving ${namesOf(relieved)}`,
    used.length > 0 && `using what ${namesOf(used)} has to spare`,
  ].filter((way) => way !== false);
  return ways.length > 0 ? ` by ${listOf(ways)}` : "";
}

/** Only a cause that accounts for every losing step is named. */
function whyLost(day: Day, unit: Mover, run: readonly number[], losing: readonly Instead[]): string {
  const { stepHours, steps, tightest, budgetSteps } = day.plant;
  const { startCost = 0, minUpHours = 0, minDownHours = 0 } = unit.switching ?? {};
  const at = losing.map(({ step }) => step);
  const gaps = runsOf(at);
  const goesOn = gaps.every((gap) => [...run, steps.length].includes(gap[gap.length - 1] + 1));
  const lossIn = (gap: number[]): number => -total(losing.map(({ step, cost }) => (gap.includes(step) ? cost : 0)));
  if (isBound(unit, at)) return ", when it must run";
  if (goesOn && gaps.every((gap) => lossIn(gap) <= startCost))
    return `, where a new start would cost ${money(day, startCost)}`;
  if ((run.length - 1) * stepHours < minUpHours) return `, since it must stay on for ${minUpHours} h`;
  if (goesOn && gaps.every((gap) => gap.length * stepHours < minDownHours))
    return `, since a stop must last ${minDownHours} h`;
  const isReserve = budgetSteps > 0 && without(day, unit, at, tightest).every(({ cost }) => cost > 0);
  return isReserve ? ", to stand ready in case the forecast is wrong" : "";
}

function whyOff(day: Day, unit: Mover, off: readonly number[]): string {
  const { minKw, maxKw, isSwitched } = unit.movement;
  const able = off.filter((step) => maxKw[step] > 0 && maxKw[step] >= minKw);
  if (able.length === 0) return "it is out of service";
  const steps = untroubled(able.map((step) => instead(day, step, { device: unit, rangeKw: [minKw, maxKw[step]] })));
  if (steps.length === 0) return "the site has no room for its least output";
  const gain = -costOf(steps.filter(({ cost }) => cost < 0));
  const startCost = unit.switching?.startCost ?? 0;
  if (gain >= LEAST_COST) {
    const against =
      gain <= startCost ? `, and a start costs ${money(day, startCost)}` : ", before its starts and ramps";
    return `running it would gain at most ${money(day, gain)}${against}`;
  }
  const hourly = Math.min(...steps.map(({ cost }) => cost)) / day.plant.stepHours;
  return isSwitched && hourly >= LEAST_COST
    ? `running it would lose at least ${money(day, hourly)} an hour`
    : "running it would gain nothing";
}
