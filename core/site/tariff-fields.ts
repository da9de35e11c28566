/** What a case says of a bill, besides the prices per kWh. */

import { z } from "zod";
import { timeWindow } from "../series/spec.ts";
import { zoneField } from "../series/tariff.ts";

const amount = z.number().min(0);
const label = z.string().regex(/^\P{Cc}{1,100}$/u, "must be one line of text, of at most 100 characters.");
const period = z.enum(["day", "month", "year"]).default("month");

function oneOrList<Item extends z.ZodType>(item: Item) {
  return z.union([item, z.array(item).max(50)]);
}

const ratchet = z
  .strictObject({
    share: amount.max(1).describe("A month is billed at least this share of the highest earlier peak."),
    months: z.int().min(1).max(60).default(11).describe("How many earlier months count."),
    when: timeWindow.optional().describe("The times whose peaks are remembered. Default: the charge's own."),
    earlierKw: z
      .record(z.string().regex(/^\d{4}-(0[1-9]|1[0-2])$/, "is no month like 2026-03."), amount)
      .optional()
      .describe("The peaks of months before the first day, such as `{2026-07: 640}`."),
  })
  .meta({ title: "Ratchet" });

const peakCharge = z
  .strictObject({
    name: label.optional().describe("Its line on the bill. Default: its place in the list."),
    price: amount.describe("Price per kW of the period's highest net purchase."),
    tiers: z
      .array(
        z
          .strictObject({
            aboveKw: amount.describe("Where the tier begins."),
            price: amount.describe("Price of each kW above that."),
          })
          .meta({ title: "Demand tier" }),
      )
      .optional()
      .describe("Other prices for higher peaks, in rising order of `aboveKw`."),
    period: period.describe("The calendar period that has one peak."),
    soFarKw: amount.default(0).describe("The period's peak before this day. Schedules and backtests carry it on."),
    averageMinutes: z
      .literal([1, 5, 10, 15, 30, 60, 120, 180])
      .optional()
      .describe("The meter's interval. Default: a step."),
    when: timeWindow.optional().describe("The times that count, or 1 in each step that does. Default: all count."),
    meanOf: z.int().min(1).max(31).optional().describe("Bill the mean of the peaks of so many different days."),
    ratchet: ratchet.optional().describe("A floor under the billed peak, from earlier months."),
  })
  .meta({ title: "Demand charge" });

export const peakCharges = oneOrList(peakCharge);

const energyTier = z
  .strictObject({
    aboveKwh: amount.describe("Where the tier begins, in the month's purchases."),
    addPerKwh: z.number().describe("What each kWh above that costs more than one below; negative if less."),
    perDay: z.boolean().optional().describe("`aboveKwh` is for each day of the month."),
    perKw: z.boolean().optional().describe("`aboveKwh` is for each kW of the month's peak."),
    leastPerKw: amount.optional().describe("The tier begins no earlier than at so many kWh for each kW of that peak."),
    mostPerKw: amount.optional().describe("It begins no later than at so many."),
    sold: z.boolean().optional().describe("It counts and reprices the month's sales, in place of its purchases."),
    when: timeWindow.optional().describe("Only these times' share of the purchases is repriced. Default: all."),
  })
  .meta({ title: "Energy tier" });

const standingCharge = z
  .strictObject({
    name: label.optional().describe("Its line on the bill."),
    amount: z.number().describe("In the case's currency."),
    period: period.describe("What that is for."),
  })
  .meta({ title: "Amount for a period" });

export const tariffField = z
  .strictObject({
    urdb: z
      .string()
      .min(1)
      .optional()
      .describe("A JSON file of the US Utility Rate Database. It stands for the site's prices and charges."),
    timezone: zoneField.describe("The clock of that file's schedules. Default: the case's."),
    fixed: oneOrList(standingCharge).optional().describe("Charges that no use changes."),
    minimum: oneOrList(standingCharge).optional().describe("The least that a month's or a year's whole bill comes to."),
    tiers: z.array(energyTier).max(200).optional().describe("Changes of a price with the month's use."),
    netting: z
      .enum(["step", "hour", "month"])
      .optional()
      .describe("The time over which sales offset purchases. Default: `step`, or what the `urdb` file says."),
  })
  .meta({ title: "Tariff" });

export type TariffInput = z.input<typeof tariffField>;
export type PeakChargeInput = z.input<typeof peakCharge>;
