import { z } from "zod";
import { clamp, mean, tidy, total } from "../../numbers.ts";
import type { Horizon } from "../../series/horizon.ts";
import { type Linear, sum, ZERO } from "../../solver/linear.ts";
import { caughtUpKw } from "./catch-up.ts";
import type { Demanded } from "./device.ts";
import { type Columns, deviceKind, ELECTRIC, type Numbers, plainName, type Setting } from "./device.ts";
import { need, needFaults, type Window, windowsOf } from "./needs.ts";
import type { DispatchScope } from "./rules.ts";

const amount = z.number().min(0);
const owedKwh = amount.describe("What a flexible load has still to take of the need that is under way.");

const fields = z.strictObject({
  carrier: plainName.default(ELECTRIC).describe("What it takes."),
  minKw: amount.default(0).describe("Least power while it runs."),
  maxKw: amount.describe("Greatest power."),
  needs: z.array(need).min(1).describe("What it must take, and when. Needs may not overlap."),
  shortfallPrice: amount.optional().describe("Price per kWh by which a need falls short. Default: it may not."),
  owedKwh: owedKwh
    .optional()
    .describe(
      "Left of a need that is under way at the start. Default: what the day before left, else what this day leaves.",
    ),
});

type Spec = z.output<typeof fields>;

/** What must be taken over some steps: from `leastKwh` to `kwh`, the rest being left for after the horizon. */
interface Duty extends Pick<Window, "steps" | "shares" | "kwh"> {
  leastKwh: number;
  /** What each kWh that is left for later is likely to cost then. */
  laterPrice: number;
  remark?: string;
}

/** Output p is what it takes. Σ p · Δ + shortfall = kwh over each need's steps, and p is 0 or from minKw to maxKw. */
export const flexibleLoad = deviceKind({
  label: "Flexible load",
  about: "A load that needs so much energy by a certain time, such as vans that charge overnight.",
  forms: [fields],
  state: {
    schema: z.strictObject({ owedKwh }),
    given: ({ owedKwh }) => (owedKwh === undefined ? undefined : { owedKwh }),
    apply: (_, state) => state,
  },
  faults: needFaults,
  build(given, setting) {
    const { steps, stepHours } = setting;
    const spec = setting.isAvailable ? given : { ...given, needs: [] };
    const { carrier, shortfallPrice } = spec;
    const windows = windowsOf(spec, setting.horizon);
    const duties = dutiesOf(spec, windows, setting);
    const taken = ({ kw, shortfallKwh }: Numbers, within: number[]): number =>
      total(within.map((step) => (kw[step] ?? 0) * stepHours + (shortfallKwh?.[step] ?? 0)));
    const windowAt = (now: number) =>
      windows.find((one) => one.underWayFrom <= now && (one.hoursAfter > 0 || one.steps.some((step) => step >= now)));
    function underWay(own: Numbers, now: number) {
      const window = windowAt(now);
      if (!window) return undefined;
      const duty = duties.find((one) => one.steps[0] === window.steps[0]);
      const dueKwh = window.hoursBefore > 0 && duty ? duty.kwh : window.kwh;
      const past = window.steps.filter((step) => step < now);
      return { window, plannedKwh: Math.max(0, tidy(dueKwh - taken(own, past))) };
    }
    return {
      flows: [{ of: carrier, perKw: steps.map(() => -1) }],
      columns: { kw: "amount", ...(shortfallPrice !== undefined && { shortfallKwh: "amount" }) },
      isLoad: true,
      usualKw: evenKw(windows, steps),
      lifted: { minKw: 0, maxKw: 10 * spec.maxKw },
      plan: (scope) => planDuties(scope, spec, duties, setting),
      demand: (step, takenKw) =>
        demandOf(
          spec,
          duties.find((duty) => duty.steps.includes(step)),
          stepHours,
          step,
          takenKw,
        ),
      cost: (_, { shortfallKwh = [] }) => sum(shortfallKwh).times(shortfallPrice ?? 0),
      steering: (_, own) =>
        sum(duties.map((duty) => met(own, duty, stepHours).minus(duty.kwh).times(-duty.laterPrice))),
      recheck: {
        flows: (kw) => ({ [carrier]: -kw }),
        rules(own, check) {
          for (const step of steps) {
            const duty = duties.find((one) => one.steps.includes(step));
            check("flexiblePower", step, own.kw[step], 0, spec.maxKw * (duty?.shares[duty.steps.indexOf(step)] ?? 0));
            check("flexibleNeed", step, own.shortfallKwh?.[step] ?? 0, 0, duty?.kwh ?? 0);
          }
          for (const duty of duties) {
            const last = duty.steps[duty.steps.length - 1];
            const lacksKw = duty.steps.map((step, at) =>
              own.kw[step] > 1e-5 ? Math.max(0, spec.minKw * duty.shares[at] - own.kw[step]) : 0,
            );
            check("flexiblePower", last, total(lacksKw), 0, partKw(spec, duty, stepHours));
            check("flexibleNeed", last, taken(own, duty.steps), duty.leastKwh, duty.kwh);
          }
        },
        cost: ({ shortfallKwh = [] }) => total(shortfallKwh) * (shortfallPrice ?? 0),
        steering: (own) => total(duties.map((duty) => (duty.kwh - taken(own, duty.steps)) * duty.laterPrice)),
      },
      stateAfter: (own) => ({ owedKwh: underWay(own, own.kw.length)?.plannedKwh ?? 0 }),
      owes: (step) => windowAt(step) !== undefined,
      catchUp(own, step, owedKwh) {
        const need = underWay(own, step);
        return need && caughtUpKw(spec, { ...need, owedKwh }, own.kw, step, stepHours);
      },
      warnings({ shortfallKwh = [] }) {
        const shortKwh = Math.round(total(shortfallKwh) * 100) / 100;
        const remarks = duties.flatMap(({ remark }) => remark ?? []);
        return shortKwh > 0 ? [`falls ${shortKwh} kWh short of its needs.`, ...remarks] : remarks;
      },
    };
  },
});

