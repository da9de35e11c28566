/** A case with one device in another size. */

import { valueAt } from "../case/faults.ts";
import { isFromFile } from "../case/lay.ts";
import type { Case } from "../case/validate.ts";
import { devicesIn, localMicrogrids } from "../case/walk.ts";
import { InputError } from "../errors.ts";
import { tidy } from "../numbers.ts";
import type { SeriesSpec } from "../series/spec.ts";
import type { Size, Sized } from "./result.ts";

/** `device` is an id, or `MICROGRID.ID`. `ratedKw` is the size of a supply whose case states none. */
export interface Named {
  device: string;
  ratedKw?: number;
}

type Fields = Record<string, unknown>;

function find({ spec }: Case, { device }: Named) {
  const all = localMicrogrids(spec).flatMap((site) =>
    devicesIn(site).flatMap(({ path, value }) =>
      "capacityKwh" in value || "forecast" in value || "history" in value
        ? { path, value, microgrid: site.value.id, names: [value.id, `${site.value.id}.${value.id}`] }
        : [],
    ),
  );
  const found = all.filter(({ names }) => names.includes(device));
  if (found.length === 1) return found[0];
  const others = (found.length > 0 ? found : all).map(({ names }) => names[Number(spec.microgrids.length > 1)]);
  const cause = found.length > 0 ? "Several microgrids have it." : "The case has no such store, solar or wind power.";
  const advice = others.length > 0 ? `Choose among ${others.join(", ")}.` : "Add one to it, in any size.";
  throw new InputError(`--device ${device}  ${cause} ${advice}`);
}

export function sizedIn(source: Case, named: Named): Sized {
  const { value, microgrid } = find(source, named);
  const periods = localMicrogrids(source.spec)
    .flatMap(({ value: { grid } }) => grid?.peakCharge ?? [])
    .map(({ period }) => period);
  const peakPeriod = (["year", "month"] as const).find((period) => periods.includes(period)) ?? "day";
  const own = { microgrid, device: value.id, peakPeriod } as const;
  if ("capacityKwh" in value) {
    const maxKw = Math.max(value.maxChargeKw ?? value.maxKw ?? 0, value.maxDischargeKw ?? value.maxKw ?? 0);
    return { ...own, isStore: true, capacityKwh: value.capacityKwh, maxKw };
  }
  const maxKw = ("capacityKw" in value ? value.capacityKw : undefined) ?? named.ratedKw;
  if (maxKw) return { ...own, isStore: false, capacityKwh: 0, maxKw };
  throw new InputError(
    `--device ${named.device}  Its case states no capacityKw. Give the size of that output in --rated-kw.`,
  );
}

/** The case as it would be written. A store keeps its other fields, as far as they fit; a supply's output is scaled. */
export function resized(source: Case, named: Named, size: Size): unknown {
  const { path, value } = find(source, named);
  const was = sizedIn(source, named);
  // By way of JSON, so that parts which the case shares through an anchor come apart.
  const data = JSON.parse(JSON.stringify(source.data));
  const own = valueAt(data, path) as Fields;
  const times = size.maxKw / was.maxKw;
  if ("capacityKwh" in value) {
    Object.assign(own, size);
    for (const side of ["maxChargeKw", "maxDischargeKw"] as const)
      if (value[side] !== undefined) own[side] = was.maxKw > 0 ? tidy(value[side] * times) : size.maxKw;
    const levels = ["minKwh", "initialKwh", "finalKwh"] as const;
    if (value.minKwh >= size.capacityKwh || levels.some((level) => (value[level] ?? 0) > size.capacityKwh)) {
      for (const level of levels)
        if (value[level]) own[level] = tidy((value[level] * size.capacityKwh) / was.capacityKwh);
    }
  } else if (times === 0) {
    for (const field of Object.keys(own)) if (field !== "id" && field !== "kind") delete own[field];
    Object.assign(own, { forecast: 0, lower: 0, upper: 0, actual: 0 });
  } else {
    if (own.capacityKw !== undefined) own.capacityKw = size.maxKw;
    if ("history" in value) {
      const { earlierCapacities: earlier } = value.history;
      const earlierCapacities = earlier?.map((one) => ({ ...one, capacityKw: one.capacityKw * times }));
      own.history = { ...scaled(own.history, value.history, times), earlierCapacities };
    }
    const series = { ...value, actual: "actual" in value ? value.actual?.series : undefined } as Fields;
    for (const field of ["forecast", "lower", "upper", "actual"].filter((one) => own[one] !== undefined)) {
      const { source: given } = series[field] as SeriesSpec;
      if (isFromFile(given)) own[field] = scaled(own[field], given, times);
      else own[field] = typeof given === "number" ? given * times : given.map((kw) => kw * times);
    }
  }
  return data;
}

function scaled(written: unknown, { scale = 1, add }: { scale?: number; add?: number }, times: number): Fields {
  return { ...(written as Fields), scale: scale * times, add: add && add * times };
}
