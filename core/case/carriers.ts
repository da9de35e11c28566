/** What can be wrong with a microgrid's devices and carriers, once they lie on a horizon. */
import { filled, range } from "../numbers.ts";
import type { Horizon } from "../series/horizon.ts";
import type { Resolved } from "../series/spec.ts";
import { ELECTRIC, type Flow, GAS, plainName } from "../site/devices/device.ts";
import { buildDevice, type DeviceSpec, kindOf } from "../site/devices/index.ts";
import { atStep } from "../site/wording.ts";
import { type Fault, figure, type Path } from "./faults.ts";
import { nearestName } from "./nearest.ts";
import type { MicrogridSpec } from "./schema.ts";
import { devicesIn, type Located } from "./walk.ts";

type LaidMicrogrid = Located<Resolved<MicrogridSpec>>;

/** Wherever a device has both fields of a pair, the first may not exceed the second in every step. */
const ORDERED_FIELDS = [
  ["minKw", "maxKw"],
  ["minKw", "startKw"],
  ["minKwh", "capacityKwh"],
  ["finalKwh", "capacityKwh"],
];

/** Ids whose columns a plan already has. */
const TAKEN_ID =
  /^(?:grid(?:Buy|Sell)?|tieLines|import|realTime(?:Buy|Sell)|curtailed|unserved|surplus|undelivered(?:Sale|Export)|wind(?:Lower|Forecast|Upper)|.*Shortfall)$/;
const CARRIER_COLUMNS = ["Load", "Unserved", "Surplus", "Curtailed"];

export function deviceFaults(microgrid: LaidMicrogrid, horizon: Horizon): Fault[] {
  const devices = devicesIn(microgrid);
  return devices.flatMap(({ path, value }, index) => {
    const own = [
      ...misordered(value),
      ...emptyRuns(value),
      ...badFlags(value, horizon),
      ...(kindOf(value).faults?.(value, horizon) ?? []),
    ];
    if (devices.findIndex((other) => other.value.id === value.id) < index) {
      own.push({ field: ["id"], cause: `"${value.id}" is used twice in this microgrid. Each id must be unique.` });
    }
    return own.map(({ field, cause }) => ({ path: [...path, ...field], cause }));
  });
}

/** `fuels` are the names of those besides gas. The devices must have no fault of their own. */
export function carrierFaults(microgrid: LaidMicrogrid, horizon: Horizon, fuels: readonly string[]): Fault[] {
  const devices = devicesIn(microgrid).map((device) => ({ ...device, flows: flowsOf(device.value, horizon) }));
  const loaded = Object.keys(microgrid.value.load);
  const made = devices.flatMap(({ flows }) => flows.filter(({ perKw }) => perKw[0] >= 0).map(({ of }) => of));
  const carriers = [...new Set([...loaded, ...made])];
  const isFuel = (name: string): boolean => name === GAS || fuels.includes(name);
  const misnamed = (name: string): string | undefined => {
    if (isFuel(name)) return `"${name}" is a fuel, which is bought as it is burnt. Give the carrier another name.`;
    const [issue] = plainName.safeParse(name).error?.issues ?? [];
    if (issue) return issue.message;
    return name === "electricity" ? `"electricity" is spelt "${ELECTRIC}".` : undefined;
  };
  const ofLoads = loaded.flatMap((name) => {
    const meant =
      !made.includes(name) && ![ELECTRIC, "heat"].includes(name) && nearestName(name, [ELECTRIC, "heat", ...made]);
    const cause = misnamed(name) ?? (meant && `is a carrier that no device makes. Did you mean "${meant}"?`);
    return cause ? [{ path: [...microgrid.path, "load", name], cause }] : [];
  });
  const ofDevices = devices.flatMap(({ path, value: { id }, flows }) => {
    const causes = flows.flatMap(({ of, perKw }, index) => {
      if (index === 0 || perKw[0] >= 0) return misnamed(of) ?? [];
      if (isFuel(of) || carriers.includes(of)) return [];
      const meant = nearestName(of, [GAS, ...fuels, ...carriers]);
      const advice = meant ? `Did you mean "${meant}"?` : "If it is a fuel, give its price under `fuels`.";
      return `draws "${of}", which is no fuel, and which no device here makes. ${advice}`;
    });
    const isTaken = TAKEN_ID.test(id) || carriers.some((name) => CARRIER_COLUMNS.some((what) => id === name + what));
    if (isTaken) causes.push(`cannot have the id "${id}": a plan has columns of that name. Choose another.`);
    return causes.map((cause) => ({ path, cause }));
  });
  return [...ofLoads, ...ofDevices];
}

