/** When to run each unit. A reason is a comparison that the plan's own figures bear out, tried from the plainest on. */

import { total } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import type { Mover } from "../site/plant.ts";
import {
  carrierName,
  ceilingReason,
  type Day,
  type Deed,
  during,
  figure,
  kilowatts,
  MOST_SPANS,
  meterPrice,
  nameOf,
  noiseKw,
  perKwh,
  rangeKw,
  residualKw,
  runsOf,
  until,
  weighted,
} from "./day.ts";
import { carrierPrice, flowKw, runningPrice } from "./worth.ts";

export function unitDeeds(day: Day, unit: Mover): Deed[] {
  const { kw, on } = unit.own(day.planned);
  const { steps } = day.plant;
  const runs = runsOf(steps.filter((step) => kw[step] > noiseKw(day) || (unit.movement.isSwitched && on[step] > 0)));
  const [name, product] = [nameOf(unit), productOf(unit)];
  if (product === undefined) {
    const reason = `more ${unit.flows[0].of} is made than the load takes`;
    const text = `Let up to ${kilowatts(Math.max(...kw))} go through ${name}`;
    return runs.length > 0 ? [{ steps: runs.flat(), text: `${text} ${during(day, runs)}`, reason }] : [];
  }
  const wasOn = (unit.movement.beforeKw ?? 0) > 0;
  const deeds = runs.map((run) => {
    const verb = run[0] > 0 || unit.movement.beforeKw === 0 ? "Start" : "Run";
    return {
      steps: run,
      text: `${verb} ${name} at ${rangeKw(run, kw)}, ${until(day, run)}${whenFull(day, unit, run)}`,
      reason: mustRun(day, unit, run) ?? (product === ELECTRIC ? whyPower : whyCarrier)(day, unit, run),
    };
  });
  // A unit that only fills gaps, such as a back-up boiler, needs no line for each.
  if (
    !unit.movement.isSwitched &&
    !wasOn &&
    deeds.length > 1 &&
    deeds.every(({ reason }) => reason === deeds[0].reason)
  ) {
    const text = `Run ${name} at up to ${kilowatts(Math.max(...kw))} ${during(day, runs)}`;
    return [{ steps: runs.flat(), text, reason: deeds[0].reason }];
  }
  const offSteps = steps.slice(0, runs[0]?.[0]);
  const isWorthSaying = wasOn ? offSteps.length > 0 : runs.length === 0 && unit.movement.isSwitched;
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

/** What a unit is run for. A dump makes nothing. */
function productOf({ flows }: Mover): string | undefined {
  return flows.find(({ perKw }) => perKw.some((share) => share > 0))?.of;
}

/** What a kWh of its product costs, less the worth of its by-products; NaN where it draws what has no price. */
function ownPrice(day: Day, unit: Mover, step: number): number {
  const { plant, planned, kgPrice } = day;
  const product = productOf(unit) ?? ELECTRIC;
  const isPriced = (of: string): boolean => plant.tariff.fuels.has(of) || (of === ELECTRIC && plant.hasGrid);
  if (unit.flows.some(({ of, perKw }) => perKw[step] < 0 && !isPriced(of))) return Number.NaN;
  const outputKw = unit.own(planned).kw[step] || unit.movement.maxKw[step];
  const idling = unit.flows.map(({ of, whileOnKw = 0 }) => -whileOnKw * (plant.tariff.fuels.get(of)?.price[step] ?? 0));
  const credits = byProducts(day, unit, step).map((of) => flowKw(unit, of, step) * otherwise(day, unit, of, step));
  const running = runningPrice(plant, unit, step, product === ELECTRIC ? 0 : meterPrice(day, step), kgPrice);
  return (running + (outputKw && total(idling) / outputKw) - total(credits)) / flowKw(unit, product, step);
}

/** What else it makes that has a use: none of it is dumped in that step. */
function byProducts(day: Day, unit: Mover, step: number): string[] {
  const dumps = day.plant.movers.filter((other) => !productOf(other) && other.own(day.planned).kw[step] > noiseKw(day));
  return unit.flows
    .filter(({ of, perKw }) => perKw[step] > 0 && of !== productOf(unit) && of !== ELECTRIC)
    .map(({ of }) => of)
    .filter((of) => !dumps.some(({ flows }) => flows[0].of === of));
}

/** What a carrier would cost without this unit. */
function otherwise({ plant }: Day, unit: Mover, carrier: string, step: number): number {
  return carrierPrice({ ...plant, movers: plant.movers.filter((other) => other !== unit) }, carrier, step);
}

function mustRun({ plant }: Day, { id }: Mover, run: readonly number[]): string | undefined {
  const spec = plant.microgrid.devices.find((device) => device.id === id);
  const isBound = spec && "mustRun" in spec && run.every((step) => spec.mustRun?.[step]);
  return isBound ? "the case says that it must run" : undefined;
}

function whyPower(day: Day, unit: Mover, run: readonly number[]): string {
  const { plant, planned, part } = day;
  const { kw } = unit.own(planned);
  const [own, market] = [(step: number) => ownPrice(day, unit, step), (step: number) => meterPrice(day, step)].map(
    (price) => weighted(run, kw, price),
  );
  const [also] = byProducts(day, unit, run[0]);
  if (plant.hasGrid && market > own) {
    const verb = run.every((step) => planned.gridKw[step] < -noiseKw(day)) ? "sells for" : "is worth";
    return `power ${verb} ${perKwh(day, market)} then, and costs ${figure(own)} to make${also ? ` with its ${also} used` : ""}`;
  }
  const ceiling = ceilingReason(day, run, kw);
  if (ceiling) return ceiling;
  const lackKw = Math.max(...run.map((step) => residualKw(day, step)));
  if (!plant.hasGrid && lackKw > noiseKw(day)) return `the load needs up to ${kilowatts(lackKw)} from units and stores`;
  if (also) return `its ${also} is needed`;
  const covers = part.response.lower[`${unit.id}Kw`]?.some((low, step) => run.includes(step) && low > kw[step] + 1e-3);
  if (covers || (!plant.hasGrid && plant.budgetSteps > 0)) return "it stands ready in case the forecast is wrong";
  return Number.isNaN(own) && plant.hasGrid
    ? `power is worth ${perKwh(day, market)} then`
    : "the day costs least this way";
}

function whyCarrier(day: Day, unit: Mover, run: readonly number[]): string {
  const { plant, planned } = day;
  const product = productOf(unit) ?? ELECTRIC;
  const { kw } = unit.own(planned);
  const priceOf = (one: Mover): number => weighted(run, kw, (step) => ownPrice(day, one, step));
  const own = priceOf(unit);
  const others = plant.movers.filter((other) => other !== unit && flowKw(other, product, run[0]) > 0);
  const [dearer] = others
    .filter((other) => productOf(other) === product && priceOf(other) > own + 1e-4)
    .sort((one, other) => priceOf(one) - priceOf(other));
  if (dearer)
    return `its ${product} costs ${perKwh(day, own)}, against ${figure(priceOf(dearer))} from ${nameOf(dearer)}`;
  if (plant.loads.get(product)?.some(Boolean)) {
    return others.length > 0
      ? `it covers the ${product} load that the other units leave`
      : `nothing else makes ${product}`;
  }
  if (weighted(run, kw, (step) => residualKw(day, step)) < 0) return "there is power to spare";
  return `it makes ${product} for later${own > 0 ? `, at ${perKwh(day, own)}` : ""}`;
}

function whyOff(day: Day, unit: Mover, steps: readonly number[]): string {
  const product = productOf(unit) ?? ELECTRIC;
  if (steps.every((step) => unit.movement.maxKw[step] === 0)) return "it is out of service";
  const own = Math.min(...steps.map((step) => ownPrice(day, unit, step)));
  const market = Math.max(...steps.map((step) => meterPrice(day, step)));
  return product === ELECTRIC && day.plant.hasGrid && own > market
    ? `its power would cost ${perKwh(day, own)}, and the grid's is at most ${figure(market)}`
    : `the ${carrierName(product)} that is needed costs less without it`;
}
