/** Among a microgrid's schedules of one cost, the steadiest. */

import { readSchedule } from "../decide/model/day-ahead.ts";
import { formulateSite } from "../decide/model/formulation.ts";
import { steadyObjective, unsteadinessOf } from "../decide/model/steadiness.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import type { Rule } from "../site/devices/rules.ts";
import type { Plant } from "../site/plant.ts";
import { linear } from "../solver/linear.ts";
import { Scope } from "../solver/model.ts";
import type { Solver } from "../solver/program.ts";
import { withProgram } from "../solver/program.ts";
import { complete, minimise } from "../solver/search.ts";

/** The model is solved again with ties broken, at the same imports. That is skipped where nothing could differ. */
export function steadied(solver: Solver, plant: Plant, schedule: Numbers): Numbers {
  const { devices, microgrid, isStill } = plant;
  const isFree = ({ id, content, isLoad, movement }: SiteDevice): boolean =>
    content ? !microgrid.fixed?.[id] : isLoad || (isStill && movement?.isSwitched === true);
  if (!devices.some(isFree)) return schedule;
  const scope = new Scope<Rule>().within(microgrid.id);
  const site = formulateSite(scope, plant, schedule.importKw.map(linear), "table");
  scope.model.objective = steadyObjective([plant], site.objective, [unsteadinessOf(scope, plant, site.schedule)]);
  const start = scope.model.binaries().map((column) => {
    const { name, path, step } = scope.model.columns[column];
    const at = (name: string): number | undefined => schedule[name]?.[step ?? 0];
    const kw = at(`${path[1]}Kw`) ?? 0;
    if (name === "buying") return at("gridBuying") ?? Number(!at("gridSellKw"));
    return name === "charging" ? Number(kw < 0) : (at(`${path[1]}On`) ?? Number(kw > 0));
  });
  return withProgram(solver, scope.model, (program) => {
    const kept = complete(program, start);
    const found = kept && minimise(program, { gap: 0, deadline: Infinity, nodes: 0 }, start);
    return found ? readSchedule(site.schedule, found.best.values) : schedule;
  });
}
