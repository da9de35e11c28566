import { z } from "zod";
import { deviceKind } from "./device.ts";
import { unit, unitFields } from "./unit.ts";

/** Output p is electricity. Heat is p · heatRecovery · (1 − η) / η, and gas is p / (η · H). */
export const gasTurbine = deviceKind({
  label: "Gas turbine",
  schema: z
    .strictObject({
      ...unitFields,
      efficiency: z.number().positive().max(1).describe("Electricity made per kWh of gas."),
      heatRecovery: z.number().min(0).max(1).default(0).describe("Share of the waste heat that is recovered."),
    })
    .describe("A gas turbine or engine with heat recovery. Its output is electricity."),
  build(spec, setting) {
    const { efficiency, heatRecovery } = spec;
    const perKw = {
      electricityKw: 1,
      heatKw: (heatRecovery * (1 - efficiency)) / efficiency,
      gasM3PerHour: 1 / (efficiency * setting.gasKwhPerM3),
    };
    return unit(spec, setting, perKw, (kw) => {
      const fuelKw = kw / efficiency;
      return { electricityKw: kw, heatKw: (fuelKw - kw) * heatRecovery, gasM3PerHour: fuelKw / setting.gasKwhPerM3 };
    });
  },
});