/** An inverter may name only devices on electricity, and `exportFrom` only those that can give it. */
export function sharedLimitFaults(microgrid: LaidMicrogrid, horizon: Horizon): Fault[] {
  const { inverters = [], grid } = microgrid.value;
  const among = (names: string[] = [], path: Path, what: string, fits: (perKw: number) => boolean): Fault[] =>
    names.flatMap((name, at) => {
      const ids = devicesIn(microgrid).flatMap(({ value }) =>
        flowsOf(value, horizon).some(({ of, perKw }) => of === ELECTRIC && perKw.some(fits)) ? value.id : [],
      );
      const cause = `"${name}" is no ${what}. It has ${ids.join(", ") || "none"}.`;
      return ids.includes(name) ? [] : { path: [...microgrid.path, ...path, at], cause };
    });
  return [
    ...inverters.flatMap(({ devices }, at) =>
      among(devices, ["inverters", at, "devices"], "electric device of this microgrid", () => true),
    ),
    ...among(
      grid?.exportFrom,
      ["grid", "exportFrom"],
      "device of this microgrid that gives electricity",
      (kw) => kw > 0,
    ),
  ];
}

/** A rule may name only stores and flexible loads, and a load has only a timer. */
export function ruleFaults(microgrid: LaidMicrogrid): Fault[] {
  const specs = devicesIn(microgrid).map(({ value }) => value);
  const ids = specs.filter((spec) => "capacityKwh" in spec || "needs" in spec).map(({ id }) => id);
  return Object.entries(microgrid.value.rule?.devices ?? {}).flatMap(([id, own]): Fault[] => {
    const path = [...microgrid.path, "rule", "devices", id];
    if (!ids.includes(id))
      return [
        { path, cause: `is no store or flexible load of this microgrid, which has ${ids.join(", ") || "none"}.` },
      ];
    const isLoad = specs.some((spec) => spec.id === id && "needs" in spec);
    const strange = Object.keys(own).filter((field) => isLoad && field !== "charge");
    return strange.map((field) => ({
      path: [...path, field],
      cause: "is for stores. A flexible load takes only charge.",
    }));
  });
}

/** Wind and sun have an `actual` of their own. */
export function actualFaults(microgrid: LaidMicrogrid): Fault[] {
  const ids = devicesIn(microgrid).flatMap(({ value: { id, kind } }) =>
    kind === "wind" || kind === "solar" ? [] : id,
  );
  const cause = `is no unit, store or flexible load of this microgrid, which has ${ids.join(", ") || "none"}.`;
  const strange = Object.keys(microgrid.value.actual ?? {}).filter((id) => !ids.includes(id));
  return strange.map((id) => ({ path: [...microgrid.path, "actual", id], cause }));
}

/** What a device gives and takes, which no price changes. */
export function flowsOf(spec: DeviceSpec, horizon: Horizon): Flow[] {
  const none = filled(horizon.steps, 0);
  const prices = { dayAhead: { buy: none }, curtailment: none, unserved: 0 };
  const setting = { horizon, steps: range(horizon.steps), stepHours: horizon.stepMinutes / 60, prices };
  return buildDevice(spec, { ...setting, hasPeakCharge: false, dayEnds: [], isAvailable: true }).flows;
}

function misordered(device: object): { field: PropertyKey[]; cause: string }[] {
  return ORDERED_FIELDS.flatMap(([lesser, greater]) => {
    const [low, high] = [lesser, greater].map((field) => Math.max(...[Reflect.get(device, field)].flat()));
    // A maxKw of 0 takes a unit out of service.
    const isOut = greater === "maxKw" && high === 0;
    return low > high && !isOut
      ? [{ field: [lesser], cause: `${figure(low)} is above ${greater}, ${figure(high)}.` }]
      : [];
  });
}

/** A unit that may be on at 0 kW for nothing would keep its least running time by standing still. */
function emptyRuns(device: DeviceSpec): { field: PropertyKey[]; cause: string }[] {
  if (!("minUpHours" in device) || device.minUpHours === 0 || device.minKw > 0) return [];
  if ("noLoadKw" in device && device.noLoadKw > 0) return [];
  const cause =
    "needs a minKw above 0, or the unit could be on at 0 kW. Give the least output at which it really runs.";
  return [{ field: ["minUpHours"], cause }];
}

function badFlags(device: DeviceSpec, horizon: Horizon): { field: PropertyKey[]; cause: string }[] {
  if (!("mustRun" in device) || !device.mustRun) return [];
  const { mustRun, minKw, maxKw } = device;
  const step = mustRun.findIndex((flag, at) => flag && (maxKw[at] === 0 || maxKw[at] < minKw));
  return step < 0
    ? []
    : [{ field: ["mustRun"], cause: `is 1 ${atStep(horizon, step)}, where maxKw leaves no room to run.` }];
}
