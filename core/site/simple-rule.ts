/** The settings of a simple controller: those that a case states, and those that tuning finds. */

import { z } from "zod";
import { clockSpans } from "../series/tariff.ts";

const share = z.number().min(0).max(1).optional();

const deviceRule = z
  .strictObject({
    charge: clockSpans.describe(
      'A timer, such as `"00:00-06:00"`: when a store is filled or a flexible load runs. Default: a store takes only surplus, and a load runs at once.',
    ),
    toShare: share.describe("Share of a store's range to which the timer fills it. Default: 1."),
    discharge: clockSpans.describe("When a store covers the load. Default: whenever the timer is not filling it."),
    keepShare: share.describe(
      "Share of a store's range that is kept for holding `limitKw`. Default: 1 for a store that is not listed, else 0.",
    ),
    strikePrice: z
      .strictObject({
        empty: z.number().describe("Price per kWh when it is empty."),
        full: z.number().describe("Price per kWh when it is full."),
      })
      .optional()
      .describe("A store charges for less than this and gives out for more, losses and wear allowed for."),
  })
  .meta({ title: "Rule of a device" });

export const simpleRule = z.strictObject({
  limitKw: z
    .number()
    .min(0)
    .optional()
    .describe("A peak threshold: stores, units and flexible loads hold the purchase to this, or to the peak so far."),
  devices: z.record(z.string(), deviceRule).optional().describe("By the id of a store or a flexible load."),
});

export type SimpleRule = z.output<typeof simpleRule>;
export type DeviceRule = z.output<typeof deviceRule>;

export function deviceRuleOf({ limitKw, devices = {} }: SimpleRule, id: string): DeviceRule {
  return Object.hasOwn(devices, id) ? devices[id] : limitKw === undefined ? {} : { keepShare: 1 };
}
