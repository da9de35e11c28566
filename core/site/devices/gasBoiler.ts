import { z } from "zod";
import { deviceKind } from "./device.ts";
import { unit, unitFields } from "./unit.ts";

/** Output p is heat. Gas is p / (η · H). */
export const gasBoiler = deviceKind({
  label: "Gas boiler",
  schema: z
    .strictObject({ ...unitFields, efficiency: z.number().positive().max(1.2).describe("Heat made per kWh of gas.") })
    .describe("A gas boiler. Its output is heat."),
  build(spec, setting) {
    const perKw = { heatKw: 1, gasM3PerHour: 1 / (spec.efficiency * setting.gasKwhPerM3) };
    return unit(spec, setting, perKw, (kw) => ({
      heatKw: kw,
      gasM3PerHour: kw / spec.efficiency / setting.gasKwhPerM3,
    }));
  },
});
