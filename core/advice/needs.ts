/** When to run each flexible load, and what it is owed as the plan begins and ends. */

import { total } from "../numbers.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { type Window, windowsOf } from "../site/devices/needs.ts";
import { carrierName, clockAt, type Day, type Deed, nameOf, perKwh, rangeKw, rounded, when } from "./day.ts";
import { type Instead, instead, untroubled, without } from "./instead.ts";

/** Less is the solver's rounding. */
const LEAST_KW = 0.05;

export function needDeeds(day: Day, load: SiteDevice): Deed[] {
  const { plant, planned, part } = day;
  const { horizon } = plant.market;
  const spec = plant.microgrid.devices.find(({ id }) => id === load.id);
  if (!spec || !("needs" in spec)) return [];
  const { kw } = load.own(planned);
  const name = nameOf(load);
  return windowsOf(spec, horizon).flatMap((window) => {
    const due = spec.needs[window.need].until;
    const steps = window.steps.filter((step) => kw[step] > LEAST_KW);
    const kwh = rounded(total(steps.map((step) => kw[step])) * plant.stepHours);
    const leftKwh = window.hoursAfter > 0 ? (part.endState.devices?.[load.id]?.owedKwh ?? 0) : 0;
    const deeds = [
      window.hoursBefore > 0 &&
        spec.owedKwh !== undefined &&
        !plant.microgrid.firm && {
          steps: [0],
          text: `Check that ${rounded(spec.owedKwh)} kWh are still owed to ${name}, by ${due}`,
          reason: "the plan starts from that; with any other amount, plan again with it as owedKwh",
        },
      steps.length > 0 && {
        steps,
        text: `Give ${name} ${kwh} kWh at ${rangeKw(steps, kw)}, ${when(day, steps)}`,
        reason: whyThen(day, load, spec, window, steps),
      },
      leftKwh > LEAST_KW && {
        steps: plant.steps.slice(-1),
        text: `Leave ${rounded(leftKwh)} kWh owed to ${name} at ${clockAt(horizon, horizon.steps)}`,
        reason: `they are due by ${due}, so the next plan must start from that as owedKwh`,
      },
    ];
    return deeds.filter((deed) => deed !== false);
  });
}

/** Its steps against those in which it waits, where it would take a little. */
function whyThen(
  day: Day,
  load: SiteDevice,
  { minKw, maxKw }: { minKw: number; maxKw: number },
  window: Window,
  steps: readonly number[],
): string {
  const { kw } = load.own(day.planned);
  const priceOf = ({ cost }: Instead, moreKw: number): number => cost / moreKw / day.plant.stepHours;
  const littleKw = Math.max(minKw, maxKw / 100);
  const waiting = window.steps
    .filter((step) => !steps.includes(step))
    .map((step) => instead(day, step, { device: load, rangeKw: [littleKw, littleKw] }));
  const prices = untroubled(without(day, load, steps)).map((one) => priceOf(one, -kw[one.step]));
  const name = carrierName(load.flows[0].of);
  if (prices.length === 0) return `nothing else could take that ${name}`;
  const own = `${name} costs ${perKwh(day, prices)} then`;
  if (waiting.length === 0) return `${own}, and it runs in all of its time`;
  const others = untroubled(waiting).map((one) => priceOf(one, littleKw));
  if (others.length === 0) return `${own}, and the site has no room for it while it waits`;
  const room = others.length < waiting.length ? "where the site has room " : "";
  const isSame = perKwh(day, others) === perKwh(day, prices);
  return `${own}, and ${isSame ? "the same" : perKwh(day, others, false)} ${room}while it waits`;
}
