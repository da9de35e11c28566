import { InfeasibleError } from "../../errors.ts";
import { nameAmount, total } from "../../numbers.ts";
import { ELECTRIC, type Numbers } from "../../site/devices/device.ts";
import { RULES } from "../../site/devices/rules.ts";
import { type Plant, plantOf } from "../../site/plant.ts";
import type { Microgrid } from "../../site/problem.ts";
import { levelName } from "../../site/uncertainty.ts";
import { nameStep } from "../../site/wording.ts";
import type { Solver } from "../../solver/program.ts";
import type { Group } from "../model/formulation.ts";
import { type Breach, leastBreaches } from "./breaches.ts";

const LIST = new Intl.ListFormat("en-GB");

/** Says why a group has no plan, from the schedule that breaks the rules least. */
export function explainInfeasible(solver: Solver, group: Group, freeImport = false): InfeasibleError {
  const dayAhead = leastBreaches(solver, group, freeImport);
  const inRealTime = dayAhead?.breaches.length === 0;
  const { breaches = [], schedules = [] } =
    (inRealTime ? leastBreaches(solver, group, freeImport, true) : dayAhead) ?? {};
  const [first, ...others] = breaches;
  if (!first) {
    const ids = group.plants.map(({ microgrid }) => microgrid.id).join(", ");
    return new InfeasibleError(
      `${ids}: the limits of the devices and their states before the day contradict each other.`,
    );
  }
  const index = group.plants.findIndex(({ microgrid }) => microgrid.id === first.path[0]);
  const [plant, schedule] = [group.plants[index], schedules[index]];
  const trading = plant.importLimitKw > 0 && (freeImport || group.lines.length > 0);
  const own = breaches.filter(({ path }) => path[0] === first.path[0]);
  const limits = limitsBehind(solver, plant, own, inRealTime, freeImport ? undefined : schedule.importKw);
  const isHot = first.rule === "balance" && first.path.at(-1) === "heat" && first.amount < 0;
  const sentences = [
    `${plant.microgrid.id} ${inRealTime ? describeLevel(plant, first) : describe(plant, schedule, first, trading)}`,
    limits.length > 0 && `It is held back by ${LIST.format(limits)}.`,
    isHot && !plant.devices.some(({ kind }) => kind === "heatDump") && "It has no heatDump.",
    plant.importLimitKw > 0 && !trading && "Its tie lines are not in use.",
    others.length > 0 &&
      `${others.length} more ${others.length > 1 ? "rules or steps" : "rule or step"} cannot be met.`,
  ];
  return new InfeasibleError(sentences.filter(Boolean).join(" "));
}

function describe(plant: Plant, schedule: Numbers, breach: Breach, trading: boolean): string {
  const { rule, path, step, amount, unit } = breach;
  const at = nameStep(plant.market.horizon, step);
  const by = `${nameAmount(amount)} ${unit}`.trim();
  const name = [...path.slice(1), rule].join(".");
  if (rule !== "balance") return `cannot keep the rule ${name} at ${at}: it misses by ${by}. ${RULES[rule]}`;
  const carrier = path[1];
  const draws = plant.devices
    .map(({ id, flows, own }) => {
      const { kw, on } = own(schedule);
      const flow = flows.find(({ of }) => of === carrier);
      return { id, kw: flow ? -kw[step] * flow.perKw[step] - (flow.whileOnKw ?? 0) * (on?.[step] ?? 0) : 0 };
    })
    .filter(({ kw }) => kw > 1e-6);
  const neededKw = (plant.loads.get(carrier)?.[step] ?? 0) + total(draws.map(({ kw }) => kw));
  const shares = draws.map(({ id, kw }) => `${nameAmount(kw)} kW for its ${id}`);
  const need = `${nameAmount(Math.max(0, neededKw))} kW${shares.length > 0 ? `, including ${LIST.format(shares)},` : ""}`;
  const given = `${nameAmount(Math.round((Math.max(0, neededKw) - amount) * 1e6) / 1e6)} kW`;
  const exporting = carrier === ELECTRIC && (trading || plant.hasGrid);
  const verdict =
    amount > 0
      ? `can get at most ${given}, ${by} short`
      : `is left with at least ${given}${exporting ? " after exports" : ""}, ${by} too much`;
  return `cannot meet its ${carrier} load at ${at}: it needs ${need} and ${verdict} (rule ${name}).`;
}

function describeLevel({ market, series, levels }: Plant, { path: [, level, carrier], step, amount }: Breach): string {
  const scenarioKw = levels.find((_, index) => levelName(index) === level) ?? [];
  const values = series.map(({ id }, index) => `${id} is ${nameAmount(scenarioKw[index][step])} kW`);
  const fault = amount > 0 ? "short even with all load shed" : "too much";
  return (
    `cannot run the devices that must run at ${nameStep(market.horizon, step)} if ${LIST.format(values)}: ` +
    `it is ${nameAmount(amount)} kW ${fault} (rule ${carrier}.balance).`
  );
}

/** The fields whose limits, each lifted alone, lessen a microgrid's first breach and do not just move it elsewhere. */
function limitsBehind(
  solver: Solver,
  plant: Plant,
  breaches: Breach[],
  inRealTime: boolean,
  importKw?: number[],
): string[] {
  const costOf = (found: Breach[]): number => total(found.map(({ cost }) => cost));
  const atFirst = (found: Breach[]): Breach[] => found.filter(({ step }) => step === breaches[0].step);
  return liftings(plant).flatMap(([field, lifted]) => {
    const plants = [plantOf({ ...plant, microgrid: { ...plant.microgrid, ...lifted } })];
    const left = leastBreaches(solver, { plants, lines: [], importKw }, !importKw, inRealTime)?.breaches ?? breaches;
    const helps = costOf(left) < costOf(breaches) - 1e-4 && costOf(atFirst(left)) < costOf(atFirst(breaches)) - 1e-4;
    return helps ? [field] : [];
  });
}

/** Each limit that a microgrid has, and the change that lifts it. */
function liftings({ microgrid, devices }: Plant): [string, Partial<Microgrid>][] {
  const { grid, gasMaxM3PerHour } = microgrid;
  const all = devices.flatMap(({ id, lifted = {} }, index) => {
    const spec = microgrid.devices[index];
    return Object.entries(lifted)
      .filter(([field, value]) => Reflect.get(spec, field) !== value)
      .map(([field, value]): [string, Partial<Microgrid>] => [
        `${id}.${field}`,
        { devices: microgrid.devices.with(index, { ...spec, [field]: value }) },
      ]);
  });
  if (gasMaxM3PerHour !== undefined) all.push(["gasMaxM3PerHour", { gasMaxM3PerHour: undefined }]);
  if (microgrid.inverters) all.push(["inverters", { inverters: undefined }]);
  if (grid.exportFrom) all.push(["grid.exportFrom", { grid: { ...grid, exportFrom: undefined } }]);
  const isOneLimit = grid.maxBuyKw.every((kw, step) => kw === grid.maxSellKw[step]);
  for (const side of ["maxBuyKw", "maxSellKw"] as const) {
    const wider = { ...grid, [side]: grid[side].map((kw) => 10 * kw) };
    if (grid[side].some(Boolean)) all.push([`grid.${isOneLimit ? "maxKw" : side}`, { grid: wider }]);
  }
  return all;
}
