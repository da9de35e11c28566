import { z } from "zod";
import { series } from "../../series/spec.ts";
import { deviceKind } from "./device.ts";
import { supply } from "./supply.ts";
import { givenSupply, learntSupply } from "./uncertain.ts";

/** Sun that is not used costs nothing. */
export const solar = deviceKind({
  label: "Solar",
  about: "Solar panels, whose output is certain, given or learnt.",
  forms: [
    z.strictObject({ forecast: series("power").describe("Output available, taken as certain.") }),
    givenSupply,
    learntSupply,
  ],
  build(spec, setting) {
    const none = setting.steps.map(() => 0);
    return supply(setting, {
      forecast: "forecast" in spec ? spec.forecast : none,
      planBelowForecast: !("planBelowForecast" in spec) || spec.planBelowForecast,
      curtailment: none,
    });
  },
});
