import { tierReached } from "../contracts/bill.ts";
import { billedGridKg, meteredGridKg } from "../contracts/carbon.ts";
import { billsOf, dueBesides, stateAfter, unmodelled } from "../contracts/index.ts";
import type { FirstStage } from "../decide/model/day-ahead.ts";
import { ANSWER_ITEMS, type AnswerItem } from "../decide/model/real-time.ts";
import { type Expectation, expectation, fix, type Responses, respond } from "../decide/robust/assess.ts";
import type { Commitment } from "../decide/robust/candidate.ts";
import type { PricedAnswer } from "../decide/robust/outcomes.ts";
import { filled, tidy, total } from "../numbers.ts";
import { type Items, meanItems } from "../simulate/ledger.ts";
import { ELECTRIC, type Numbers } from "../site/devices/device.ts";
import { columnName } from "../site/devices/index.ts";
import { carrierColumn, type Plant } from "../site/plant.ts";
import { FORECAST, type Path, seriesAlong, uncertaintyOf } from "../site/uncertainty.ts";
import type { Solver } from "../solver/program.ts";
import { peaksOf } from "./peaks.ts";
import type { Contribution, Emissions, MicrogridPlan, Response, Shortfall, UncertainSet } from "./plan.ts";
import { asAnswered, meterOf, scheduleOf } from "./schedule.ts";
import { balanceKey, isShorthandSite, windOf, withStandIns } from "./shorthands.ts";
import { steadied } from "./steady.ts";
import { withSupplyUsed } from "./supply.ts";
import { verifyMicrogrid } from "./verify-microgrid.ts";
import { warningsOf } from "./warnings.ts";

/** Works out all that a plan says about one microgrid's schedule, and verifies it. Unless it is final, ties are broken first. */
export function planMicrogrid(solver: Solver, plant: Plant, commitment: Commitment, isFinal = false): MicrogridPlan {
  const { market, microgrid } = plant;
  const steady = isFinal ? commitment.schedule : steadied(solver, plant, commitment.schedule);
  const chosen = microgrid.firm || isFinal ? steady : withSupplyUsed(plant, steady);
  const ahead = fix(plant, chosen);
  const responses = tableFor(solver, plant, ahead);
  const expected = expectation(solver, plant, ahead);
  const schedule = withStandBy(plant, asAnswered(plant, chosen, responses.levels[FORECAST]), responses.levels);
  const along = (path: readonly number[]): PricedAnswer[] => path.map((level, step) => responses.outcomes[step][level]);
  const worst = along(responses.worst.path);
  // The model's prices only steer where the tariff is not convex. What is stated is what is billed.
  const worstRest = unmodelled(plant, worst);
  const meanRest = total(expected.scenarios.map((one) => one.probability * unmodelled(plant, one.outcomes)));
  const worstCaseCost = ahead.cost.constant + responses.worst.cost + worstRest;
  const expectedCost = ahead.cost.constant + expected.cost + meanRest;
  const steering = ahead.steering.constant - market.worstCaseWeight * (worstRest - meanRest) - meanRest;
  const uncertain = setOf(plant, responses.worst.path);
  const none = filled(plant.steps.length, 0);
  const load = { electric: none, heat: none, ...microgrid.load };
  const devices = plant.devices.map(({ id, kind, label, flows }) => ({ id, kind, label, carrier: flows[0].of }));
  const hasAll = isShorthandSite({ devices, load });
  const responseOf = (numbers: Numbers) => ({ ...(hasAll && { windKw: none }), ...numbers }) as Response;
  const [forecast, lower, upper, ...others] = responses.levels.map(responseOf);
  const usual = along(plant.steps.map(() => FORECAST));
  const possible = plant.budgetSteps > 0 ? responses.levels : [responses.levels[FORECAST]];
  const plan: MicrogridPlan = {
    id: microgrid.id,
    worstCaseCost,
    expectedCost,
    objective: market.worstCaseWeight * worstCaseCost + (1 - market.worstCaseWeight) * expectedCost + steering,
    steering,
    devices,
    ...(microgrid.prices && { prices: microgrid.prices }),
    load,
    wind: windOf(plant, uncertain),
    uncertain,
    schedule: withStandIns(scheduleOf(plant, schedule), hasAll),
    balance: balanceOf(plant, schedule),
    costs: { ...costsOf(plant, ahead, worst), margin: 0 },
    expectedCosts: expectedItems(plant, ahead, expected, expectedCost),
    emissions: emissionsOf(plant, schedule, responses, expected),
    ...peaksOf(plant, usual, worst),
    response: { lower, forecast, upper, ...(others.length > 0 && { others }), worstCaseCost },
    scenarios: expected.scenarios.map(({ probability, setPoints }) => ({
      probability,
      response: responseOf(setPoints),
    })),
    ...shortfallsOf(plant, (column, step) => possible.map((own) => own[column]?.[step] ?? 0)),
    endState: stateAfter(plant, schedule, usual),
    warnings: [],
  };
  plan.warnings = warningsOf(plant, plan, schedule);
  verifyMicrogrid(plant, plan);
  return plan;
}

