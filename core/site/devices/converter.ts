import { z } from "zod";
import { deviceKind, plainName } from "./device.ts";
import { carriedUnit, efficiencyField, unit, unitFields } from "./unit.ts";

/** Output p is of `to`. It draws p / η + noLoadKw · on of `from`, and makes a share of p of each carrier in `also`. */
export const converter = deviceKind({
  label: "Converter",
  about: "Turns a carrier or a fuel into a carrier: an engine, a heat pump, a chiller, an electrolyser.",
  forms: [
    z.strictObject({
      from: plainName.describe("The carrier or fuel that it draws, in kWh: `electric`, `gas`, `diesel`."),
      to: plainName.describe("The carrier that it makes. Its kW and limits are of this."),
      efficiency: efficiencyField(20).describe("kWh made per kWh drawn, such as a heat pump's COP."),
      also: z
        .record(plainName, z.number().min(0))
        .default({})
        .describe("Other carriers made per kWh of `to`, such as `{heat: 1.15}`."),
      noLoadKw: z.number().min(0).default(0).describe("Drawn while on, whatever the output."),
      costPerKwh: z.number().min(0).default(0).describe("Running cost per kWh made, besides what it draws."),
      ...unitFields,
    }),
  ],
  state: carriedUnit,
  faults({ from, to, also }) {
    if (from === to) return [{ field: ["to"], cause: `is "${to}", the same as from.` }];
    const repeated = Object.keys(also).filter((carrier) => carrier === from || carrier === to);
    return repeated.map((carrier) => ({ field: ["also", carrier], cause: "is already this converter's from or to." }));
  },
  build(spec, setting) {
    const { from, to, efficiency, noLoadKw, costPerKwh } = spec;
    const also = Object.entries(spec.also);
    return unit(spec, setting, {
      costPerKwh,
      flows: [
        { of: to, perKw: efficiency.map(() => 1) },
        { of: from, perKw: efficiency.map((share) => -1 / share), whileOnKw: -noLoadKw },
        ...also.map(([of, share]) => ({ of, perKw: efficiency.map(() => share) })),
      ],
      recheck: (kw, on, step) => ({
        [to]: kw,
        [from]: -(kw / efficiency[step] + noLoadKw * on),
        ...Object.fromEntries(also.map(([carrier, share]) => [carrier, kw * share])),
      }),
    });
  },
});
