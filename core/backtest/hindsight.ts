/** The cheapest way through some steps of which all is known. */

import { cancelOpposites, readColumns } from "../decide/model/day-ahead.ts";
import { formulateSite, planFlows } from "../decide/model/formulation.ts";
import type { Answer } from "../decide/model/real-time.ts";
import { needlessFlows } from "../decide/model/steadiness.ts";
import { InfeasibleError } from "../errors.ts";
import { clamp, filled, tidy, total } from "../numbers.ts";
import type { EndValues } from "../simulate/end-values.ts";
import type { Columns, Numbers } from "../site/devices/device.ts";
import { columnName } from "../site/devices/index.ts";
import type { Rule } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { carrierColumn, plantOf } from "../site/plant.ts";
import type { Microgrid, Problem } from "../site/problem.ts";
import { sitesOf, withCurtailing } from "../site/problem.ts";
import { sum } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import type { Solver } from "../solver/program.ts";
import { withProgram } from "../solver/program.ts";
import { isWithin, minimise } from "../solver/search.ts";

/** Each list follows the microgrids. */
export interface Hindsight {
  firms: Numbers[];
  ran: Numbers[];
  /** Whether a unit may be partly on, or a store charge and give out at once, as no real one can. */
  isRelaxed: boolean;
}

/** With more choices than this, or more effort, a schedule cannot be proven the best, so it is relaxed. */
const MOST_BINARIES = 400;
const EFFORT = { gap: 1e-6, deadline: Infinity, nodes: 100 };
/** Enough that no power is passed between sites for nothing. */
const TIE_BREAK = 1e-6;

/** A device that `values` lacks ends with nothing of value. */
export function inHindsight(solver: Solver, problem: Problem, values: EndValues): Hindsight {
  const microgrids = problem.microgrids.map((microgrid) => freed(microgrid, values));
  const plants = sitesOf({ ...problem, microgrids }).map(plantOf);
  const scope = new Scope<Rule>();
  const { flowsKw, importsKw } = planFlows(scope, { plants, lines: problem.tieLines });
  const sites = plants.map((plant, site) =>
    formulateSite(scope.within(plant.microgrid.id), plant, importsKw[site], "none"),
  );
  const { model } = scope;
  const carried = needlessFlows(scope, flowsKw, plants[0].stepHours).times(TIE_BREAK);
  model.objective = sum(sites.map(({ objective }) => objective)).plus(carried);

  const solved = (nodes: number) => withProgram(solver, model, (program) => minimise(program, { ...EFFORT, nodes }));
  const whole = model.binaries().length <= MOST_BINARIES ? solved(EFFORT.nodes) : undefined;
  const isProven = whole && isWithin(whole.best.objective, whole.bound, 2 * EFFORT.gap);
  const choices = model.binaries().map((column) => model.columns[column]);
  // The ledger bills the net purchase, so a meter must keep to one direction.
  for (const column of choices) column.binary = column.name === "buying";
  const found = isProven ? whole : solved(0);
  if (!found)
    throw new InfeasibleError(
      `From ${problem.market.horizon.day}, the devices' own limits allow no schedule, even with perfect foresight.`,
    );

  const read = sites.map(({ schedule, scenarios: [answers] }, site) =>
    columnsOf(plants[site], schedule, answers, found.best.values),
  );
  return {
    firms: read.map(({ firm }) => firm),
    ran: read.map(({ ran }) => ran),
    isRelaxed: !isProven && choices.some(({ binary }) => !binary),
  };
}

/** With all the freedom that any other way has. */
function freed(microgrid: Microgrid, values: EndValues): Microgrid {
  const open = withCurtailing(microgrid);
  const beyond = open.devices.map(({ id }) => {
    const endValues = values[`${microgrid.id}.${id}`] ?? [{ fromKwh: 0, price: 0 }];
    return [id, { ...open.beyond?.[id], endValues }];
  });
  return { ...open, beyond: Object.fromEntries(beyond), grid: { ...open.grid, lockDirection: false }, firm: {} };
}

/** In the columns that a policy gives. */
function columnsOf(plant: Plant, schedule: Columns, answers: readonly Answer[], values: Float64Array) {
  const setPoints = Object.keys(answers[0].setPoints).map((name) => [name, answers.map((one) => one.setPoints[name])]);
  const gridKw = answers.map(({ readings }) => readings.purchaseKw);
  const all = readColumns({ ...schedule, ...Object.fromEntries(setPoints), gridKw }, values);
  const none = filled(plant.steps.length, 0);
  const ran: Numbers = { gridKw: all.gridKw, importKw: all.importKw, curtailedKw: none };
  for (const { id, columns } of plant.devices)
    for (const name of Object.keys(columns)) ran[columnName(id, name)] = all[columnName(id, name)];
  for (const [carrier, loadKw] of plant.loads) {
    ran[carrierColumn(carrier, "Load")] = loadKw;
    for (const slack of ["Unserved", "Surplus"] as const)
      ran[carrierColumn(carrier, slack)] = all[carrierColumn(carrier, slack)] ?? none;
  }
  for (const { id, availableKw, supply, flows } of plant.devices) {
    if (!availableKw) continue;
    const curtailedKw = supply
      ? plant.steps.map((step) => curtailedOf(plant, id, step, all[carrierColumn(flows[0].of, "Curtailed")][step]))
      : availableKw.map((kw, step) => tidy(kw - ran[`${id}Kw`][step]));
    ran[`${id}CurtailedKw`] = curtailedKw;
    ran[`${id}Kw`] = availableKw.map((kw, step) => tidy(kw - curtailedKw[step]));
    ran.curtailedKw = ran.curtailedKw.map((kw, step) => tidy(kw + curtailedKw[step]));
  }
  cancelOpposites(all.gridBuyKw, all.gridSellKw);
  return { firm: { gridBuyKw: all.gridBuyKw, gridSellKw: all.gridSellKw }, ran };
}

/** One supply's part of what its carrier curtails. The cheapest give way first. */
function curtailedOf({ series }: Plant, id: string, step: number, totalKw: number): number {
  const carrier = series.find((one) => one.id === id)?.carrier;
  const supplies = series
    .filter((one) => one.curtailment && one.carrier === carrier)
    .sort((one, other) => (one.curtailment?.[step] ?? 0) - (other.curtailment?.[step] ?? 0));
  const kw = supplies.map(({ outlook }) => outlook.forecast[step]);
  const at = supplies.findIndex((one) => one.id === id);
  return tidy(clamp(totalKw - total(kw.slice(0, at)), 0, kw[at]));
}
