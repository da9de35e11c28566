import { InputError } from "../errors.ts";
import type { Spent } from "../guard/spent.ts";
import { tidy, total } from "../numbers.ts";
import { withPeaks } from "../policies/offers.ts";
import type { Margin } from "../policies/optimised.ts";
import type { Observation, Row } from "../policies/policy.ts";
import { nextState } from "../policies/policy.ts";
import { storePrices } from "../policies/store-offer.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { carrierColumn, type Plant } from "../site/plant.ts";
import type { MeasuredState } from "../site/state.ts";
import { decideGuarded } from "./guarded.ts";
import type { Plan } from "./plan.ts";
import { policyOf } from "./policy.ts";

/** Where a group stands in its plan. What the state leaves out is as planned. */
export interface ControlState extends MeasuredState {
  plan: Plan;
  /** An index into the plan's steps. */
  step: number;
  /** By microgrid: what its earlier steps have used up of the plan's worst case, which holds only if this is passed on. */
  spent?: Record<string, Spent | undefined>;
}

/** In kW, by microgrid and series, such as `wind` or `load.electric`. What is missing is as forecast. */
export type Measured = Record<string, Record<string, number>>;

/** How a store that responds leaves its set-point. Prices are per kWh. */
export interface StoreRule {
  /** It takes a surplus that would earn less than this elsewhere. */
  chargeBelow: number;
  /** It covers a shortfall that would cost more than this elsewhere. */
  dischargeAbove: number;
  /** Purchases above this cost the peak charge too. */
  peakKw?: number;
}

export interface DeviceSetPoint {
  kw: number;
  on?: boolean;
  /** A store's content at the step's end. */
  kwh?: number;
  rule?: StoreRule;
}

export interface SiteSetPoints {
  /** The net purchase at the meter. */
  gridKw: number;
  importKw: number;
  devices: Record<string, DeviceSetPoint>;
  /** Load that nothing can supply, of all carriers together and, where there is any, of each. */
  unservedKw: number;
  unserved?: Record<string, number>;
  curtailedKw: number;
}

export interface Lived {
  /** Those whose schedules the plan holds. */
  microgrids: Record<string, SiteSetPoints>;
  /** These follow the plan's `tieLines`. */
  flowsKw: number[];
  next: ControlState;
}

/** What the rule that a plan publishes does in one step. It needs no solver. */
export function step(state: ControlState, measured: Measured = {}): Lived {
  const { plan, step: index } = state;
  const policy = policyOf(plan);
  const { plants } = policy;
  if (!Number.isInteger(index) || plants.some(({ steps }) => index < 0 || index >= steps.length)) {
    throw new InputError(`The plan has no step ${index}.`);
  }
  const ids = plants.map(({ microgrid }) => microgrid.id);
  const observations = ids.map((id): Observation => {
    const values = new Map(Object.entries(ownOf(measured, id) ?? {}));
    const unfit = [...values].find(([, kw]) => !Number.isFinite(kw));
    if (unfit) throw new InputError(`The measured ${unfit[0]} of ${id} is ${unfit[1]}, which is no number of kW.`);
    return { state: ownOf(state.microgrids, id) ?? {}, measured: (series) => values.get(series) };
  });
  const before = ids.map((id) => ownOf(state.spent, id));
  const { rows, flowsKw, spent } = decideGuarded(plan, observations, index, before);
  const margins = policy.margins(observations, index, rows);
  const byId = <Value>(of: (site: number) => Value): Record<string, Value> =>
    Object.fromEntries(ids.map((id, site) => [id, of(site)]));
  const next = byId((site) => {
    const { state } = observations[site];
    return nextState(plants[site], index, withPeaks({ site: policy.sites[site], step: index, state }), rows[site]);
  });
  return {
    microgrids: byId((site) => setPointsOf(plants[site], rows[site], margins, observations[site])),
    flowsKw,
    next: { plan, step: index + 1, microgrids: next, spent: byId((site) => spent[site]) },
  };
}

function setPointsOf(plant: Plant, row: Row, margins: readonly Margin[], { state }: Observation): SiteSetPoints {
  const { gridKw, importKw, curtailedKw } = row;
  const short = [...plant.loads.keys()]
    .map((carrier): [string, number] => [carrier, row[carrierColumn(carrier, "Unserved")]])
    .filter(([, kw]) => kw > 0);
  const unserved = {
    unservedKw: tidy(total(short.map(([, kw]) => kw))),
    ...(short.length > 0 && { unserved: Object.fromEntries(short) }),
  };
  const devices = plant.devices.map((device, at) => {
    // A rule would move a store that is out of service.
    const isOut = [plant.microgrid.devices[at], ownOf(state.devices, device.id)].some(
      (one) => one?.available === false,
    );
    return [device.id, setPointOf(device, row, isOut ? undefined : margins.find(({ store }) => store === device))];
  });
  return { gridKw, importKw, devices: Object.fromEntries(devices), ...unserved, curtailedKw };
}

function setPointOf({ id, columns, content }: SiteDevice, row: Row, margin?: Margin): DeviceSetPoint {
  const setPoint = {
    kw: row[`${id}Kw`],
    ...(columns.on && { on: row[`${id}On`] > 0 }),
    ...(content && { kwh: row[`${id}Kwh`] }),
  };
  if (!content?.responds || !margin) return setPoint;
  const { chargeBelow, dischargeAbove } = storePrices(content, margin.value);
  const peak = margin.peakSite !== undefined && { peakKw: tidy(margin.peakKw) };
  return { ...setPoint, rule: { chargeBelow: tidy(chargeBelow), dischargeAbove: tidy(dischargeAbove), ...peak } };
}

function ownOf<Value>(byName: Record<string, Value> | undefined, name: string): Value | undefined {
  return byName && Object.hasOwn(byName, name) ? byName[name] : undefined;
}
