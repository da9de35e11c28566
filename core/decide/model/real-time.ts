import type { Readings } from "../../contracts/bill.ts";
import { answerTrade } from "../../contracts/energy-rows.ts";
import { total } from "../../numbers.ts";
import type { Columns } from "../../site/devices/device.ts";
import { ELECTRIC, GAS } from "../../site/devices/device.ts";
import type { SiteDevice } from "../../site/devices/index.ts";
import { limitOutput, limitRamp } from "../../site/devices/movement.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import { contentLimits } from "../../site/devices/store-limits.ts";
import { carrierColumn, countedOnKw, type Mover, type Plant } from "../../site/plant.ts";
import { type Linear, linear, type Operand, sum, ZERO } from "../../solver/linear.ts";
import { type FirstStage, flowOf, limitGas, limitShared, netDemandKw, unservedOf } from "./day-ahead.ts";
import { cutDirection } from "./direction-cut.ts";

export const ANSWER_ITEMS = [
  "gas",
  "fuels",
  "devices",
  "realTimeGrid",
  "curtailment",
  "unserved",
  "undelivered",
] as const;

export type AnswerItem = (typeof ANSWER_ITEMS)[number];

/** What one step does, costs and meters, for one value of each uncertain series. */
export interface Answer {
  /** By the columns of a response table. */
  setPoints: Record<string, Linear>;
  items: Record<AnswerItem, Linear>;
  cost: Linear;
  readings: Readings<Linear>;
  /** For each carrier, what is supplied less what is used. The rule `balance` holds it at 0. */
  balances: Record<string, Linear>;
  /** The variables for buying and for selling, of which at most one should be above zero. */
  trades: Linear[];
}

interface Move {
  kw: Linear;
  up: Linear;
  down: Linear;
  /** Per kWh moved either way. */
  price?: number;
  /** Per hour, besides. */
  cost?: Linear;
}

/** What gives way on one carrier. */
interface Slack {
  unserved: Linear;
  surplus: Linear;
}

