import { z } from "zod";
import { learningFields } from "../forecast/spec.ts";
import { series } from "../series/spec.ts";

const capacityKw = z.number().positive();
const budgetHours = z.number().min(0).optional();
const planBelowForecast = z.boolean().default(true).describe("Allow a plan to count on less wind than the forecast.");

export const givenWind = z
  .strictObject({
    forecast: series("power").describe("The expected power in kW."),
    lower: series("power").describe("The least power to be ready for."),
    upper: series("power").describe("The greatest power to be ready for."),
    capacityKw: capacityKw.optional().describe("Rated power, against which `upper` is checked."),
    budgetHours: budgetHours.describe("For how long the wind may leave the forecast. Default: the whole horizon."),
    planBelowForecast,
  })
  .meta({ title: "Given wind" });

export const learntWind = z
  .strictObject({ capacityKw: capacityKw.describe("Rated power."), ...learningFields, planBelowForecast })
  .meta({ title: "Learnt wind" });

export type LearntWindSpec = z.output<typeof learntWind>;

export function isLearnt(wind: object | undefined): wind is LearntWindSpec {
  return wind !== undefined && "history" in wind;
}
