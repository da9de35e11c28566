import { z } from "zod";
import { fileOptions, series } from "../series/spec.ts";

const capacityKw = z.number().positive();
const budgetHours = z.number().min(0).optional();
const planBelowForecast = z.boolean().default(true).describe("Allow a plan to count on less wind than the forecast.");
const columns = z.array(z.string().min(1)).min(1);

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

const history = z
  .strictObject({
    ...fileOptions,
    column: z.string().min(1).describe("The column of measured power."),
    unit: z
      .string()
      .optional()
      .describe("`fraction` (of `capacityKw`), `kW`, `MW` and the like. Default: the one in the header, else kW."),
    scale: z.number().positive().optional().describe("Factor applied after conversion to kW."),
    add: z.number().optional().describe("kW added after `scale`."),
    weatherColumns: columns.describe("The columns of forecast weather. Never name a measurement of the power."),
  })
  .meta({ title: "Wind history" });

const weather = z
  .strictObject({
    ...fileOptions,
    weatherColumns: columns
      .optional()
      .describe("This file's names for the history's `weatherColumns`, in the same order. Default: the same names."),
  })
  .meta({ title: "Weather forecast" });

export const learntWind = z
  .strictObject({
    capacityKw: capacityKw.describe("Rated power."),
    history: history.describe("Past power, beside the weather that was forecast for it."),
    weather: weather.optional().describe("The day's weather forecast. Default: that day's rows of `history`."),
    method: z.enum(["calibrated", "article"]).default("calibrated").describe("How the intervals are learnt."),
    confidence: z.number().gt(0).lt(1).default(0.9).describe("The share of steps that the intervals should cover."),
    weatherTypes: z
      .int()
      .min(1)
      .max(20)
      .optional()
      .describe("Number of weather types. Default: found from the history."),
    samples: z.int().min(10).max(100_000).optional().describe("Days generated for each weather type. Default: 3,000."),
    trainingSteps: z
      .int()
      .min(1)
      .max(1e6)
      .optional()
      .describe("Optimiser steps for each network. Default: the method's."),
    maxModelAgeDays: z.int().min(0).default(30).describe("For how many days a trained model serves."),
    shareWeather: z
      .boolean()
      .default(true)
      .describe("Offer this site's weather forecasts to the other sites of this file that share, and use theirs."),
    budgetHours: budgetHours.describe("For how long the wind may leave the forecast. Default: learnt."),
    planBelowForecast,
  })
  .meta({ title: "Learnt wind" });

export type LearntWindSpec = z.output<typeof learntWind>;

export function isLearnt(wind: object | undefined): wind is LearntWindSpec {
  return wind !== undefined && "history" in wind;
}
