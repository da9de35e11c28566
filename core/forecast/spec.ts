/** How a case asks for a series to be learnt. */

import { z } from "zod";
import { asFile, behindAddress, weatherFeedFields } from "../series/feeds/spec.ts";
import { fileOptions, valueOptions } from "../series/spec.ts";

const columns = z.array(z.string().min(1)).min(1);
const day = z.iso.date("is not a day. Write it as YYYY-MM-DD.");
const moment = z.union([day, z.iso.datetime({ local: true, offset: true })], {
  error: "is not a day or a time. Write it as 2025-10-06 or 2025-10-06T08:00.",
});

const exclusion = z
  .strictObject({
    from: moment.describe("The first day, or a time such as `2025-10-06T08:00`, in the case's zone."),
    to: moment.describe("The last day, which is included, or the time at which the measurements count again."),
  })
  .meta({ title: "Time left out" });

const earlierCapacity = z
  .strictObject({
    until: moment.describe("The day or time from which this capacity no longer held."),
    capacityKw: z.number().positive().describe("Rated power until then."),
  })
  .meta({ title: "Earlier capacity" });

const history = z
  .strictObject({
    ...fileOptions,
    ...valueOptions,
    column: valueOptions.column.describe(
      "The column of measured power, if there are several. A list is their sum, in which `-name` is subtracted.",
    ),
    unit: z
      .string()
      .optional()
      .describe("`fraction` (of `capacityKw`), `kW`, `MW` and the like. Default: the one in the header, else kW."),
    scale: z.number().positive().optional().describe("Factor applied after conversion to kW."),
    add: z.number().optional().describe("kW added after `scale`."),
    weatherColumns: columns
      .optional()
      .describe("The columns of forecast weather. Never name a measurement of the power. Default: none."),
    exclude: z.array(exclusion).optional().describe("Times that must teach nothing, such as outages and tests."),
    excludeWhen: z
      .string()
      .min(1)
      .optional()
      .describe("A column of this file that is not 0 where a row must teach nothing, such as a flag for curtailment."),
    earlierCapacities: z
      .array(earlierCapacity)
      .optional()
      .describe("For wind and solar: what the capacity was before it became `capacityKw`."),
  })
  .meta({ title: "History" });

const weather = z
  .strictObject({
    ...fileOptions,
    weatherColumns: columns
      .optional()
      .describe(
        "This file's names for the history's `weatherColumns`, in the same order. Default: the same names. " +
          "Where the history names none, this file gives the past weather too.",
      ),
  })
  .meta({ title: "Weather forecast" });

const weatherFeed = z
  .strictObject({ ...weatherFeedFields, weatherColumns: columns.optional().describe("The service's names for them.") })
  .transform(({ weatherColumns, ...feed }): z.output<typeof weather> => ({ weatherColumns, ...asFile(feed) }));

/** The fields of every learnt series. Wind and solar add `capacityKw`. */
export const learningFields = {
  history: z
    .union([history, behindAddress(history)])
    .describe("Past power, beside the weather that was forecast for it."),
  weather: z
    .union([weather, weatherFeed, behindAddress(weather)])
    .optional()
    .describe("The day's weather forecast, from a file or a feed. Default: that day's rows of `history`."),
  method: z.enum(["calibrated", "article"]).default("calibrated").describe("How the intervals are learnt."),
  confidence: z.number().gt(0).lt(1).default(0.9).describe("The share of steps that the intervals should cover."),
  weatherTypes: z.int().min(1).max(20).optional().describe("Number of weather types. Default: found from the history."),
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
    .describe("Offer this wind's weather forecasts to the other sites of this file that share, and use theirs."),
  budgetHours: z.number().min(0).optional().describe("For how long a day may leave the forecast. Default: learnt."),
};

export type LearntSpec = z.output<z.ZodObject<typeof learningFields>> & { capacityKw?: number };

export const weatherColumnsField = columns.optional();

export const timeOfDay = z
  .string()
  .regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'is not a time of day. Write it as HH:MM, such as "13:00".');

/** When tomorrow is planned. */
export const planAt = timeOfDay
  .default("13:00")
  .describe("When tomorrow's prices are known and its plan is made. No later measurement is read for that plan.");
