import { z } from "zod";

/** The fields that every controllable unit has. */
export const unitFields = {
  minKw: z.number().min(0).default(0).describe("Least output while on."),
  maxKw: z.number().min(0).describe("Greatest output."),
  rampKwPerHour: z.number().positive().optional().describe("Greatest change of output. Default: no limit."),
  regulationPrice: z.number().min(0).default(0).describe("Price per kWh moved from the plan in real time."),
  startCost: z.number().min(0).default(0).describe("Cost of each start."),
  minUpHours: z.number().min(0).default(0).describe("Least time on after a start."),
  minDownHours: z.number().min(0).default(0).describe("Least time off after a stop."),
  before: z
    .strictObject({
      kw: z.number().min(0).describe("Output in the last step before the day; 0 is off."),
      hours: z.number().min(0).optional().describe("For how long it has been on or off. Default: long enough."),
    })
    .optional()
    .describe("The state before the day. Default: the first step is free."),
};
