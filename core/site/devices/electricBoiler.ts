import { z } from "zod";
import { deviceKind } from "./device.ts";
import { unit, unitFields } from "./unit.ts";

/** Output p is the electricity used. Heat is η · p. */
export const electricBoiler = deviceKind({
  label: "Electric boiler",
  schema: z
    .strictObject({
      ...unitFields,
      efficiency: z.number().positive().max(10).describe("Heat made per kWh of electricity; above 1 for a heat pump."),
    })
    .describe("An electric boiler or a heat pump. Its output is the electricity that it uses."),
  build(spec, setting) {
    const perKw = { electricityKw: -1, heatKw: spec.efficiency };
    return unit(spec, setting, perKw, (kw) => ({ electricityKw: -kw, heatKw: kw * spec.efficiency }));
  },
});
