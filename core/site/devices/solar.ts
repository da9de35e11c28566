import { z } from "zod";
import { series } from "../../series/spec.ts";
import { deviceKind } from "./device.ts";

/** 0 ≤ p ≤ forecast. What is not scheduled costs nothing. */
export const solar = deviceKind({
  label: "Solar",
  schema: z
    .strictObject({ forecast: series("power").describe("Output available.") })
    .describe("Solar panels, scheduled up to their forecast, which is taken as certain."),
  build: ({ forecast }, { key }) => ({
    perKw: { electricityKw: 1 },
    plan: (scope) => ({ [`${key}Kw`]: forecast.map((kw, step) => scope.amount("kw", step, kw)) }),
    recheck: {
      flows: (kw) => ({ electricityKw: kw }),
      rules(schedule, check) {
        for (const [step, kw] of schedule[`${key}Kw`].entries()) {
          check("solarOutput", step, kw, 0, Math.max(0, forecast[step]));
        }
      },
    },
  }),
});