/** With no budget the edges lie outside the set. The table answers them all the same, if that costs the forecast nothing. */
function tableFor(solver: Solver, plant: Plant, ahead: FirstStage): Responses {
  const proven = respond(solver, plant, ahead);
  if (!proven) throw new Error(`HiGHS found no response table for a schedule of ${plant.microgrid.id} that has one.`);
  if (plant.budgetSteps > 0) return proven;
  const wide = uncertaintyOf(plant.microgrid.id, plant.series, plant.market.horizon, true);
  const offered = wide.axes.length > 0 ? respond(solver, { ...plant, ...wide }, ahead) : null;
  return offered && offered.worst.cost <= proven.worst.cost + 1e-6 ? offered : proven;
}

/** A unit that needs no commitment is on where the schedule or the table has it make something. */
function withStandBy(plant: Plant, schedule: Numbers, levels: readonly Numbers[]): Numbers {
  const free = plant.movers.filter(({ movement, columns }) => !movement.isSwitched && "on" in columns);
  const states = free.map(({ id }) => {
    const outputs = [schedule, ...levels].map((numbers) => numbers[columnName(id, "kw")]);
    return [columnName(id, "on"), plant.steps.map((step) => Number(outputs.some((kw) => kw[step] > 1e-6)))];
  });
  return { ...schedule, ...Object.fromEntries(states) };
}

export function setOf(plant: Plant, worstLevels: Path): UncertainSet {
  const scenarioKw = seriesAlong(plant, worstLevels);
  return {
    budgetHours: plant.budgetSteps * plant.stepHours,
    series: plant.series.map(({ id, column, carrier, curtailment, outlook }, index) => {
      const { forecast, lower, upper, budgetHours } = outlook;
      const role = curtailment ? "supply" : "load";
      return { id, role, carrier, column, forecast, lower, upper, worstCase: scenarioKw[index], budgetHours };
    }),
    axes: plant.axes.map((members) => members.map((index) => plant.series[index].id)),
    worstLevels,
  };
}

function costsOf(plant: Plant, { items }: FirstStage, path: readonly PricedAnswer[]): Items {
  const sums = ANSWER_ITEMS.map((item) => [item, total(path.map((outcome) => outcome.items[item]))]);
  const later = Object.fromEntries(sums) as Record<AnswerItem, number>;
  return {
    dayAheadGrid: items.dayAheadGrid.constant,
    exchange: items.exchange.constant,
    ...later,
    devices: items.devices.constant + later.devices,
    ...dueBesides(plant, path),
  };
}

/** Scenarios that are no whole days have their carbon billed on their mean, so that item is what the others leave. */
function expectedItems(plant: Plant, ahead: FirstStage, { scenarios }: Expectation, cost: number): Items {
  const items = meanItems(
    scenarios.map(({ outcomes }) => costsOf(plant, ahead, outcomes)),
    scenarios.map(({ probability }) => probability),
  );
  return { ...items, carbon: tidy(items.carbon + cost - total(Object.values(items))) };
}

