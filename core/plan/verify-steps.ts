import { FinalError } from "../errors.ts";
import { total } from "../numbers.ts";
import { type Check, ELECTRIC, GAS, type Numbers } from "../site/devices/device.ts";
import { carrierColumn, countedOnKw, type Plant } from "../site/plant.ts";
import { nameStep } from "../site/wording.ts";
import type { CostItems } from "./plan.ts";
import { verifyShared } from "./verify-shared.ts";

/** A schedule under verification. */
export interface Subject {
  plant: Plant;
  schedule: Numbers;
  check: Check;
}

/** What one step of real time comes to. */
export interface StepOutcome {
  items: Omit<CostItems, "dayAheadGrid" | "exchange" | "carbon" | "peak" | "tiers" | "fixed" | "margin">;
  cost: number;
  billedKg: number;
  physicalKg: number;
  displacedKg: number;
  meterKw: number;
}

export type Fail = (what: string) => never;

export function failing({ microgrid }: Plant): Fail {
  return (what) => {
    throw new FinalError(`The plan for ${microgrid.id} fails verification: ${what}.`);
  };
}

/** `stage` says in a message where a rule was broken. */
export function subjectOf(plant: Plant, schedule: Numbers, stage: string): Subject {
  const toleranceKw = 1e-4 + 1e-7 * plant.sizeKw;
  const check: Check = (rule, step, value, lower, upper) => {
    if (value >= lower - toleranceKw && value <= upper + toleranceKw) return;
    failing(plant)(
      `${rule} ${stage} at ${nameStep(plant.market.horizon, step)} is ${value}, outside ${lower} to ${upper}`,
    );
  };
  return { plant, schedule, check };
}

export function verifyDayAhead(subject: Subject): void {
  const { plant, schedule, check } = subject;
  const { grid } = plant.microgrid;
  const own = plant.devices.map((device) => device.own(schedule));
  for (const [index, device] of plant.devices.entries()) device.recheck.rules?.(own[index], check);
  for (const step of plant.steps) {
    const [buyKw, sellKw] = [schedule.gridBuyKw[step], schedule.gridSellKw[step]];
    const outputs = own.map(({ kw }) => kw[step]);
    const flow = verifyOutputs(subject, outputs, step);
    const firmKw = (column: string): number | undefined => plant.microgrid.firm?.[column]?.[step];
    check("gridLimit", step, buyKw, firmKw("gridBuyKw") ?? 0, firmKw("gridBuyKw") ?? grid.maxBuyKw[step]);
    check("gridLimit", step, sellKw, firmKw("gridSellKw") ?? 0, firmKw("gridSellKw") ?? grid.maxSellKw[step]);
    const replanned = (column: string): number => (plant.microgrid.firm && schedule[column]?.[step]) || 0;
    const departureKw = replanned("realTimeBuyKw") - replanned("realTimeSellKw");
    check("gridDirection", step, Math.min(buyKw, sellKw), 0, 0);
    const loadKw = plant.loads.get(ELECTRIC)?.[step] ?? 0;
    verifyShared(plant, check, step, { outputs, meterKw: buyKw - sellKw + departureKw, loadKw });
    if (grid.lockDirection) check("gridDirection", step, schedule.gridBuying[step] ? sellKw : buyKw, 0, 0);
    for (const [carrier, loadKw] of plant.loads) {
      const tradedKw = carrier === ELECTRIC ? buyKw - sellKw + departureKw + schedule.importKw[step] : 0;
      const unservedKw = schedule[carrierColumn(carrier, "Unserved")]?.[step] ?? 0;
      const surplusKw = replanned(carrierColumn(carrier, "Surplus"));
      check("shedding", step, unservedKw, 0, plant.microgrid.firm || plant.tariff.isUnservedPriced ? Infinity : 0);
      check(`${carrier}.balance`, step, flow(carrier) + tradedKw + unservedKw - surplusKw, loadKw[step], loadKw[step]);
    }
  }
}

