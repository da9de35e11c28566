import { z } from "zod";
import { planAt } from "../forecast/spec.ts";
import { PUBLIC_KEY_FORM } from "../owners/post.ts";
import { series } from "../series/spec.ts";
import { isZone, usualZoneName } from "../series/zone.ts";
import { deviceFields } from "../site/devices/index.ts";
import { givenWind, learntWind } from "./wind-schema.ts";

/** The default of `objective.worstCaseWeight` where wind is learnt. */
export const LEARNT_WORST_CASE_WEIGHT = 0.1;

const amount = z.number().min(0);
const name = z
  .string()
  .min(1)
  .max(100)
  .refine((text) => !/\p{Cc}/u.test(text), "must be one line of text, with no control characters.");

const tradePrices = z.strictObject({
  buy: series("energyPrice").describe("Paid per kWh taken from the grid."),
  sell: series("energyPrice").describe("Earned per kWh fed into the grid."),
});

const prices = z.strictObject({
  dayAhead: tradePrices.optional().describe("Prices of the planned trade. Needed if a microgrid has a grid."),
  realTime: tradePrices
    .optional()
    .describe("Prices of departures from the plan. Needed if there are both wind and a grid."),
  exchange: series("energyPrice")
    .optional()
    .describe("Price per kWh over tie lines. Default: the mean of the day-ahead prices."),
  gas: series("gasPrice").optional().describe("Price per m³. Needed if a unit burns gas."),
  curtailment: series("energyPrice").prefault(0).describe("Cost per kWh of wind that is available and unused."),
  unserved: z
    .number()
    .positive()
    .default(10)
    .describe("Cost per kWh of load that cannot be supplied. Keep it far above every other price."),
});

const carbon = z.strictObject({
  price: amount.default(0).describe("Price per kg in the first tier above the allowance."),
  stepKg: z.number().positive().optional().describe("Width of each tier. Needed if `stepGrowth` is above 0."),
  stepGrowth: amount.max(4).default(0).describe("Each tier's rise in price, as a share of `price`."),
  steps: z.int().min(1).max(100).default(5).describe("Number of tiers; the last has no end."),
  gridKgPerKwh: series("carbonIntensity")
    .optional()
    .describe("Emissions per kWh bought. Needed if `price` is above 0 and a microgrid has a grid; otherwise 0."),
  gasKgPerM3: amount.default(1.96).describe("Emissions per m³ of gas burnt."),
});

const id = name.describe("The microgrid's name, unique in the case.");

const localMicrogrid = z
  .strictObject({
    id,
    load: z
      .strictObject({
        electric: series("power").prefault(0).describe("Electric load in kW."),
        heat: series("power").prefault(0).describe("Heat load in kW."),
      })
      .describe("What must be supplied in each step."),
    wind: z.union([givenWind, learntWind]).optional().describe("Wind power, either given or learnt."),
    grid: z
      .strictObject({
        maxKw: amount.describe("Greatest purchase or sale."),
        lockDirection: z.boolean().default(false).describe("Trade in real time only in the planned direction."),
      })
      .optional()
      .describe("The connection to the public grid. Default: none."),
    ...deviceFields,
    gasMaxM3PerHour: amount.optional().describe("Greatest gas supply to all units together. Default: no limit."),
    carbonAllowanceKg: amount.default(0).describe("Emissions that are free each day."),
  })
  .meta({ title: "Microgrid" });

const publicKey = z
  .string()
  .regex(PUBLIC_KEY_FORM, "is not a public key. Give the whole line that `leeway key` prints.");

const remoteMicrogrid = z
  .strictObject({
    id,
    taskQueue: name.describe("The Temporal task queue of the owner's worker, which holds the rest in its own case."),
    publicKey: publicKey
      .optional()
      .describe("The owner's, from `leeway key`. One microgrid of a task queue may give it for all."),
  })
  .meta({ title: "Microgrid held by its owner" });

const tieLine = z
  .strictObject({
    from: name.describe("The `id` at one end. Flow is positive from here."),
    to: name.describe("The `id` at the other end."),
    maxKw: amount.describe("Greatest flow, either way."),
  })
  .meta({ title: "Tie line" });

export const caseSchema = z
  .strictObject({
    $schema: z.string().optional().describe("Where an editor finds the JSON Schema. Leeway ignores it."),
    name: name.optional().describe("Shown in the plan and the report. Default: the file's name."),
    timezone: z
      .string()
      .refine(isZone, "is not a time zone. Give a name such as Europe/Berlin or UTC.")
      .overwrite(usualZoneName)
      .default("UTC")
      .describe("The zone in which a day runs from midnight to midnight, such as `Europe/Berlin`."),
    currency: name.default("USD").describe("The currency of every price. It is a label: nothing is converted."),
    stepMinutes: z.literal([15, 30, 60]).default(60).describe("Length of a step."),
    planAt,
    gasKwhPerM3: z.number().positive().default(9.7).describe("Heating value of the gas."),
    objective: z
      .strictObject({
        worstCaseWeight: amount
          .max(1)
          .optional()
          .describe(
            "w in w · worst-case cost + (1 − w) · expected cost. " +
              `Default: ${LEARNT_WORST_CASE_WEIGHT} if any wind is learnt, otherwise 1.`,
          ),
      })
      .prefault({})
      .describe("What the plan minimises."),
    prices: prices.prefault({}).describe("Prices common to all microgrids."),
    carbon: carbon.prefault({}).describe("The stepped carbon price and the emission factors. Default: no price."),
    microgrids: z
      .array(z.union([localMicrogrid, remoteMicrogrid]))
      .min(1)
      .describe("The sites to plan."),
    coordinatorKey: publicKey
      .optional()
      .describe(
        "With owners apart: the coordinator's, from `leeway key`. The shared case and each owner's own give it.",
      ),
    tieLines: z.array(tieLine).default([]).describe("Lines between microgrids. Each works both ways."),
  })
  .meta({ title: "Case" });

/** A case as a user writes it. */
export type CaseInput = z.input<typeof caseSchema>;
/** A case with its defaults filled in. */
export type CaseSpec = z.output<typeof caseSchema>;
export type MicrogridSpec = z.output<typeof localMicrogrid>;
export type RemoteMicrogrid = z.output<typeof remoteMicrogrid>;

export function isRemote(microgrid: object): microgrid is RemoteMicrogrid {
  return "taskQueue" in microgrid;
}