function emissionsOf(
  plant: Plant,
  schedule: Numbers,
  { worst, outcomes, levels }: Responses,
  { scenarios }: Expectation,
): Emissions {
  const factors = plant.market.carbon;
  const [carbon] = billsOf(plant);
  // What is bought and sold back is billed, and never passes the meter.
  const physicalKg = ({ emissionsKg, purchaseKw }: PricedAnswer, step: number, setPoints: Numbers): number => {
    const isBilledAsBought = plant.tariff.isFirm || plant.tariff.dayAhead.sell[step] > plant.tariff.dayAhead.buy[step];
    const boughtKw = isBilledAsBought
      ? schedule.gridBuyKw[step] + setPoints.realTimeBuyKw[step]
      : Math.max(0, purchaseKw);
    const unmeteredKg =
      billedGridKg(factors, step, boughtKw, purchaseKw) - meteredGridKg(factors, step, purchaseKw).emitted;
    return emissionsKg - unmeteredKg * plant.stepHours;
  };
  const both = (kgOf: typeof physicalKg): number[] => [
    total(
      scenarios.map((one) => one.probability * total(one.outcomes.map((at, step) => kgOf(at, step, one.setPoints)))),
    ),
    total(worst.path.map((level, step) => kgOf(outcomes[step][level], step, levels[level]))),
  ];
  const [expectedKg, worstCaseKg] = both(({ emissionsKg }) => emissionsKg);
  const [physicalExpectedKg, physicalWorstCaseKg] = both(physicalKg).map(tidy);
  const [displacedKg] = both(
    ({ purchaseKw }, step) => meteredGridKg(factors, step, purchaseKw).displaced * plant.stepHours,
  ).map(tidy);
  return {
    expectedKg,
    worstCaseKg,
    physicalExpectedKg,
    physicalWorstCaseKg,
    ...(displacedKg > 0 && { displacedKg }),
    allowanceKg: plant.microgrid.carbonAllowanceKg,
    expectedTier: tierReached(carbon, expectedKg),
    worstCaseTier: tierReached(carbon, worstCaseKg),
  };
}

function balanceOf(plant: Plant, schedule: Numbers): MicrogridPlan["balance"] {
  const suppliesFirst = plant.devices.toSorted((one, other) => Number(!one.supply) - Number(!other.supply));
  const gridKw = meterOf(schedule).map(tidy);
  const links = [
    ...(plant.hasGrid ? [{ key: "grid", label: "Grid", kw: gridKw }] : []),
    ...(plant.lines.length > 0 ? [{ key: "tieLines", label: "Tie lines", kw: schedule.importKw }] : []),
  ];
  const balances = [...plant.loads.keys()].map((carrier) => {
    const parts = suppliesFirst.flatMap(({ id, label, flows, own }): Contribution[] => {
      const { kw, on } = own(schedule);
      return flows
        .filter(({ of, perKw }) => of === carrier && perKw.some(Boolean))
        .map(({ perKw, whileOnKw = 0 }) => ({
          key: id,
          label,
          kw: kw.map((output, step) => tidy(output * perKw[step] + (whileOnKw && whileOnKw * on[step]))),
        }));
    });
    const shortKw = schedule[carrierColumn(carrier, "Unserved")];
    const spiltKw = schedule[carrierColumn(carrier, "Surplus")]?.map((kw) => -kw);
    const unserved = [
      ...(shortKw ? [{ key: "unserved", label: "Unserved", kw: shortKw }] : []),
      ...(spiltKw ? [{ key: "surplus", label: "Surplus", kw: spiltKw }] : []),
    ];
    return [balanceKey(carrier), [...parts, ...(carrier === ELECTRIC ? links : []), ...unserved]];
  });
  return { electricity: [], heat: [], ...Object.fromEntries(balances) };
}

/** `valuesOf` gives all that a column may come to in a step. */
export function shortfallsOf(
  plant: Plant,
  valuesOf: (column: string, step: number) => number[],
): Pick<MicrogridPlan, "unserved" | "shortfalls"> {
  const columns: [string, Shortfall["kind"], string][] = [
    ...[...plant.loads.keys()].flatMap((carrier): [string, Shortfall["kind"], string][] => [
      [carrierColumn(carrier, "Unserved"), "unserved", carrier],
      [carrierColumn(carrier, "Surplus"), "surplus", carrier],
    ]),
    ["undeliveredSaleKw", "undeliveredSale", ELECTRIC],
    ["undeliveredExportKw", "undeliveredExport", ELECTRIC],
  ];
  const shortfalls = columns.flatMap(([column, kind, carrier]) => {
    const steps = plant.steps
      .map((step) => ({ step, kwh: Math.max(...valuesOf(column, step)) * plant.stepHours }))
      .filter(({ kwh }) => kwh > 1e-6 * plant.sizeKw);
    return steps.length > 0 ? [{ kind, carrier, steps }] : [];
  });
  const unserved = shortfalls.find(({ kind, carrier }) => kind === "unserved" && carrier === ELECTRIC)?.steps ?? [];
  return { unserved, shortfalls };
}
