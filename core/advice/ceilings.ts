/** The sizes in a case that a plan may run up against. */
import { filled } from "../numbers.ts";
import type { Limit } from "../plan/plan.ts";
import { columnName, type SiteDevice } from "../site/devices/index.ts";
import { type Day, nameOf } from "./day.ts";

/** By how much a limit is lifted to price it. */
export const LIFT = 0.1;

/** −`floor` ≤ the schedule's `column` ≤ `top`, in each step. */
export interface Ceiling extends Pick<Limit, "device" | "field" | "unit"> {
  name: string;
  column: string;
  top: number[];
  floor?: number[];
  /** The fields of the device or the grid, with the limit lifted. */
  lifted: Record<string, number | number[]>;
}

export function ceilingsOf(day: Day): Ceiling[] {
  const { grid } = day.plant.microgrid;
  const ofGrid = (field: "maxBuyKw" | "maxSellKw", column: string, name: string): Ceiling => ({
    field,
    unit: "kW",
    name,
    column,
    top: grid[field],
    lifted: { [field]: grid[field].map(lift) },
  });
  return [
    ofGrid("maxBuyKw", "gridBuyKw", "the grid connection"),
    ofGrid("maxSellKw", "gridSellKw", "the limit on feeding in"),
    ...day.plant.devices.flatMap((device) => ofDevice(day, device).map((one) => ({ ...one, device: device.id }))),
  ];
}

function ofDevice({ plant }: Day, device: SiteDevice): Ceiling[] {
  const { id, content } = device;
  const each = (value: number | number[]) => (Array.isArray(value) ? value : filled(plant.steps.length, value));
  const power = {
    field: "maxKw",
    unit: "kW",
    name: `the rating of ${nameOf(device)}`,
    column: columnName(id, "kw"),
  } as const;
  if (content) {
    const { capacityKwh, maxChargeKw, maxDischargeKw } = content;
    const lifted = { maxChargeKw: lift(maxChargeKw), maxDischargeKw: lift(maxDischargeKw) };
    return [
      { ...power, top: each(maxDischargeKw), floor: each(maxChargeKw), lifted },
      {
        field: "capacityKwh",
        unit: "kWh",
        name: `the capacity of ${nameOf(device)}`,
        column: columnName(id, "kwh"),
        top: each(capacityKwh),
        lifted: { capacityKwh: lift(capacityKwh) },
      },
    ];
  }
  const spec = plant.microgrid.devices.find((one) => one.id === id);
  const maxKw = spec && "maxKw" in spec ? spec.maxKw : undefined;
  if (maxKw === undefined) return [];
  return [{ ...power, top: each(maxKw), lifted: { maxKw: Array.isArray(maxKw) ? maxKw.map(lift) : lift(maxKw) } }];
}

export function lift(size: number): number {
  return size * (1 + LIFT);
}

/** The steps in which planned values stand at a limit that is not 0. */
export function stepsAt({ top, floor }: Pick<Ceiling, "top" | "floor">, planned: readonly number[]): number[] {
  const isAt = (value: number, limit = 0): boolean => limit > 0 && value >= limit * 0.999;
  return planned.flatMap((value, step) => (isAt(value, top[step]) || isAt(-value, floor?.[step]) ? [step] : []));
}
