import { InputError } from "../errors.ts";
import { tidy } from "../numbers.ts";
import type { Plan } from "../plan/plan.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { applyRule } from "./follow.ts";
import { storePrices } from "./levers.ts";
import { ruleOf } from "./rule.ts";
import { type Moment, nextState, type Row } from "./sheet.ts";
import type { MeasuredState } from "./state.ts";

/** Where a group stands in its plan. What the state leaves out is as planned. */
export interface ControlState extends MeasuredState {
  plan: Plan;
  /** An index into the plan's steps. */
  step: number;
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
  unservedKw: number;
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
  const rule = ruleOf(plan);
  if (!Number.isInteger(index) || rule.sites.some(({ plant }) => index < 0 || index >= plant.steps.length)) {
    throw new InputError(`The plan has no step ${index}.`);
  }
  const ids = rule.sites.map(({ plant }) => plant.microgrid.id);
  const moments = rule.sites.map((site, at): Moment => {
    const values = new Map(Object.entries(ownOf(measured, ids[at]) ?? {}));
    const unfit = [...values].find(([, kw]) => !Number.isFinite(kw));
    if (unfit) throw new InputError(`The measured ${unfit[0]} of ${ids[at]} is ${unfit[1]}, which is no number of kW.`);
    return {
      site,
      step: index,
      state: ownOf(state.microgrids, ids[at]) ?? {},
      measured: (series) => values.get(series),
    };
  });
  const { rows, flowsKw } = applyRule(rule, moments, index);
  const byId = <Value>(of: (moment: Moment, row: Row) => Value): Record<string, Value> =>
    Object.fromEntries(ids.map((id, at) => [id, of(moments[at], rows[at])]));
  return { microgrids: byId(setPointsOf), flowsKw, next: { plan, step: index + 1, microgrids: byId(nextState) } };
}

function setPointsOf(moment: Moment, row: Row): SiteSetPoints {
  const { gridKw, importKw, unservedKw, curtailedKw } = row;
  const devices = moment.site.plant.devices.map((device) => [device.id, setPointOf(moment, device, row)]);
  return { gridKw, importKw, devices: Object.fromEntries(devices), unservedKw, curtailedKw };
}

function setPointOf(
  { site, step: index, state }: Moment,
  { id, columns, content }: SiteDevice,
  row: Row,
): DeviceSetPoint {
  const setPoint = {
    kw: row[`${id}Kw`],
    ...(columns.on && { on: row[`${id}On`] > 0 }),
    ...(content && { kwh: row[`${id}Kwh`] }),
  };
  const worth = ownOf(site.worth, id)?.[index];
  if (!content || worth === undefined) return setPoint;
  const { chargeBelow, dischargeAbove } = storePrices(content, worth);
  const { peakCharge } = site.plant.microgrid.grid;
  const peak = peakCharge && { peakKw: Math.max(state.peakKw ?? peakCharge.soFarKw, site.peakKw?.[index] ?? 0) };
  return { ...setPoint, rule: { chargeBelow: tidy(chargeBelow), dischargeAbove: tidy(dischargeAbove), ...peak } };
}

function ownOf<Value>(byName: Record<string, Value> | undefined, name: string): Value | undefined {
  return byName && Object.hasOwn(byName, name) ? byName[name] : undefined;
}