function dutiesOf(spec: Spec, windows: readonly Window[], setting: Setting): Duty[] {
  const { maxKw } = spec;
  const { stepHours, prices } = setting;
  const head = windows.find(({ hoursBefore }) => hoursBefore > 0);
  const isTailOfHead = (one: Window): boolean =>
    one !== head && one.need === head?.need && one.hoursAfter > 0 && one.hours - one.hoursAfter === head.hoursBefore;
  // With no word of yesterday, it is taken to have been like today: the two ends of a need make one whole.
  const tail = spec.owedKwh === undefined ? windows.find(isTailOfHead) : undefined;
  return windows.flatMap((window): Duty[] => {
    const { hours, hoursBefore, hoursAfter } = window;
    const [steps, shares] = (["steps", "shares"] as const).map((list) => [
      ...window[list],
      ...((window === head && tail?.[list]) || []),
    ]);
    if (window === tail || steps.length === 0) return [];
    const whole = { steps, shares, kwh: window.kwh, leastKwh: window.kwh, laterPrice: 0 };
    if (hoursBefore + hoursAfter === 0 || (window === head && tail)) return [whole];

    const askedKwh = hoursBefore > 0 ? (spec.owedKwh ?? window.kwh * (1 - hoursBefore / hours)) : window.kwh;
    const roomKwh = maxKw * (total(shares) * stepHours + hoursAfter);
    const kwh = hoursBefore > 0 && spec.shortfallPrice === undefined ? Math.min(askedKwh, roomKwh) : askedKwh;
    // Where nothing has looked at the next day's peak, no more than its even share is left to it.
    const evenKwh = (kwh * hoursAfter) / (hours - hoursBefore);
    const unseenKwh = setting.hasPeakCharge ? Math.max(evenKwh, spec.owedKwh ?? 0) : kwh;
    const laterKwh = Math.min(maxKw * hoursAfter, setting.beyond?.leaveKwh ?? unseenKwh);
    const like = head?.steps.length ? head.steps : steps;
    const isPriced = hoursAfter > 0 && spec.carrier === ELECTRIC;
    const endValue = hoursAfter > 0 && setting.beyond?.endValues?.[0];
    const isGuess = hoursBefore > 0 && spec.owedKwh === undefined;
    const guess = `has a need under way, of which ${tidy(kwh)} kWh are taken to be left. Give its owedKwh.`;
    return [
      {
        steps,
        kwh,
        leastKwh: Math.max(0, kwh - laterKwh),
        shares,
        laterPrice: endValue ? -endValue.price : isPriced ? mean(like.map((step) => prices.dayAhead.buy[step])) : 0,
        remark:
          kwh < askedKwh
            ? `has time for only ${kwh} of the ${askedKwh} kWh that it owes.`
            : isGuess
              ? guess
              : undefined,
      },
    ];
  });
}

