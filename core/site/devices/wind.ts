import { deviceKind } from "./device.ts";
import { supply } from "./supply.ts";
import { givenSupply, learntSupply } from "./uncertain.ts";

/** Wind that is there and unused costs `prices.curtailment` (Eq. 30). */
export const wind = deviceKind({
  label: "Wind",
  about: "Wind power, either given or learnt.",
  forms: [givenSupply, learntSupply],
  build: ({ planBelowForecast }, setting) =>
    supply(setting, {
      forecast: setting.steps.map(() => 0),
      planBelowForecast,
      curtailment: setting.prices.curtailment,
    }),
});
