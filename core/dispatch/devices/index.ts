import { z } from "zod";
import { type Resolved, series } from "../../series/spec.ts";
import { unitFields } from "./unit.ts";

const share = z.number().positive().max(1);
const store = z.strictObject({
  capacityKwh: z.number().min(0).describe("Greatest content."),
  maxKw: z.number().min(0).describe("Greatest charging or discharging power."),
  initialKwh: z.number().min(0).describe("Content at the day's start."),
  minKwh: z.number().min(0).default(0).describe("Least content."),
  finalKwh: z.number().min(0).optional().describe("Least content at the day's end. Default: `initialKwh`."),
  efficiency: share.describe("Share kept each way."),
  lossPerHour: z.number().min(0).lt(1).default(0).describe("Share of the content lost each hour."),
});

/** Each kind of device as an optional field of a microgrid. */
export const deviceFields = {
  gasTurbine: z
    .strictObject({ ...unitFields, efficiency: share, heatRecovery: z.number().min(0).max(1).default(0) })
    .optional(),
  gasBoiler: z.strictObject({ ...unitFields, efficiency: z.number().positive().max(1.2) }).optional(),
  electricBoiler: z.strictObject({ ...unitFields, efficiency: z.number().positive().max(10) }).optional(),
  solar: z.strictObject({ forecast: series("power") }).optional(),
  battery: store.optional(),
  heatStore: store.optional(),
  heatDump: z.strictObject({ maxKw: z.number().min(0).optional(), price: z.number().min(0).default(0) }).optional(),
};

export type DeviceSpecs = Resolved<z.output<z.ZodObject<typeof deviceFields>>>;
