import { z } from "zod";
import { range } from "../../numbers.ts";
import { deviceKind } from "./device.ts";

/** Output p is heat let go, at `price` per kWh. It moves freely in real time. */
export const heatDump = deviceKind({
  label: "Heat dump",
  schema: z
    .strictObject({
      maxKw: z.number().min(0).optional().describe("Most heat let go. Default: no limit."),
      price: z.number().min(0).default(0).describe("Price per kWh let go."),
    })
    .describe("Lets surplus heat go. Without it, heat made must equal the heat load."),
  build: ({ maxKw = Infinity, price }, { key, steps }) => ({
    perKw: { heatKw: -1, costPerHour: price },
    movement: { minKw: 0, maxKw, rampKw: Infinity, regulationPrice: 0 },
    plan: (scope) => ({ [`${key}Kw`]: range(steps).map((step) => scope.amount("kw", step, maxKw)) }),
    recheck: { flows: (kw) => ({ heatKw: -kw, costPerHour: kw * price }) },
  }),
});