function planDuties(scope: DispatchScope, spec: Spec, duties: readonly Duty[], { steps, stepHours }: Setting): Columns {
  const own = { kw: steps.map(() => ZERO), shortfallKwh: steps.map(() => ZERO) };
  for (const duty of duties) {
    const lacksKw = duty.steps.map((step, at) => {
      const [minKw, maxKw] = [spec.minKw * duty.shares[at], spec.maxKw * duty.shares[at]];
      own.kw[step] = scope.amount("kw", step, maxKw);
      if (minKw === 0) return ZERO;
      const [on, lackKw] = [scope.binary("on", step), scope.amount("part", step, partKw(spec, duty, stepHours))];
      scope.require("flexiblePower", step, own.kw[step].plus(lackKw).atLeast(on.times(minKw)));
      scope.require("flexiblePower", step, own.kw[step].atMost(on.times(maxKw)));
      return lackKw;
    });
    const last = duty.steps[duty.steps.length - 1];
    if (!sum(lacksKw).isConstant)
      scope.require("flexiblePower", last, sum(lacksKw).atMost(partKw(spec, duty, stepHours)));
    if (spec.shortfallPrice !== undefined) own.shortfallKwh[last] = scope.amount("shortfall", last, duty.leastKwh);
    scope.require("flexibleNeed", last, met(own, duty, stepHours).between(duty.leastKwh, duty.kwh));
  }
  return spec.shortfallPrice === undefined ? { kw: own.kw } : own;
}

/** A need that no number of whole steps makes up ends within a step, whose mean then lacks up to this much of `minKw`. */
function partKw({ minKw, maxKw }: Spec, { kwh, shares }: Duty, stepHours: number): number {
  const steps = Math.ceil(kwh / stepHours / maxKw - 1e-9);
  return shares.some((share) => share < 1) ? minKw : Math.max(0, steps * minKw - kwh / stepHours);
}

function evenKw(windows: readonly Window[], steps: readonly number[]): number[] {
  const kw = steps.map(() => 0);
  for (const window of windows)
    for (const [at, step] of window.steps.entries()) kw[step] = (window.kwh / window.hours) * window.shares[at];
  return kw;
}

/** Whether a need is under way at the start, and nothing says how much of it is left. */
export function isOwedUnknown(spec: Spec, horizon: Horizon): boolean {
  return spec.owedKwh === undefined && windowsOf(spec, horizon).some(({ hoursBefore }) => hoursBefore > 0);
}

/** What such a load owed, going by a schedule of it. */
export function owedUnder(spec: Spec, horizon: Horizon, { kw, shortfallKwh }: Numbers): number {
  const steps = windowsOf(spec, horizon).find(({ hoursBefore }) => hoursBefore > 0)?.steps ?? [];
  return tidy(total(steps.map((step) => (kw[step] * horizon.stepMinutes) / 60 + (shortfallKwh?.[step] ?? 0))));
}

function demandOf(
  spec: Spec,
  duty: Duty | undefined,
  stepHours: number,
  step: number,
  takenKw: readonly number[],
): Demanded {
  const { minKw, maxKw, shortfallPrice } = spec;
  if (!duty) return { dueKw: 0, leastKw: 0, mostKw: 0, lastKw: 0 };
  const at = duty.steps.indexOf(step);
  const leftKw = Math.max(0, duty.kwh / stepHours - total(duty.steps.slice(0, at).map((earlier) => takenKw[earlier])));
  const urgentKw = leftKw - maxKw * total(duty.shares.slice(at + 1)) - (duty.kwh - duty.leastKwh) / stepHours;
  const fullKw = Math.min(leftKw, maxKw * duty.shares[at]);
  const leastKw = Math.min(minKw * duty.shares[at], fullKw);
  const dueKw = urgentKw > 1e-9 ? clamp(urgentKw, leastKw, fullKw) : 0;
  // It holds back where full power would leave less than its least for the next step.
  const mostKw = leftKw <= fullKw ? fullKw : clamp(leftKw - minKw, Math.max(leastKw, dueKw), fullKw);
  return { dueKw, leastKw, mostKw, lastKw: at === duty.steps.length - 1 ? urgentKw : 0, shortfallPrice };
}

function met({ kw, shortfallKwh }: Columns, { steps }: Duty, stepHours: number): Linear {
  return sum(steps.map((step) => kw[step].times(stepHours).plus(shortfallKwh?.[step] ?? 0)));
}