/** Checks the answers to one scenario of the uncertain series, and returns what each step comes to. */
export function verifyResponse(subject: Subject, response: Numbers, scenarioKw: readonly number[][]): StepOutcome[] {
  const { plant, schedule, check } = subject;
  const { tariff, stepHours, devices, series } = plant;
  const own = devices.map((device) => device.own(schedule));
  return plant.steps.map((step) => {
    for (const [index, { column }] of series.entries()) {
      check("supplyUse", step, response[column][step], scenarioKw[index][step], scenarioKw[index][step]);
    }
    const outputs = devices.map(
      ({ id, movement, supply }, index) => (movement || supply ? response[`${id}Kw`] : own[index].kw)[step],
    );
    const flow = verifyOutputs(subject, outputs, step);
    const trade = verifyTrade(subject, response, step);
    verifyShared(plant, check, step, {
      outputs: outputs.map((kw, index) => kw - (response[`${devices[index].id}CurtailedKw`]?.[step] ?? 0)),
      meterKw: trade.meterKw,
      loadKw: (response[carrierColumn(ELECTRIC, "Load")] ?? plant.loads.get(ELECTRIC))[step],
      shortKw(id) {
        const place = series.findIndex((one) => one.id === id);
        return place < 0 ? 0 : Math.max(0, countedOnKw(plant, place, step) - scenarioKw[place][step]);
      },
    });
    const lost = [...plant.loads.keys()].map((carrier) => {
      const tradedKw = carrier === ELECTRIC ? trade.meterKw + schedule.importKw[step] + trade.unexportedKw : 0;
      return verifyCarrier(subject, response, step, carrier, flow(carrier) + tradedKw);
    });
    const running = devices.map(({ id, movement, costPerKwh = 0 }, index) => {
      const firmKw = plant.microgrid.firm?.[`${id}Kw`]?.[step];
      const movedKw = movement ? Math.abs(outputs[index] - (firmKw ?? own[index].kw[step])) : 0;
      if (firmKw === undefined) check("unitRamp", step, movedKw, 0, movement?.rampKw ?? 0);
      return outputs[index] * costPerKwh + movedKw * (movement?.regulationPrice ?? 0);
    });
    const fuels = [...tariff.fuels].map(([name, { price, kgPerKwh }]) => ({
      isGas: name === GAS,
      cost: -flow(name) * price[step],
      kg: -flow(name) * kgPerKwh,
    }));
    const items = {
      gas: total(fuels.map(({ isGas, cost }) => (isGas ? cost : 0))) * stepHours,
      fuels: total(fuels.map(({ isGas, cost }) => (isGas ? 0 : cost))) * stepHours,
      devices: total(running) * stepHours,
      realTimeGrid: trade.perHour * stepHours,
      curtailment: total(lost.map(({ curtailment }) => curtailment)) * stepHours,
      unserved: total(lost.map(({ slackKw }) => slackKw)) * tariff.unserved * stepHours,
      undelivered: trade.undeliveredKw * tariff.unserved * stepHours,
    };
    return outcomeOf(plant, step, items, trade, total(fuels.map(({ kg }) => kg)));
  });
}

/** `billedKw` is all that was bought, some of which may have been sold back. */
export function outcomeOf(
  { market: { carbon }, stepHours }: Plant,
  step: number,
  items: StepOutcome["items"],
  { billedKw, meterKw }: { billedKw: number; meterKw: number },
  fuelKgPerHour: number,
): StepOutcome {
  const [gridKg, exportKg] = [carbon.gridKgPerKwh[step], carbon.exportKgPerKwh?.[step]];
  return {
    items,
    cost: total(Object.values(items)),
    billedKg: (fuelKgPerHour + billedKw * gridKg - (billedKw - meterKw) * (exportKg ?? 0)) * stepHours,
    physicalKg: (fuelKgPerHour + Math.max(0, meterKw) * gridKg) * stepHours,
    displacedKg: Math.max(0, -meterKw) * (exportKg ?? gridKg) * stepHours,
    meterKw,
  };
}

/** Any of `choices` may follow any other. */
export function verifyRamps({ plant, schedule, check }: Subject, choices: readonly Numbers[]): void {
  for (const { id, movement, own } of plant.movers) {
    const { rampKw, startKw, beforeKw, isSwitched } = movement;
    const reachKw = (isOn: boolean): number => (isOn || !isSwitched ? rampKw : startKw);
    const { on = [] } = own(schedule);
    for (const step of plant.steps) {
      const now = choices.map((choice) => choice[`${id}Kw`][step]);
      const before =
        step > 0 ? choices.map((choice) => choice[`${id}Kw`][step - 1]) : beforeKw === undefined ? [] : [beforeKw];
      if (before.length === 0) continue;
      const wasOn = Boolean(step > 0 ? on[step - 1] : beforeKw);
      check("unitRamp", step, Math.max(...now) - Math.min(...before), -Infinity, reachKw(wasOn));
      check("unitRamp", step, Math.min(...now) - Math.max(...before), -reachKw(Boolean(on[step])), Infinity);
    }
  }
}

/** Checks each unit's output and the gas limit. Returns what all devices together give to a carrier or a fuel. */
export function verifyOutputs({ plant, schedule, check }: Subject, outputs: readonly number[], step: number) {
  const flows = new Map<string, number>();
  plant.devices.forEach(({ movement, recheck, own }, index) => {
    const on = movement?.isSwitched ? own(schedule).on[step] : 1;
    if (movement) check("unitOutput", step, outputs[index], on ? movement.minKw : 0, on ? movement.maxKw[step] : 0);
    for (const [name, kw] of Object.entries(recheck.flows(outputs[index], on, step))) {
      flows.set(name, (flows.get(name) ?? 0) + kw);
    }
  });
  const gasM3PerHour = -(flows.get(GAS) ?? 0) / plant.market.gasKwhPerM3;
  check("gasLimit", step, gasM3PerHour, 0, plant.microgrid.gasMaxM3PerHour ?? Infinity);
  return (name: string): number => flows.get(name) ?? 0;
}

