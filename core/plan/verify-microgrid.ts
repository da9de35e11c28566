import { total } from "../numbers.ts";
import { type Plant, plantOf } from "../site/plant.ts";
import type { Site } from "../site/problem.ts";
import { levelName, seriesAlong, uncertaintyOf } from "../site/uncertainty.ts";
import { levelsOf, type MicrogridPlan } from "./plan.ts";
import { numbersOf } from "./schedule.ts";
import { balanceKey, standInColumns, windOf } from "./shorthands.ts";
import { verifyCosts } from "./verify-costs.ts";
import {
  type Fail,
  failing,
  type Subject,
  subjectOf,
  verifyDayAhead,
  verifyRamps,
  verifyResponse,
} from "./verify-steps.ts";
import { verifyWorstCase } from "./verify-worst-case.ts";

/**
 * Rechecks one microgrid's balances, limits and costs in plain arithmetic, sharing no formula with the model. The
 * response table is the proof: it is shown to be feasible for every path in the set, and then costed.
 */
export function verifyMicrogrid(site: Site, plan: MicrogridPlan): void {
  const plant = plantOf(site);
  const schedule = numbersOf(plan.schedule);
  const fail: Fail = failing(plant);
  const at = (stage: string): Subject => subjectOf(plant, schedule, stage);
  const rows = levelsOf(plan.response);
  verifyShape(plant, plan, fail);
  verifyDayAhead(at("day ahead"));
  verifyRamps(at("day ahead"), [schedule]);
  const scenariosKw = seriesByLevel(plant, plan, fail);
  const table = rows.map((row, level) =>
    verifyResponse(at(`at the ${levelName(level)} level`), row, scenariosKw[level]),
  );
  verifyRamps(at("in the response table"), rows);
  verifySeries(plant, plan, fail);
  if (plan.scenarios.length !== plant.scenarios.length) fail("it does not answer every scenario");
  const scenarios = plant.scenarios.map(({ scenarioKw }, index) => {
    const subject = at(`in scenario ${index + 1}`);
    verifyRamps(subject, [plan.scenarios[index].response]);
    return verifyResponse(subject, plan.scenarios[index].response, scenarioKw);
  });
  verifyShown(at("as shown"), plan, fail);
  verifyCosts(plant, plan, schedule, { table, scenarios }, fail);
  verifyWorstCase(plant, plan);
}

function verifyShape({ devices, series, steps }: Plant, plan: MicrogridPlan, fail: Fail): void {
  const has = (columns: Record<string, unknown[] | undefined>, names: string[], where: string): void => {
    const lacking = [...names, ...Object.keys(columns)].find((name) => columns[name]?.length !== steps.length);
    if (lacking) fail(`${where} lacks a value of ${lacking} for each step`);
  };
  const names = Object.fromEntries(Object.keys(plan.schedule).map((name) => [name, [name]]));
  for (const { id, own } of devices)
    if (Object.values(own(names)).includes(undefined as never)) fail(`it lacks a column of ${id}`);
  has(plan.schedule, ["gridBuyKw", "gridSellKw", "importKw"], "the schedule");
  const moving = devices.flatMap(({ id, movement }) => (movement ? [`${id}Kw`] : []));
  for (const response of [...levelsOf(plan.response), ...plan.scenarios.map((one) => one.response)]) {
    has(response, ["realTimeBuyKw", "realTimeSellKw", ...moving, ...series.map(({ column }) => column)], "a response");
  }
}

/** What each row of the table must answer. With no budget, it may also answer the edges, which lie outside the set. */
function seriesByLevel(plant: Plant, plan: MicrogridPlan, fail: Fail): number[][][] {
  const { microgrid, market, series, budgetSteps } = plant;
  const rows = levelsOf(plan.response);
  const isWide =
    budgetSteps === 0 && series.some(({ column }) => rows.some((row) => `${row[column]}` !== `${rows[0][column]}`));
  const { levels } = isWide ? uncertaintyOf(microgrid.id, series, market.horizon, true) : plant;

  if (levels.length !== rows.length) fail(`its response table has ${rows.length} rows for ${levels.length} levels`);
  return levels;
}

/** The plan states the set that the case gives, and a worst case that lies in it. */
function verifySeries(plant: Plant, plan: MicrogridPlan, fail: Fail): void {
  const { series, worstLevels } = plan.uncertain;
  const isLevel = (level: number): boolean => plant.levels[level] !== undefined;
  const isPath = worstLevels.length === plant.steps.length && worstLevels.every(isLevel);
  if (!isPath || worstLevels.filter(Boolean).length > plant.budgetSteps) fail("its worst case is not in the set");
  const worst = seriesAlong(plant, worstLevels);
  const edges = (one?: Record<"forecast" | "lower" | "upper", number[]>): string =>
    `${one?.forecast};${one?.lower};${one?.upper}`;
  plant.series.forEach(({ id, outlook }, index) => {
    if (edges(series[index]) !== edges(outlook)) fail(`its interval for ${id} is not that of the case`);
    if (`${series[index].worstCase}` !== `${worst[index]}`) fail(`its worst case for ${id} is not in the set`);
  });
  const wind = windOf(plant, plan.uncertain);
  if (edges(plan.wind) !== edges(wind)) fail("its interval for the wind is not that of the case");
  if (`${plan.wind.worstCase}` !== `${wind.worstCase}`) fail("its worst case for the wind is not in the set");
}

/** The columns and tables that only repeat the set-points for a reader. */
function verifyShown({ plant, schedule, check }: Subject, plan: MicrogridPlan, fail: Fail): void {
  const rows = levelsOf(plan.response);
  const answers = [...rows, ...plan.scenarios.map(({ response }) => response)];
  for (const name of standInColumns(plan)) {
    if ([schedule, ...answers].some((own) => own[name]?.some(Boolean))) fail(`${name} is of a device that it lacks`);
  }
  for (const step of plant.steps) {
    for (const { id, movement, own } of plant.movers) {
      const makes = Number([schedule, ...rows].some((row) => row[`${id}Kw`][step] > 1e-6));
      if (!movement.isSwitched) check("unitSwitch", step, own(schedule).on?.[step] ?? makes, makes, makes);
    }
    for (const [carrier, loadKw] of plant.loads) {
      const parts = plan.balance[balanceKey(carrier)] ?? [];
      check(`${carrier}.balance`, step, total(parts.map(({ kw }) => kw[step])), loadKw[step], loadKw[step]);
      check(`${carrier}.balance`, step, plan.load[carrier]?.[step] ?? 0, loadKw[step], loadKw[step]);
    }
    if (plan.worstDay) continue;
    const possible = plant.budgetSteps > 0 ? rows : [plan.response.forecast];
    const mostKw = Math.max(...possible.map((row) => row.unservedKw[step]));
    const statedKwh =
      plan.unserved.find((one) => one.step === step)?.kwh ?? Math.min(mostKw * plant.stepHours, 1e-6 * plant.sizeKw);
    check("shedding", step, statedKwh / plant.stepHours, mostKw, mostKw);
  }
}
