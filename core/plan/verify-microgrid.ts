import { FinalError } from "../errors.ts";
import { filled, range, total } from "../numbers.ts";
import type { Check, Flows, Numbers } from "../site/devices/device.ts";
import { devicesOf, type SiteDevice } from "../site/devices/index.ts";
import type { Site } from "../site/problem.ts";
import { nameStep } from "../site/wording.ts";
import type { MicrogridPlan } from "./plan.ts";
import { numbersOf } from "./schedule.ts";
import { type StepOutcome, verifyCosts, type Worked } from "./verify-costs.ts";

const LEVELS = ["lower", "forecast", "upper"] as const;

interface Subject {
  site: Site;
  devices: SiteDevice[];
  schedule: Numbers;
  check: Check;
}

/**
 * Rechecks one microgrid's balances, limits and costs in plain arithmetic, sharing no formula with the model. The
 * response table is the proof: it is shown to be feasible for every wind path in the set, and then costed.
 */
export function verifyMicrogrid(site: Site, plan: MicrogridPlan): void {
  const { market, microgrid } = site;
  const schedule = numbersOf(plan.schedule);
  const sizeKw = Math.max(1, ...microgrid.load.electric, ...microgrid.load.heat, ...plan.wind.upper);
  const toleranceKw = 1e-4 + 1e-7 * sizeKw;
  const fail = (what: string): never => {
    throw new FinalError(`The plan for ${microgrid.id} fails verification: ${what}.`);
  };
  const checker =
    (stage: string): Check =>
    (rule, step, value, lower, upper) => {
      if (value >= lower - toleranceKw && value <= upper + toleranceKw) return;
      fail(`${rule} ${stage} at ${nameStep(market.horizon, step)} is ${value}, outside ${lower} to ${upper}`);
    };
  const devices = devicesOf(site);
  const trade = verifyDayAhead({ site, devices, schedule, check: checker("day ahead") });
  const [lower, forecast, upper] = LEVELS.map((level) => {
    const windKw = microgrid.wind?.[level] ?? filled(market.horizon.steps, 0);
    const check = checker(`at ${level} wind`);
    windKw.forEach((kw, step) => {
      check("windUse", step, plan.wind[level][step], kw, kw);
      check("windUse", step, plan.response[level].windKw[step], kw, kw);
    });
    return verifyResponse({ site, devices, schedule, check }, plan.response[level]);
  });
  verifyRamps(devices, [schedule], checker("day ahead"));
  verifyRamps(
    devices,
    LEVELS.map((level) => plan.response[level]),
    checker("in the response table"),
  );
  const startCost = total(devices.map(({ key, startCost = 0 }) => startCost * total(schedule[`${key}Start`] ?? [])));
  const ramped = devices.some(({ movement }) => movement && movement.rampKw < Infinity);
  verifyCosts(site, plan, { ...trade, startCost, ramped, lower, forecast, upper }, fail);
}

/** Returns the cost of day-ahead trade with the grid and over the lines. */
function verifyDayAhead(subject: Subject): Pick<Worked, "gridCost" | "exchangeCost"> {
  const { site, devices, schedule, check } = subject;
  const { horizon, prices } = site.market;
  const { grid, wind, load } = site.microgrid;
  for (const device of devices) device.recheck.rules?.(schedule, check);
  const costs = range(horizon.steps).map((step) => {
    const [buyKw, sellKw, importKw] = [schedule.gridBuyKw[step], schedule.gridSellKw[step], schedule.importKw[step]];
    const forecastKw = wind?.forecast[step] ?? 0;
    const { electricityKw } = verifyOutputs(subject, schedule, step);
    check("windUse", step, schedule.windKw[step], wind?.planBelowForecast ? 0 : forecastKw, forecastKw);
    check("gridLimit", step, buyKw, 0, grid.maxKw);
    check("gridLimit", step, sellKw, 0, grid.maxKw);
    check("gridDirection", step, Math.min(buyKw, sellKw), 0, 0);
    const suppliedKw = electricityKw + schedule.windKw[step] + buyKw - sellKw + importKw;
    check("electricityBalance", step, suppliedKw, load.electric[step], load.electric[step]);
    return {
      grid: buyKw * prices.dayAhead.buy[step] - sellKw * prices.dayAhead.sell[step],
      exchange: importKw * prices.exchange[step],
    };
  });
  const overDay = (item: "grid" | "exchange"): number =>
    (total(costs.map((cost) => cost[item])) * horizon.stepMinutes) / 60;
  return { gridCost: overDay("grid"), exchangeCost: overDay("exchange") };
}