function verifyTrade({ plant, schedule, check }: Subject, response: Numbers, step: number) {
  const { grid } = plant.microgrid;
  const { isFirm, dayAhead, realTime } = plant.tariff;
  const [buyKw, sellKw] = [schedule.gridBuyKw[step], schedule.gridSellKw[step]];
  const [moreKw, lessKw] = [response.realTimeBuyKw[step], response.realTimeSellKw[step]];
  const [unsoldKw, unexportedKw] = [response.undeliveredSaleKw?.[step] ?? 0, response.undeliveredExportKw?.[step] ?? 0];
  const meterKw = buyKw - sellKw + moreKw - lessKw + unsoldKw;
  const isMetered = !isFirm && dayAhead.sell[step] <= dayAhead.buy[step];
  const [boughtKw, soldKw] = isMetered
    ? [Math.max(0, meterKw), Math.max(0, -meterKw)]
    : [buyKw + moreKw, sellKw + lessKw];
  check("gridLimit", step, Math.min(moreKw, lessKw), 0, Infinity);
  check("gridLimit", step, meterKw, -grid.maxSellKw[step], grid.maxBuyKw[step]);
  if (grid.lockDirection) check("gridDirection", step, schedule.gridBuying[step] ? soldKw : boughtKw, 0, 0);
  check("undelivered", step, unsoldKw, 0, isMetered ? 0 : sellKw);
  check("undelivered", step, unexportedKw, 0, Math.max(0, -schedule.importKw[step]));
  const perHour = isMetered
    ? (boughtKw - buyKw) * dayAhead.buy[step] - (soldKw - sellKw) * dayAhead.sell[step]
    : moreKw * realTime.buy[step] - lessKw * Math.min(realTime.sell[step], realTime.buy[step]);
  return { meterKw, billedKw: boughtKw, perHour, unexportedKw, undeliveredKw: unsoldKw + unexportedKw };
}

/** `suppliedKw` counts each supply in full. What is curtailed comes first from the supply that is cheapest to curtail. */
function verifyCarrier(subject: Subject, response: Numbers, step: number, carrier: string, suppliedKw: number) {
  const { plant, schedule, check } = subject;
  const read = (what: Parameters<typeof carrierColumn>[1], absent = 0): number =>
    response[carrierColumn(carrier, what)]?.[step] ?? absent;
  const forecastKw = plant.loads.get(carrier)?.[step] ?? 0;
  const [loadKw, unservedKw, surplusKw] = [read("Load", forecastKw), read("Unserved"), read("Surplus")];
  const own = plant.series.flatMap((one, index) => {
    const aboveTightestKw = response[one.column][step] - plant.levels[plant.tightest][index][step];
    return one.carrier === carrier ? [{ ...one, kw: response[one.column][step], aboveTightestKw }] : [];
  });
  const beyondKw = total(
    own.map(({ curtailment, aboveTightestKw }) => (curtailment ? -aboveTightestKw : aboveTightestKw)),
  );
  const flexible = plant.devices.filter(({ isLoad, flows }) => isLoad && flows[0].of === carrier);
  const sheddableKw =
    Math.max(0, loadKw) + Math.max(0, beyondKw) + total(flexible.map((one) => one.own(schedule).kw[step]));
  check("shedding", step, unservedKw, 0, plant.hasFreeSlack ? Infinity : sheddableKw);
  check("shedding", step, surplusKw, 0, plant.hasFreeSlack ? Infinity : Math.max(0, forecastKw - loadKw));
  check(`${carrier}.balance`, step, suppliedKw - read("Curtailed") + unservedKw - surplusKw, loadKw, loadKw);

  const supplies = own.flatMap(({ id, curtailment, kw }) => {
    // Under a shared limit it matters which is curtailed, so the response says.
    const statedKw = response[`${id}CurtailedKw`]?.[step];
    if (statedKw !== undefined) check("supplyUse", step, statedKw, 0, Math.max(0, kw));
    return curtailment ? [{ price: curtailment[step], kw: statedKw ?? kw }] : [];
  });
  if (plant.sharedLimits.length > 0)
    check("supplyUse", step, read("Curtailed") - total(supplies.map(({ kw }) => kw)), 0, 0);
  let leftKw = read("Curtailed");
  check("supplyUse", step, leftKw, 0, total(supplies.map(({ kw }) => Math.max(0, kw))));
  let curtailment = 0;
  for (const { price, kw } of supplies.sort((one, other) => one.price - other.price)) {
    const takenKw = Math.min(leftKw, Math.max(0, kw));
    curtailment += takenKw * price;
    leftKw -= takenKw;
  }
  return { curtailment, slackKw: unservedKw + surplusKw };
}
