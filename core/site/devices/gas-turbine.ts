import { z } from "zod";
import { deviceKind, ELECTRIC, GAS } from "./device.ts";
import { carriedUnit, efficiencyField, unit, unitFields } from "./unit.ts";

/** Output p is electricity. Heat is p · heatRecovery · (1 − η) / η, and gas is p / η. */
export const gasTurbine = deviceKind({
  label: "Gas turbine",
  about: "A gas turbine or engine with heat recovery. Its output is electricity.",
  forms: [
    z.strictObject({
      ...unitFields,
      efficiency: efficiencyField(1).describe("Electricity made per kWh of gas."),
      heatRecovery: z.number().min(0).max(1).default(0).describe("Share of the waste heat that is recovered."),
    }),
  ],
  state: carriedUnit,
  build(spec, setting) {
    const { efficiency, heatRecovery } = spec;
    return unit(spec, setting, {
      flows: [
        { of: ELECTRIC, perKw: efficiency.map(() => 1) },
        { of: "heat", perKw: efficiency.map((share) => (heatRecovery * (1 - share)) / share) },
        { of: GAS, perKw: efficiency.map((share) => -1 / share) },
      ],
      recheck(kw, _on, step) {
        const fuelKw = kw / efficiency[step];
        return { [ELECTRIC]: kw, heat: (fuelKw - kw) * heatRecovery, [GAS]: -fuelKw };
      },
    });
  },
});