/** Returns each step's running cost and emissions at this level, day-ahead trade's cost aside. */
function verifyResponse(subject: Subject, response: Numbers): StepOutcome[] {
  const { site, devices, schedule, check } = subject;
  const { horizon, prices, carbon } = site.market;
  const { grid, load } = site.microgrid;
  return range(horizon.steps).map((step) => {
    const flows = verifyOutputs(subject, response, step);
    const [moreKw, lessKw] = [response.realTimeBuyKw[step], response.realTimeSellKw[step]];
    const [buyKw, sellKw] = [schedule.gridBuyKw[step] + moreKw, schedule.gridSellKw[step] + lessKw];
    const [curtailedKw, unservedKw] = [response.curtailedKw[step], response.unservedKw[step]];
    check("windUse", step, curtailedKw, 0, response.windKw[step]);
    check("gridLimit", step, Math.min(moreKw, lessKw), 0, Infinity);
    check("gridLimit", step, buyKw - sellKw, -grid.maxKw, grid.maxKw);
    if (grid.lockDirection) check("gridDirection", step, schedule.gridBuying[step] ? sellKw : buyKw, 0, 0);
    const suppliedKw =
      flows.electricityKw + response.windKw[step] - curtailedKw + buyKw - sellKw + schedule.importKw[step];
    check("electricityBalance", step, unservedKw, 0, Infinity);
    check("electricityBalance", step, suppliedKw + unservedKw, load.electric[step], load.electric[step]);

    let perHour = flows.costPerHour + flows.gasM3PerHour * prices.gas[step];
    for (const { key, movement } of devices) {
      if (!movement) continue;
      const movedKw = Math.abs(response[`${key}Kw`][step] - schedule[`${key}Kw`][step]);
      check("unitRamp", step, movedKw, 0, movement.rampKw);
      perHour += movedKw * movement.regulationPrice;
    }
    const { buy, sell } = prices.realTime;
    perHour += moreKw * buy[step] - lessKw * Math.min(sell[step], buy[step]);
    perHour += curtailedKw * prices.curtailment[step] + unservedKw * prices.unserved;
    const kgPerHour = buyKw * carbon.gridKgPerKwh[step] + flows.gasM3PerHour * carbon.gasKgPerM3;
    return { cost: (perHour * horizon.stepMinutes) / 60, kg: (kgPerHour * horizon.stepMinutes) / 60 };
  });
}

/** Checks each unit's output, the heat balance and the gas limit; returns the flows of all devices together. */
function verifyOutputs({ site, devices, schedule, check }: Subject, outputs: Numbers, step: number): Required<Flows> {
  const each = devices.map(({ key, movement, recheck }) => {
    const kw = (movement ? outputs : schedule)[`${key}Kw`][step];
    const on = schedule[`${key}On`]?.[step] ?? 1;
    if (movement) check("unitOutput", step, kw, on ? movement.minKw : 0, on ? movement.maxKw : 0);
    return recheck.flows(kw);
  });
  const all = (flow: keyof Flows): number => total(each.map((flows) => flows[flow] ?? 0));
  const { load, gasMaxM3PerHour = Infinity } = site.microgrid;
  check("heatBalance", step, all("heatKw"), load.heat[step], load.heat[step]);
  check("gasLimit", step, all("gasM3PerHour"), 0, gasMaxM3PerHour);
  return {
    electricityKw: all("electricityKw"),
    heatKw: all("heatKw"),
    gasM3PerHour: all("gasM3PerHour"),
    costPerHour: all("costPerHour"),
  };
}

/** Any of `choices` may follow any other. */
function verifyRamps(devices: readonly SiteDevice[], choices: readonly Numbers[], check: Check): void {
  for (const { key, movement } of devices) {
    if (!movement) continue;
    const columns = choices.map((choice) => choice[`${key}Kw`]);
    for (const [earlier, later] of columns.flatMap((first) => columns.map((second) => [first, second]))) {
      later.forEach((kw, step) => {
        const previousKw = step > 0 ? earlier[step - 1] : (movement.beforeKw ?? kw);
        check("unitRamp", step, kw - previousKw, -movement.rampKw, movement.rampKw);
      });
    }
  }
}
