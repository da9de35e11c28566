import { InfeasibleError } from "../errors.ts";
import { total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Microgrid } from "../site/problem.ts";
import { RULES } from "../site/rules.ts";
import { nameAmount, nameStep } from "../site/wording.ts";
import type { Solver } from "../solver/program.ts";
import { type Breach, leastBreaches } from "./breaches.ts";
import type { Group } from "./formulation.ts";
import { type Plant, plantOf } from "./plant.ts";

const LIST = new Intl.ListFormat("en-GB");

/**
 * Says why a group has no plan, from the schedule that breaks the rules least. Only the day-ahead stage is looked at,
 * since the real-time stage can always curtail or shed.
 */
export function explainInfeasible(solver: Solver, group: Group, freeImport = false): InfeasibleError {
  const { breaches = [], schedules = [] } = leastBreaches(solver, group, freeImport) ?? {};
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
  const limits = limitsBehind(solver, plant, own, freeImport ? undefined : schedule.importKw);
  const sentences = [
    `${plant.microgrid.id} ${describe(plant, schedule, first, trading)}`,
    limits.length > 0 && `It is held back by ${LIST.format(limits)}.`,
    first.rule === "heatBalance" && first.amount < 0 && !plant.microgrid.heatDump && "It has no heatDump.",
    plant.importLimitKw > 0 && !trading && "Its tie lines are not in use.",
    others.length > 0 &&
      `${others.length} more ${others.length > 1 ? "rules or steps" : "rule or step"} cannot be met.`,
  ];
  return new InfeasibleError(sentences.filter(Boolean).join(" "));
}

function describe(plant: Plant, schedule: Numbers, breach: Breach, trading: boolean): string {
  const { market, microgrid, devices } = plant;
  const { rule, path, step, amount, unit } = breach;
  const at = nameStep(market.horizon, step);
  const by = `${nameAmount(amount)} ${unit}`;
  if (rule !== "heatBalance" && rule !== "electricityBalance") {
    return `cannot keep the rule ${[...path.slice(1), rule].join(".")} at ${at}: it misses by ${by}. ${RULES[rule]}`;
  }
  const [kind, flow] =
    rule === "heatBalance" ? (["heat", "heatKw"] as const) : (["electric", "electricityKw"] as const);
  const draws = devices
    .map(({ key, perKw }) => ({ key, kw: -schedule[`${key}Kw`][step] * (perKw[flow] ?? 0) }))
    .filter(({ kw }) => kw > 1e-6);
  const neededKw = microgrid.load[kind][step] + total(draws.map(({ kw }) => kw));
  const shares = draws.map(({ key, kw }) => `${nameAmount(kw)} kW for its ${key}`);
  const need = `${nameAmount(neededKw)} kW${shares.length > 0 ? `, including ${LIST.format(shares)},` : ""}`;
  const given = `${nameAmount(Math.round((neededKw - amount) * 1e6) / 1e6)} kW`;
  const exporting = kind === "electric" && (trading || microgrid.grid.maxKw > 0);
  const verdict =
    amount > 0
      ? `can get at most ${given}, ${by} short`
      : `is left with at least ${given}${exporting ? " after exports" : ""}, ${by} too much`;
  return `cannot meet its ${kind} load at ${at}: it needs ${need} and ${verdict} (rule ${rule}).`;
}

/** The fields whose limits, each lifted alone, lessen a microgrid's first breach and do not just move it elsewhere. */
function limitsBehind(solver: Solver, plant: Plant, breaches: Breach[], importKw?: number[]): string[] {
  const costOf = (found: Breach[]): number => total(found.map(({ cost }) => cost));
  const atFirst = (found: Breach[]): Breach[] => found.filter(({ step }) => step === breaches[0].step);
  return liftings(plant).flatMap(([field, lifted]) => {
    const plants = [plantOf({ ...plant, microgrid: { ...plant.microgrid, ...lifted } })];
    const left = leastBreaches(solver, { plants, lines: [], importKw }, !importKw)?.breaches ?? breaches;
    const helps = costOf(left) < costOf(breaches) - 1e-4 && costOf(atFirst(left)) < costOf(atFirst(breaches)) - 1e-4;
    return helps ? [field] : [];
  });
}

/** Each limit that a microgrid has, and the change that lifts it. */
function liftings({ microgrid, devices }: Plant): [string, Partial<Microgrid>][] {
  const { grid, wind, gasMaxM3PerHour } = microgrid;
  const all = devices.flatMap(({ key, lifted = {} }) =>
    Object.entries(lifted)
      .filter(([field, value]) => Reflect.get(microgrid[key] ?? {}, field) !== value)
      .map(([field, value]): [string, Partial<Microgrid>] => [
        `${key}.${field}`,
        { [key]: { ...microgrid[key], [field]: value } },
      ]),
  );
  if (gasMaxM3PerHour !== undefined) all.push(["gasMaxM3PerHour", { gasMaxM3PerHour: undefined }]);
  if (grid.maxKw > 0) all.push(["grid.maxKw", { grid: { ...grid, maxKw: 10 * grid.maxKw } }]);
  if (wind?.planBelowForecast === false) {
    all.push(["wind.planBelowForecast", { wind: { ...wind, planBelowForecast: true } }]);
  }
  return all;
}
