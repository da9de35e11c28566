import { z } from "zod";
import { deviceKind, GAS } from "./device.ts";
import { carriedUnit, efficiencyField, unit, unitFields } from "./unit.ts";

/** Output p is heat. Gas is p / η. */
export const gasBoiler = deviceKind({
  label: "Gas boiler",
  about: "A gas boiler. Its output is heat.",
  forms: [z.strictObject({ ...unitFields, efficiency: efficiencyField(1.2).describe("Heat made per kWh of gas.") })],
  state: carriedUnit,
  build: (spec, setting) =>
    unit(spec, setting, {
      flows: [
        { of: "heat", perKw: spec.efficiency.map(() => 1) },
        { of: GAS, perKw: spec.efficiency.map((share) => -1 / share) },
      ],
      recheck: (kw, _on, step) => ({ heat: kw, [GAS]: -kw / spec.efficiency[step] }),
    }),
});
