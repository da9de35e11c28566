/** What a fallback does not choose. Its other stores keep their schedules, and units with a ramp keep within a tube. */

import { clamp, tidy } from "../numbers.ts";
import type { Moment, SitePolicy } from "../policies/offers.ts";
import { beforeKwOf, contentOf } from "../policies/offers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { outputRange } from "../site/devices/movement.ts";
import { contentAfter, powerRange } from "../site/devices/store-limits.ts";
import { IDLING_KW } from "../site/devices/unit.ts";
import type { Mover } from "../site/plant.ts";
import type { SiteState } from "../site/state.ts";
import type { Convex } from "./convex.ts";
import type { Setting } from "./curve.ts";

/** A step and all after it. The last stage is the day's end, and has no next. */
export interface Stage {
  id: number;
  step: number;
  ranges: Setting["ranges"];
  next?: Stage;
  /** By cap and departure: the curves at its corners. Then by cap and whole budgets: the most that is still to pay. */
  curves: Convex[][][];
  values: Map<string, Convex>;
}

/** A device whose range in a step depends on where it stands: a content, or the output before. */
interface Bound {
  site: number;
  device: number;
  standing(moment: Omit<Moment, "measured">): number;
  /** Its range in a step, and where it then stands. */
  move(step: number, standing: number): { rangeKw: number[]; standing: number };
}

/** Where a unit stands that is anywhere in its tube. */
const IN_TUBE = -1;
const TOLERANCE_KW = 1e-4;

/** So many stages are kept, since a plan may be asked about any number of states. */
const MOST_STAGES = 20_000;

/** States that lead to the same ranges share their stages, and so all that has been worked out for them. */
export class Stages {
  private readonly sites: readonly SitePolicy[];
  private readonly bounds: Bound[];
  private readonly known = new Map<string, Stage>();
  private readonly curves = new Map<string, Stage["curves"]>();

  /** `tables` hold the levels of each site's response table, whose outputs keep the ramps in any order. */
  constructor(sites: readonly SitePolicy[], tables: readonly Numbers[][], lead?: SiteDevice) {
    this.sites = sites;
    this.bounds = sites.flatMap((own, site) => boundsOf(own, site, tables[site], lead));
  }

  at({ step, states }: { step: number; states: readonly SiteState[] }): Stage {
    if (this.known.size > MOST_STAGES) for (const kept of [this.known, this.curves]) kept.clear();
    return this.from(
      step,
      this.bounds.map(({ site, standing }) => standing({ site: this.sites[site], step, state: states[site] ?? {} })),
    );
  }

  private from(step: number, standings: readonly number[]): Stage {
    const { known, bounds } = this;
    if (step === this.sites[0].plant.steps.length)
      return cached(known, "end", () => ({ id: known.size, step, ranges: [], curves: [], values: new Map() }));
    return cached(known, `${step} from ${standings}`, () => {
      const moves = bounds.map(({ move }, at) => move(step, standings[at]));
      const next = this.from(
        step + 1,
        moves.map(({ standing }) => standing),
      );
      const ranges = bounds.map(({ site, device }, at) => ({ site, device, rangeKw: moves[at].rangeKw }));
      const key = `${step} within ${moves.map(({ rangeKw }) => rangeKw)}`;
      const curves = cached(this.curves, key, () => []);
      return cached(known, `${key} to ${next.id}`, () => ({
        id: known.size,
        step,
        ranges,
        next,
        curves,
        values: new Map(),
      }));
    });
  }
}

export function cached<Value>(known: Map<string, Value>, key: string, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

function boundsOf(own: SitePolicy, site: number, table: readonly Numbers[], lead?: SiteDevice): Bound[] {
  return own.plant.devices.flatMap((one, device): Bound[] => {
    const { id, content, movement } = one;
    if (movement && Math.min(movement.rampKw, movement.startKw) < Infinity)
      return [{ site, device, ...inTube(own, one as Mover, table) }];
    if (!content || one === lead) return [];
    const { stepHours } = own.plant;
    const move: Bound["move"] = (step, kwh) => {
      const plannedKw = own.planned[`${id}Kw`][step];
      const ableKw = clamp(plannedKw, ...powerRange(content, kwh, stepHours));
      // One that responds may stand anywhere. It does all, half or none, so that few stages serve all states.
      const isRounded = content.responds && Math.abs(ableKw - plannedKw) > TOLERANCE_KW;
      const kw = tidy(isRounded ? (plannedKw * Math.floor((2 * ableKw) / plannedKw)) / 2 : ableKw);
      return { rangeKw: [kw, kw], standing: tidy(contentAfter(content, kwh, kw, stepHours)) };
    };
    return [{ site, device, standing: (moment) => contentOf(moment, one), move }];
  });
}

/** A unit that is outside its tube makes for it as fast as it can. */
function inTube(site: SitePolicy, unit: Mover, table: readonly Numbers[]): Pick<Bound, "standing" | "move"> {
  const [lowKw, highKw, on] = tubeOf(site, unit, table);
  const placed = (step: number, kw?: number): number =>
    kw === undefined || (step >= 0 && kw > lowKw[step] - TOLERANCE_KW && kw < highKw[step] + TOLERANCE_KW)
      ? IN_TUBE
      : kw;
  return {
    standing: (moment) => placed(moment.step - 1, beforeKwOf(moment, unit)),
    move(step, beforeKw) {
      const reachKw = outputRange(unit.movement, step, beforeKw === IN_TUBE ? undefined : beforeKw);
      const rangeKw = [lowKw[step], highKw[step]].map((kw) => on[step] && clamp(kw, ...reachKw));
      return { rangeKw, standing: placed(step, on[step] && Math.max(rangeKw[0], IDLING_KW)) };
    },
  };
}

/** The table's outputs, widened as long as any output of a step can follow any of the step before. */
function tubeOf({ plant: { steps }, planned }: SitePolicy, { id, movement }: Mover, table: readonly Numbers[]) {
  const { rampKw, startKw, isSwitched, beforeKw } = movement;
  const on = steps.map((step) => (isSwitched ? planned[`${id}On`][step] : 1));
  const [lowKw, highKw] = [Math.min, Math.max].map((pick) =>
    steps.map((step) => pick(...table.map((level) => level[`${id}Kw`][step]))),
  );
  for (const share of [0.5, 1]) {
    for (const step of steps.filter((at) => on[at])) {
      let [leastKw, mostKw] = outputRange(movement, step, step === 0 ? beforeKw : undefined);
      for (const other of [step - 1, step + 1].filter((at) => at in steps)) {
        const reachKw = on[other] ? rampKw : startKw;
        [leastKw, mostKw] = [Math.max(leastKw, highKw[other] - reachKw), Math.min(mostKw, lowKw[other] + reachKw)];
      }
      lowKw[step] -= share * Math.max(0, lowKw[step] - leastKw);
      highKw[step] += share * Math.max(0, mostKw - highKw[step]);
    }
  }
  return [lowKw, highKw, on];
}
