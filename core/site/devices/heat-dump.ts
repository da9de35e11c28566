import { z } from "zod";
import { deviceKind } from "./device.ts";

/** Output p is heat let go, at `price` per kWh. It moves freely in real time. */
export const heatDump = deviceKind({
  label: "Heat dump",
  about: "Lets surplus heat go. Without it, heat made must equal heat used.",
  forms: [
    z.strictObject({
      maxKw: z.number().min(0).optional().describe("Most heat let go. Default: no limit."),
      price: z.number().min(0).default(0).describe("Price per kWh let go."),
    }),
  ],
  build(spec, { steps, isAvailable }) {
    const maxKw = steps.map(() => (isAvailable ? (spec.maxKw ?? Infinity) : 0));
    return {
      flows: [{ of: "heat", perKw: steps.map(() => -1) }],
      columns: { kw: "amount" },
      costPerKwh: spec.price,
      movement: { minKw: 0, maxKw, rampKw: Infinity, startKw: Infinity, regulationPrice: 0, isSwitched: false },
      plan: (scope) => ({ kw: steps.map((step) => scope.amount("kw", step, maxKw[step])) }),
      recheck: { flows: (kw) => ({ heat: -kw }) },
    };
  },
});