/** The second stage (Eqs. 28-37) in one step. `seriesKw` follows the plant's uncertain series. */
export function answerStep(
  scope: DispatchScope,
  plant: Plant,
  ahead: FirstStage,
  step: number,
  seriesKw: readonly Operand[],
): Answer {
  const { devices, series, tariff, stepHours } = plant;
  const came = seriesKw.map(linear);
  const curtailed = series.map(({ id, curtailment }, index) =>
    curtailment ? scope.within(id).upTo("curtailed", "supplyUse", step, came[index]) : ZERO,
  );
  const moves = devices.map((device, index): Move => {
    const own = ahead.own[index];
    const place = device.supply ? series.findIndex(({ id }) => id === device.id) : -1;
    if (place >= 0) return { kw: came[place].minus(curtailed[place]), up: ZERO, down: ZERO };
    if (device.content?.responds) return absorb(scope.within(device.id), plant, device, own, step, came);
    if (!device.movement || plant.isStill) return { kw: own.kw[step], up: ZERO, down: ZERO };
    const { firm } = plant.microgrid;
    const firmKw = firm?.[`${device.id}Kw`]?.[step];
    const moved = move(
      scope.within(device.id),
      device as Mover,
      step,
      firm ? (firmKw ?? 0) : own.kw[step],
      own.on?.[step] ?? linear(1),
    );
    return { ...moved, price: firm && firmKw === undefined ? 0 : device.movement.regulationPrice };
  });
  const outputs = moves.map(({ kw }) => kw);
  const flow = (name: string): Linear => flowOf(plant, ahead.own, outputs, step, name);
  const trade = answerTrade(scope, plant, ahead, step);
  const undelivered = trade.undeliveredSale.plus(trade.undeliveredExport);

  const setPoints: Answer["setPoints"] = Object.fromEntries(series.map(({ column }, index) => [column, came[index]]));
  const slacks: Linear[] = [];
  const balances: Answer["balances"] = {};
  for (const [carrier, loadKw] of plant.loads) {
    const place = series.findIndex((one) => one.carrier === carrier && !one.curtailment);
    const load = place < 0 ? linear(loadKw[step]) : came[place];
    const own = scope.within(carrier);
    const { unserved, surplus } = plant.isStill
      ? { unserved: unservedOf(ahead.schedule, carrier, step), surplus: ZERO }
      : slackOf(own, plant, { carrier, step, load, came, outputs });
    const unused = curtailed.filter((_, index) => series[index].carrier === carrier && series[index].curtailment);
    if (carrier === ELECTRIC || unused.length > 0) setPoints[carrierColumn(carrier, "Curtailed")] = sum(unused);
    setPoints[carrierColumn(carrier, "Unserved")] = unserved;
    if (place >= 0 || plant.hasFreeSlack) setPoints[carrierColumn(carrier, "Surplus")] = surplus;
    slacks.push(unserved, surplus);
    if (plant.isStill) continue;
    const imported = trade.netKw.plus(ahead.schedule.importKw[step], trade.undeliveredExport);
    const supplied = flow(carrier).plus(unserved, carrier === ELECTRIC ? imported : 0);
    balances[carrier] = supplied.minus(surplus).minus(load);
    own.require("balance", step, balances[carrier].equals(0));
    if (carrier !== ELECTRIC || !came.every(({ isConstant }) => isConstant)) continue;
    const gives = { more: sum(unused).plus(surplus), less: unserved.plus(undelivered) };
    cutDirection(scope, plant, ahead, step, { trade, moves, gives, came: came.map(({ constant }) => constant) });
  }
  if (!plant.isStill) limitGas(scope, plant, step, flow(GAS));
  if (!plant.isStill && plant.sharedLimits.length > 0) {
    const load = came[series.findIndex(({ carrier, curtailment }) => carrier === ELECTRIC && !curtailment)];
    const loadKw = load?.isConstant ? load.constant : (plant.loads.get(ELECTRIC)?.[step] ?? 0);
    const shortKw = devices.map(({ id }) => {
      const place = series.findIndex((one) => one.id === id);
      if (place >= 0) setPoints[`${id}CurtailedKw`] = curtailed[place];
      return came[place]?.isConstant ? Math.max(0, countedOnKw(plant, place, step) - came[place].constant) : 0;
    });
    limitShared(scope, plant, step, { outputs, meterKw: trade.netKw, loadKw, shortKw });
  }
  Object.assign(setPoints, trade.setPoints);
  devices.forEach(({ id, movement }, index) => {
    if (movement) setPoints[`${id}Kw`] = outputs[index];
  });

  const burnt = [...tariff.fuels].map(([name, fuel]) => ({ name, fuel, kwh: flow(name).times(-stepHours) }));
  const fuelCost = (isGas: boolean): Linear =>
    sum(burnt.map(({ name, fuel, kwh }) => ((name === GAS) === isGas ? kwh.times(fuel.price[step]) : ZERO)));
  const running = devices.map(({ costPerKwh = 0 }, index) => {
    const { kw, up, down, price = 0, cost = ZERO } = moves[index];
    return kw.times(costPerKwh).plus(up.plus(down).times(price), cost);
  });
  const items = {
    gas: fuelCost(true),
    fuels: fuelCost(false),
    devices: sum(running).times(stepHours),
    realTimeGrid: trade.cost,
    curtailment: sum(curtailed.map((kw, index) => kw.times((series[index].curtailment?.[step] ?? 0) * stepHours))),
    unserved: sum(slacks).times(tariff.unserved * stepHours),
    undelivered: undelivered.times(tariff.unserved * stepHours),
  };
  const { gridKgPerKwh, exportKgPerKwh } = plant.market.carbon;
  const creditKg = exportKgPerKwh ? trade.billedKw.minus(trade.netKw).times(exportKgPerKwh[step] * stepHours) : ZERO;
  const boughtKg = trade.billedKw.times(gridKgPerKwh[step] * stepHours).minus(creditKg);
  const emissionsKg = boughtKg.plus(...burnt.map(({ fuel, kwh }) => kwh.times(fuel.kgPerKwh)));
  const readings = { emissionsKg, purchaseKw: trade.netKw };
  return { setPoints, items, cost: sum(Object.values(items)), readings, balances, trades: trade.variables };
}

/** The second stage along one whole scenario. Scenarios that share `known` share the answers to steps in which they are alike. */
export function answerScenario(
  scope: DispatchScope,
  plant: Plant,
  ahead: FirstStage,
  scenarioKw: readonly (readonly Operand[])[],
  known?: Map<string, Answer>,
): Answer[] {
  const answers = plant.steps.map((step) => {
    const seriesKw = scenarioKw.map((kw) => kw[step]);
    const key = known && `${step} ${seriesKw}`;
    const answer = known?.get(key as string) ?? answerStep(scope, plant, ahead, step, seriesKw);
    known?.set(key as string, answer);
    return answer;
  });
  const choices = answers.map((answer) => [answer]);
  linkSteps(scope, plant, ahead, choices);
  return answers;
}

