import type { z } from "zod";
import type { Resolved } from "../../series/spec.ts";
import type { Site } from "../problem.ts";
import type { Device, DeviceKind } from "./device.ts";
import { electricBoiler } from "./electricBoiler.ts";
import { gasBoiler } from "./gasBoiler.ts";
import { gasTurbine } from "./gasTurbine.ts";
import { heatDump } from "./heatDump.ts";
import { solar } from "./solar.ts";
import { battery, heatStore } from "./store.ts";

/** Every kind of device, by its field in a microgrid. The schema, model, verifier and outputs all follow this list. */
const KINDS = { gasTurbine, gasBoiler, electricBoiler, solar, battery, heatStore, heatDump };

export type DeviceKey = keyof typeof KINDS;

/** Each kind of device as an optional field of a microgrid. */
export const deviceFields = Object.fromEntries(
  Object.entries(KINDS).map(([key, kind]) => [key, kind.schema.optional()]),
) as { [Key in DeviceKey]: z.ZodOptional<(typeof KINDS)[Key]["schema"]> };

export type DeviceSpecs = Resolved<z.output<z.ZodObject<typeof deviceFields>>>;

export interface SiteDevice extends Device {
  key: DeviceKey;
  label: string;
}

export function devicesOf({ market, microgrid }: Pick<Site, "market" | "microgrid">): SiteDevice[] {
  const { steps, stepMinutes } = market.horizon;
  return (Object.keys(KINDS) as DeviceKey[]).flatMap((key) => {
    const spec = microgrid[key];
    if (!spec) return [];
    const kind: DeviceKind<z.ZodType> = KINDS[key];
    const setting = { key, steps, stepHours: stepMinutes / 60, gasKwhPerM3: market.gasKwhPerM3 };
    return [{ key, label: kind.label, ...kind.build(spec, setting) }];
  });
}
