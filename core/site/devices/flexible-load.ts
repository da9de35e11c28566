import { z } from "zod";
import { mean, tidy, total } from "../../numbers.ts";
import { type Linear, sum, ZERO } from "../../solver/linear.ts";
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
interface Duty extends Pick<Window, "steps" | "kwh"> {
  leastKwh: number;
  minKw: number;
  /** What each kWh that is left for later is likely to cost then. */
  laterPrice: number;
  remark?: string;
  /** Where the two ends of a need make one whole: the step at which the need begins. */
  opening?: number;
}

/** Output p is what it takes. Σ p · Δ + shortfall = kwh over each need's steps, and p is 0 or from minKw to maxKw. */
export const flexibleLoad = deviceKind({
  label: "Flexible load",
  about: "A load that needs so much energy by a certain time, such as vans that charge overnight.",
  forms: [fields],
  state: {
    schema: z.strictObject({ owedKwh }),
    isGiven: (spec) => spec.owedKwh !== undefined,
    apply: (_, state) => state,
  },
  faults: ({ needs }, horizon) => needFaults(needs, horizon),
  build(given, setting) {
    const { steps, stepHours } = setting;
    const spec = setting.isAvailable ? given : { ...given, needs: [] };
    const { carrier, shortfallPrice } = spec;
    const windows = windowsOf(spec.needs, setting.horizon);
    const duties = dutiesOf(spec, windows, setting);
    const taken = ({ kw, shortfallKwh }: Numbers, within: number[]): number =>
      total(within.map((step) => (kw[step] ?? 0) * stepHours + (shortfallKwh?.[step] ?? 0)));
    return {
      flows: [{ of: carrier, perKw: steps.map(() => -1) }],
      columns: { kw: "amount", ...(shortfallPrice !== undefined && { shortfallKwh: "amount" }) },
      isLoad: true,
      lifted: { minKw: 0, maxKw: 10 * spec.maxKw },
      plan: (scope) => planDuties(scope, spec, duties, setting),
      earliest: (isHabit, roomKw) => earliestOf(spec, duties, setting, isHabit, roomKw),
      cost: (_, { shortfallKwh = [] }) => sum(shortfallKwh).times(shortfallPrice ?? 0),
      steering: (_, own) =>
        sum(duties.map((duty) => met(own, duty, stepHours).minus(duty.kwh).times(-duty.laterPrice))),
      recheck: {
        flows: (kw) => ({ [carrier]: -kw }),
        rules(own, check) {
          for (const step of steps) {
            const duty = duties.find((one) => one.steps.includes(step));
            const isRunning = duty && own.kw[step] > duty.minKw / 2;
            check("flexiblePower", step, own.kw[step], isRunning ? duty.minKw : 0, isRunning ? spec.maxKw : 0);
            check("flexibleNeed", step, own.shortfallKwh?.[step] ?? 0, 0, duty?.kwh ?? 0);
          }
          for (const { steps: within, leastKwh, kwh } of duties) {
            check("flexibleNeed", within[within.length - 1], taken(own, within), leastKwh, kwh);
          }
        },
        cost: ({ shortfallKwh = [] }) => total(shortfallKwh) * (shortfallPrice ?? 0),
        steering: (own) => total(duties.map((duty) => (duty.kwh - taken(own, duty.steps)) * duty.laterPrice)),
      },
      stateAfter(own) {
        const now = own.kw.length;
        const open = windows.find((one) => one.steps[0] < now && (one.hoursAfter > 0 || one.steps.includes(now)));
        if (!open) return { owedKwh: 0 };
        const duty = duties.find((one) => one.steps[0] === open.steps[0]);
        const dueKwh = open.hoursBefore > 0 && duty ? duty.kwh : open.kwh;
        return { owedKwh: Math.max(0, tidy(dueKwh - taken(own, open.steps))) };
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
  const { minKw, maxKw } = spec;
  const { stepHours, prices } = setting;
  const head = windows.find(({ hoursBefore }) => hoursBefore > 0);
  const isTailOfHead = (one: Window): boolean =>
    one !== head && one.need === head?.need && one.hoursAfter > 0 && one.hours - one.hoursAfter === head.hoursBefore;
  // With no word of yesterday, it is taken to have been like today: the two ends of a need make one whole.
  const tail = spec.owedKwh === undefined ? windows.find(isTailOfHead) : undefined;
  return windows.flatMap((window): Duty[] => {
    const { hours, hoursBefore, hoursAfter } = window;
    const steps = window === head && tail ? [...window.steps, ...tail.steps] : window.steps;
    if (window === tail || steps.length === 0) return [];
    const whole = { steps, kwh: window.kwh, leastKwh: window.kwh, minKw, laterPrice: 0 };
    if (window === head && tail) return [{ ...whole, opening: tail.steps[0] }];
    if (hoursBefore + hoursAfter === 0) return [whole];

    const askedKwh = hoursBefore > 0 ? (spec.owedKwh ?? window.kwh * (1 - hoursBefore / hours)) : window.kwh;
    const roomKwh = maxKw * (steps.length * stepHours + hoursAfter);
    const kwh = hoursBefore > 0 && spec.shortfallPrice === undefined ? Math.min(askedKwh, roomKwh) : askedKwh;
    // Tomorrow's peak is not in sight, so under a peak charge no more than its even share is left to it.
    const evenKwh = (kwh * hoursAfter) / (hours - hoursBefore);
    const laterKwh = Math.min(maxKw * hoursAfter, setting.hasPeakCharge ? Math.max(evenKwh, spec.owedKwh ?? 0) : kwh);
    const like = head?.steps.length ? head.steps : steps;
    const isPriced = hoursAfter > 0 && spec.carrier === ELECTRIC;
    const isGuess = hoursBefore > 0 && spec.owedKwh === undefined;
    const guess = `has a need under way, of which ${tidy(kwh)} kWh are taken to be left. Give its owedKwh.`;
    return [
      {
        steps,
        kwh,
        leastKwh: Math.max(0, kwh - laterKwh),
        // A remainder may be too small for the least power.
        minKw:
          hoursBefore > 0 && kwh > 0 ? Math.min(minKw, kwh / stepHours / Math.ceil(kwh / stepHours / maxKw)) : minKw,
        laterPrice: isPriced ? mean(like.map((step) => prices.dayAhead.buy[step])) : 0,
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
    for (const step of duty.steps) {
      own.kw[step] = scope.amount("kw", step, spec.maxKw);
      if (duty.minKw === 0) continue;
      const on = scope.binary("on", step);
      scope.require("flexiblePower", step, own.kw[step].atLeast(on.times(duty.minKw)));
      scope.require("flexiblePower", step, own.kw[step].atMost(on.times(spec.maxKw)));
    }
    const last = duty.steps[duty.steps.length - 1];
    if (spec.shortfallPrice !== undefined) own.shortfallKwh[last] = scope.amount("shortfall", last, duty.leastKwh);
    scope.require("flexibleNeed", last, met(own, duty, stepHours).between(duty.leastKwh, duty.kwh));
  }
  return spec.shortfallPrice === undefined ? { kw: own.kw } : own;
}

function earliestOf(
  { maxKw, shortfallPrice }: Spec,
  duties: readonly Duty[],
  { steps, stepHours }: Setting,
  isHabit: boolean,
  roomKw: readonly number[],
): Numbers {
  const own = { kw: steps.map(() => 0), shortfallKwh: steps.map(() => 0) };
  for (const duty of duties) {
    let leftKw = duty.kwh / stepHours;
    const isLate = (step: number): number => Number(isHabit && step < (duty.opening ?? 0));
    for (const [index, step] of duty.steps.toSorted((a, b) => isLate(a) - isLate(b) || a - b).entries()) {
      // What cannot wait is taken whether there is room or not.
      const laterKw = maxKw * (duty.steps.length - 1 - index) + (duty.kwh - duty.leastKwh) / stepHours;
      const dueKw =
        shortfallPrice === undefined && leftKw > laterKw + 1e-9 ? Math.max(duty.minKw, leftKw - laterKw) : 0;
      const mostKw = Math.min(maxKw, Math.max(dueKw, roomKw[step] < duty.minKw ? 0 : roomKw[step]));
      // It holds back where full power would leave less than its least for the next step.
      const kw = leftKw <= mostKw ? leftKw : Math.min(mostKw, Math.max(duty.minKw, leftKw - duty.minKw));
      own.kw[step] = kw;
      leftKw -= kw;
    }
    own.shortfallKwh[duty.steps[duty.steps.length - 1]] = Math.max(0, leftKw * stepHours - (duty.kwh - duty.leastKwh));
  }
  return own;
}

function met({ kw, shortfallKwh }: Columns, { steps }: Duty, stepHours: number): Linear {
  return sum(steps.map((step) => kw[step].times(stepHours).plus(shortfallKwh?.[step] ?? 0)));
}
