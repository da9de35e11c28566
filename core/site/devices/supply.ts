import type { Outlook } from "../../series/outlook.ts";
import { linear } from "../../solver/linear.ts";
import { type Device, ELECTRIC, type Setting } from "./device.ts";

interface Terms {
  forecast: number[];
  planBelowForecast: boolean;
  /** The price of each kWh that real time leaves unused. */
  curtailment: number[];
}

/**
 * Electricity that the weather gives: 0 ≤ p ≤ forecast, or p = forecast. With an outlook, real time takes what comes
 * and curtails the rest. Without one the device is held to its schedule.
 */
export function supply({ steps, outlook, isAvailable }: Setting, terms: Terms): Device<never> {
  const { planBelowForecast, curtailment } = terms;
  const none = steps.map(() => 0);
  const idle: Outlook = { forecast: none, lower: none, upper: none, budgetHours: 0 };
  const forecast = isAvailable ? (outlook?.forecast ?? terms.forecast) : none;
  return {
    flows: [{ of: ELECTRIC, perKw: steps.map(() => 1) }],
    columns: { kw: "amount" },
    availableKw: forecast,
    supply: outlook && { outlook: isAvailable ? outlook : idle, curtailment, planBelowForecast },
    lifted: planBelowForecast ? {} : { planBelowForecast: true },
    plan: (scope) => ({
      kw: forecast.map((kw, step) => (planBelowForecast ? scope.amount("kw", step, kw) : linear(kw))),
    }),
    recheck: {
      flows: (kw) => ({ [ELECTRIC]: kw }),
      rules({ kw }, check) {
        for (const step of steps) {
          check("supplyUse", step, kw[step], planBelowForecast ? 0 : forecast[step], Math.max(0, forecast[step]));
        }
      },
    },
  };
}