/** Ramp limits between every answer of a step and every answer of the step before. */
export function linkSteps(scope: DispatchScope, plant: Plant, ahead: FirstStage, answers: readonly Answer[][]): void {
  if (!plant.ramped) return;
  plant.devices.forEach(({ id, movement }, index) => {
    if (!movement) return;
    const outputs = answers.map((choices) => choices.map((answer) => answer.setPoints[`${id}Kw`]));
    limitRamp(scope.within(id), movement, outputs, ahead.own[index].on);
  });
}

/**
 * In a look-ahead, a store that responds takes up errors at the value of its content, as far as it could have done so in
 * every step until this one. Elsewhere it is held.
 */
function absorb(
  scope: DispatchScope,
  plant: Plant,
  store: SiteDevice,
  own: Columns,
  step: number,
  came: Linear[],
): Move {
  const { firm, fixed, beyond } = plant.microgrid;
  const held = { kw: own.kw[step], up: ZERO, down: ZERO };
  const endValues = firm && !fixed && beyond?.[store.id]?.endValues;
  if (!endValues || !store.content) return held;
  const errorKw = total(
    came.map(({ constant }, index) => Math.abs(constant - plant.series[index].outlook.forecast[step])),
  );
  if (errorKw === 0) return held;
  const { initialKwh, chargeEfficiency, dischargeEfficiency, ...limits } = store.content;
  const [up, down] = [scope.amount("up", step, errorKw), scope.amount("down", step, errorKw)];
  const kw = held.kw.plus(up).minus(down);
  const gain = down.times(chargeEfficiency).minus(up.times(1 / dischargeEfficiency));
  const hours = (step + 1) * plant.stepHours;
  scope.require("storeDirection", step, kw.between(-limits.maxChargeKw, limits.maxDischargeKw));
  scope.require(
    "storeContent",
    step,
    own.kwh[step].plus(gain.times(hours)).between(...contentLimits(store.content, hours)),
  );
  const value = endValues.findLast(({ fromKwh }) => fromKwh <= initialKwh)?.price ?? 0;
  return { kw, up, down, cost: gain.times(-Math.max(0, value)) };
}

/** A plain number is an output that was planned before a replan, from which any other is within reach. */
function move(scope: DispatchScope, { movement }: Mover, step: number, plannedKw: Operand, state: Linear): Move {
  const on = movement.isSwitched ? state : linear(1);
  const reachKw =
    on.isConstant && on.constant === 0 ? 0 : Math.min(movement.rampKw, movement.maxKw[step] - movement.minKw);
  const isReplanned = typeof plannedKw === "number";
  if (isReplanned && !movement.isSwitched && plannedKw <= movement.maxKw[step]) {
    // Bounds do the work of a row.
    const [up, down] = [
      scope.amount("up", step, movement.maxKw[step] - plannedKw),
      scope.amount("down", step, plannedKw),
    ];
    return { kw: up.plus(plannedKw).minus(down), up, down };
  }
  const up = scope.amount("up", step, isReplanned ? movement.maxKw[step] : reachKw);
  const down = scope.amount("down", step, isReplanned ? plannedKw : reachKw);
  const kw = up.plus(plannedKw).minus(down);
  if (isReplanned || reachKw > 0) limitOutput(scope, step, movement, kw, on);
  return { kw, up, down };
}

/**
 * Load can be shed, flexible load included, and a load that comes in below its forecast can leave a surplus. No plan
 * is made to withstand more than its set holds, so net demand beyond that may always go unserved.
 */
function slackOf(
  scope: DispatchScope,
  plant: Plant,
  {
    carrier,
    step,
    load,
    came,
    outputs,
  }: { carrier: string; step: number; load: Linear; came: Linear[]; outputs: Linear[] },
): Slack {
  const { levels, tightest, devices } = plant;
  const forecastKw = plant.loads.get(carrier)?.[step] ?? 0;
  // The search for the worst case makes the series variables, and these limits are not linear in them.
  if (!load.isConstant || plant.hasFreeSlack)
    return { unserved: scope.variable("unserved", step), surplus: scope.variable("surplus", step) };
  const beyondKw = netDemandKw(plant, carrier, (index) =>
    came[index].isConstant ? came[index].constant - levels[tightest][index][step] : 0,
  );
  const flexible = outputs.filter((_, index) => devices[index].isLoad && devices[index].flows[0].of === carrier);
  const sheddable = sum([Math.max(0, load.constant), Math.max(0, beyondKw), ...flexible]);
  return {
    unserved: scope.upTo("unserved", "shedding", step, sheddable),
    surplus: scope.amount("surplus", step, forecastKw - load.constant),
  };
}
