/**
 * The worst case of a site that follows the merit order. Its dearest day is rechecked like a row of a table, and must cost
 * what the plan says. That no day costs more is the guard's to see to, step by step.
 */

import { total } from "../numbers.ts";
import { ELECTRIC, GAS, type Numbers } from "../site/devices/device.ts";
import { LEAST_REGULATION_PRICE } from "../site/devices/unit.ts";
import { carrierColumn, type Plant } from "../site/plant.ts";
import { seriesAlong } from "../site/uncertainty.ts";
import type { MicrogridPlan } from "./plan.ts";
import { numbersOf } from "./schedule.ts";
import { aheadItems, verifyWorst } from "./verify-costs.ts";
import type { StepOutcome, Subject } from "./verify-steps.ts";
import { failing, outcomeOf, subjectOf, verifyOutputs, verifyRamps } from "./verify-steps.ts";

export function verifyWorstCase(plant: Plant, plan: MicrogridPlan): void {
  const { worstDay: day, costs, uncertain } = plan;
  if (!day) return;
  const schedule = numbersOf(plan.schedule);
  const subject = subjectOf(plant, schedule, "on the worst day");
  const fail = failing(plant);
  for (const { content, recheck, own } of plant.devices) if (content) recheck.rules?.(own(day), subject.check);
  verifyRamps(subject, [day]);
  const scenarioKw = seriesAlong(plant, uncertain.worstLevels);
  const outcomes = plant.steps.map((step) => {
    const cameKw = new Map(plant.series.map(({ id }, index) => [id, scenarioKw[index][step]]));
    const statedKwh = plan.unserved.find((one) => one.step === step)?.kwh ?? 1e-6 * plant.sizeKw;
    subject.check("shedding", step, day.unservedKw[step], 0, statedKwh / plant.stepHours);
    return verifyStep(subject, day, step, cameKw);
  });
  if (!(costs.margin >= 0)) fail("its worst day costs more than its worst case");
  const { gridBuyKw, gridSellKw } = plant.microgrid.firm ?? schedule;
  verifyWorst(
    plant,
    plan,
    { ...aheadItems(plant, { ...day, gridBuyKw, gridSellKw }), margin: costs.margin },
    outcomes,
    fail,
  );
}

function verifyStep(subject: Subject, day: Numbers, step: number, cameKw: Map<string, number>): StepOutcome {
  const { plant, schedule, check } = subject;
  const { devices, tariff, stepHours, microgrid } = plant;
  const firm = microgrid.firm ?? schedule;
  const outputs = devices.map(({ id }) => day[`${id}Kw`][step]);
  const flow = verifyOutputs(subject, outputs, step);
  const meterKw = day.gridKw[step];
  check("gridLimit", step, meterKw, -microgrid.grid.maxSellKw[step], microgrid.grid.maxBuyKw[step]);
  const slacksKw = [...plant.loads].map(([carrier, forecastKw]) => {
    const [shortKw, spiltKw] = (["Unserved", "Surplus"] as const).map(
      (what) => day[carrierColumn(carrier, what)][step],
    );
    const loadKw = cameKw.get(`load.${carrier}`) ?? forecastKw[step];
    const tradedKw = carrier === ELECTRIC ? meterKw + day.importKw[step] : 0;
    check(`${carrier}.balance`, step, flow(carrier) + tradedKw + shortKw - spiltKw, loadKw, loadKw);
    return shortKw + spiltKw;
  });
  let [running, curtailment] = [0, 0];
  devices.forEach(({ id, movement, supply, availableKw, costPerKwh = 0 }, index) => {
    const kw = outputs[index];
    const hadKw = cameKw.get(id) ?? availableKw?.[step];
    if (hadKw !== undefined) check("supplyUse", step, kw, Math.min(0, hadKw), hadKw);
    if (supply) curtailment += ((hadKw ?? 0) - kw) * supply.curtailment[step];
    running += kw * costPerKwh;
    if (movement && movement.regulationPrice > LEAST_REGULATION_PRICE)
      running += movement.regulationPrice * Math.abs(kw - firm[`${id}Kw`][step]);
  });

  const [buyKw, sellKw] = [firm.gridBuyKw[step], firm.gridSellKw[step]];
  const awayKw = tariff.isFirm ? meterKw - buyKw + sellKw : meterKw;
  const unsoldKw = tariff.isFirm && microgrid.grid.lockDirection && sellKw > 0 ? Math.max(0, awayKw) : 0;
  const { buy, sell } = tariff.isFirm ? tariff.realTime : tariff.dayAhead;
  const scheduled = tariff.isFirm ? 0 : buyKw * buy[step] - sellKw * sell[step];
  const moreKw = Math.max(0, awayKw) - unsoldKw;
  const fuels = [...tariff.fuels].map(([name, fuel]) => ({
    name,
    cost: -flow(name) * fuel.price[step],
    kg: -flow(name) * fuel.kgPerKwh,
  }));
  const items = {
    gas: total(fuels.map(({ name, cost }) => (name === GAS ? cost : 0))) * stepHours,
    fuels: total(fuels.map(({ name, cost }) => (name === GAS ? 0 : cost))) * stepHours,
    devices: running * stepHours,
    realTimeGrid: (moreKw * buy[step] + Math.min(0, awayKw) * sell[step] - scheduled) * stepHours,
    curtailment: curtailment * stepHours,
    unserved: total(slacksKw) * tariff.unserved * stepHours,
    undelivered: unsoldKw * tariff.unserved * stepHours,
  };
  const billedKw = (tariff.isFirm ? buyKw : 0) + moreKw;
  return outcomeOf(plant, step, items, { billedKw, meterKw }, total(fuels.map(({ kg }) => kg)));
}
