import { z } from "zod";
import { deviceKind, ELECTRIC } from "./device.ts";
import { carriedUnit, efficiencyField, unit, unitFields } from "./unit.ts";

/** Output p is the electricity used. Heat is η · p. */
export const electricBoiler = deviceKind({
  label: "Electric boiler",
  about: "An electric boiler or a heat pump. Its output is the electricity that it uses.",
  forms: [
    z.strictObject({
      ...unitFields,
      efficiency: efficiencyField(10).describe("Heat made per kWh of electricity; above 1 for a heat pump."),
    }),
  ],
  state: carriedUnit,
  build: (spec, setting) =>
    unit(spec, setting, {
      flows: [
        { of: ELECTRIC, perKw: spec.efficiency.map(() => -1) },
        { of: "heat", perKw: spec.efficiency },
      ],
      recheck: (kw, _on, step) => ({ [ELECTRIC]: -kw, heat: kw * spec.efficiency[step] }),
    }),
});
