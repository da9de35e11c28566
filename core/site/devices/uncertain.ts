import { z } from "zod";
import { learningFields } from "../../forecast/spec.ts";
import { actual, type SeriesSpec, series } from "../../series/spec.ts";

const capacityKw = z.number().positive();
const budgetHours = z.number().min(0).optional();
const planBelowForecast = z.boolean().default(true).describe("Allow a plan to count on less than the forecast.");

export const givenSupply = z
  .strictObject({
    forecast: series("power").describe("The expected power in kW."),
    lower: series("power").describe("The least power to be ready for."),
    upper: series("power").describe("The greatest power to be ready for."),
    actual: actual("power").optional(),
    capacityKw: capacityKw.optional().describe("Rated power, against which `upper` is checked."),
    budgetHours: budgetHours.describe("For how long it may leave the forecast. Default: the whole horizon."),
    planBelowForecast,
  })
  .meta({ title: "Given supply" });

export const learntSupply = z
  .strictObject({ capacityKw: capacityKw.describe("Rated power."), ...learningFields, planBelowForecast })
  .meta({ title: "Learnt supply" });

const learntLoad = z.strictObject(learningFields).meta({ title: "Learnt load" });

/** A load that is certain, given or learnt. `each` is what its values may be. */
export function loadField(each?: z.ZodNumber) {
  const levels = (["forecast", "lower", "upper"] as const).map((name) =>
    series("power", each).describe(givenSupply.shape[name].description ?? ""),
  );
  const [forecast, lower, upper] = levels;
  const given = givenSupply.omit({ planBelowForecast: true }).extend({ forecast, lower, upper });
  return z.union([series("power", each), given.meta({ title: "Given load" }), learntLoad]);
}

export type LearntSupplySpec = z.output<typeof learntSupply>;
export type UncertainSpec = Exclude<z.output<ReturnType<typeof loadField>>, SeriesSpec>;

export function isLearnt(series: object | undefined): series is LearntSupplySpec {
  return series !== undefined && "history" in series;
}
