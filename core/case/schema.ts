import { z } from "zod";
import { planAt } from "../forecast/spec.ts";
import { closuresField, holidaysField } from "../series/calendar.ts";
import { actual, series, withActual } from "../series/spec.ts";
import { isZone, usualZoneName } from "../series/zone.ts";
import { GAS, plainName } from "../site/devices/device.ts";
import { type DeviceInput, KINDS, type WrittenDevice } from "../site/devices/index.ts";
import { outagesField } from "../site/devices/outages.ts";
import { loadField } from "../site/devices/uncertain.ts";
import { simpleRule } from "../site/simple-rule.ts";
import { peakCharges, tariffField } from "../site/tariff-fields.ts";
import { auctionField } from "./auction.ts";
import { PUBLIC_KEY_FORM } from "./public-key.ts";
import { SHORTHANDS, type Shorthand } from "./shorthands.ts";

/** The default of `objective.worstCaseWeight` where a series is learnt. */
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
  realTime: z
    .strictObject({
      buy: withActual("energyPrice").describe("Paid per kWh taken beyond the plan."),
      sell: withActual("energyPrice").describe("Earned per kWh fed in beyond the plan."),
    })
    .optional()
    .describe("Prices of departures from the plan. Without them nothing is firm, and the bill follows the meter."),
  exchange: series("energyPrice")
    .optional()
    .describe("Price per kWh over tie lines. Default: the mean of the day-ahead prices."),
  gas: series("gasPrice").optional().describe("Price per m³. Needed if a unit burns gas."),
  curtailment: series("energyPrice").prefault(0).describe("Cost per kWh of wind that is available and unused."),
  unserved: z
    .number()
    .positive()
    .default(10)
    .describe(
      "Cost per kWh of load that cannot be supplied. Keep it far above every other price. Where it is stated, a day that cannot be served in full still gets a plan.",
    ),
});

const ownPrices = z.strictObject({
  dayAhead: tradePrices.optional().describe("In place of the common `prices.dayAhead`."),
  realTime: tradePrices.optional().describe("In place of the common `prices.realTime`."),
  gas: series("gasPrice").optional().describe("In place of the common `prices.gas`."),
  curtailment: series("energyPrice").optional().describe("In place of the common `prices.curtailment`."),
  unserved: z.number().positive().optional().describe("In place of the common `prices.unserved`."),
});

const fuels = z.record(
  plainName.refine((text) => text !== GAS, "is priced under `prices.gas`."),
  z
    .strictObject({
      price: series("energyPrice").describe("Price per kWh of fuel."),
      kgPerKwh: amount.default(0).describe("Emissions per kWh of fuel."),
    })
    .meta({ title: "Fuel" }),
);

const carbon = z.strictObject({
  price: amount.default(0).describe("Price per kg in the first tier above the allowance."),
  paid: z
    .boolean()
    .optional()
    .describe(
      "False if `price` only steers the plant, and is no cash. Default: paid, except for a change that `compare` tries.",
    ),
  stepKg: z.number().positive().optional().describe("Width of each tier. Needed if `stepGrowth` is above 0."),
  stepGrowth: amount.max(4).default(0).describe("Each tier's rise in price, as a share of `price`."),
  steps: z.int().min(1).max(100).default(5).describe("Number of tiers; the last has no end."),
  gridKgPerKwh: series("carbonIntensity")
    .optional()
    .describe(
      "Emissions per kWh bought. Needed if `price` is above 0. Without it, a site with a grid has unknown emissions.",
    ),
  exportKgPerKwh: series("carbonIntensity")
    .optional()
    .describe("Credit per kWh sold, at most `gridKgPerKwh`, for what it displaces elsewhere. Default: no credit."),
  gasKgPerM3: amount.default(1.96).describe("Emissions per m³ of gas burnt."),
});

const id = name.describe("The microgrid's name, unique in the case.");

const grid = z.strictObject({
  maxKw: amount.optional().describe("Greatest purchase or sale."),
  maxBuyKw: series("power").optional().describe("Greatest purchase. Default: `maxKw`."),
  maxSellKw: series("power").optional().describe("Greatest sale. Default: `maxKw`."),
  outages: outagesField.describe("When the connection is off."),
  lockDirection: z.boolean().default(false).describe("Trade in real time only in the planned direction."),
  exportFrom: z.array(plainName).optional().describe("The ids of the devices whose output may be sold. Default: any."),
  peakCharge: peakCharges.optional().describe("A charge on the highest purchase of a period, or a list of them."),
});

const inverter = z
  .strictObject({
    maxKw: amount.describe("The most that they give, or take, together."),
    devices: z.array(plainName).min(1).describe("The ids of the devices behind it."),
  })
  .meta({ title: "Inverter" });

const deviceForms = Object.entries(KINDS).flatMap(([kind, { forms, label, about }]) =>
  forms.map((form: z.ZodObject) =>
    z
      .strictObject({
        id: plainName.describe("Its name, unique in the microgrid. Its columns begin with it."),
        kind: z.literal(kind).describe(about),
        ...form.shape,
      })
      .meta({ title: form.meta()?.title ?? label }),
  ),
);
const device = z.union(deviceForms) as unknown as z.ZodType<WrittenDevice, DeviceInput>;

const shorthands = Object.fromEntries(
  SHORTHANDS.map((kind) => {
    const { forms } = KINDS[kind];
    const about = `Short for a device whose id and kind are \`${kind}\`.`;
    return [kind, (forms.length > 1 ? z.union(forms) : forms[0]).optional().describe(about)];
  }),
) as unknown as { [Kind in Shorthand]: z.ZodOptional<z.ZodUnion<(typeof KINDS)[Kind]["forms"]>> };

const localMicrogrid = z
  .strictObject({
    id,
    load: z
      .object({
        electric: loadField(z.number()).prefault(0).describe("Electric load in kW; below zero behind a net meter."),
        heat: loadField().prefault(0).describe("Heat load in kW."),
      })
      .catchall(loadField())
      .describe("What must be supplied in each step. Any further key is a carrier of your naming, such as `cold`."),
    closures: closuresField.describe("Days on which this site is closed, besides the common `closures`."),
    grossLoad: z
      .boolean()
      .optional()
      .describe("States that the electric load, though it mirrors the site's solar or wind power, is not net of it."),
    grid: grid.optional().describe("The connection to the public grid. Default: none."),
    prices: ownPrices.optional().describe("This site's own prices. Each key replaces the common one."),
    tariff: tariffField
      .optional()
      .describe("The rest of its bill: fixed charges, tiers and netting, or a file with all."),
    fuels: fuels.optional().describe("This site's own fuels. Each replaces the common one of that name."),
    devices: z.array(device).optional().describe("Any number of devices, each with an `id` and a `kind`."),
    ...shorthands,
    inverters: z
      .array(inverter)
      .optional()
      .describe("Limits that several devices share, such as panels and a battery."),
    gasMaxM3PerHour: amount.optional().describe("Greatest gas supply to all units together. Default: no limit."),
    carbonAllowanceKg: amount.default(0).describe("Emissions that are free each day."),
    actual: z
      .record(z.string(), actual("power"))
      .optional()
      .describe(
        "By device: its measured power, positive while a store gives out. A backtest then bills what the plant really did.",
      ),
    rule: simpleRule
      .optional()
      .describe(
        "Your own timer or threshold, to hold savings against. Default: the best simple rule, tuned on earlier days.",
      ),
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
    responds: z
      .boolean()
      .optional()
      .describe("Within a step, carry whatever lowers the two ends' cost. Default: only where an end has no grid."),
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
    auction: auctionField.optional().describe("Bid before the prices are known. Default: they are known at `planAt`."),
    holidays: holidaysField.describe(
      "Public holidays, for loads' forecasts and for tariffs: `12-25`, `easter+1`, `last Monday of May`.",
    ),
    closures: closuresField.describe("Days, or spans with `from` and `to`, on which every site is closed."),
    intraday: z
      .strictObject({
        everyMinutes: z
          .literal([15, 30, 60, 120, 180, 240, 360, 480, 720])
          .default(60)
          .describe("Time between two replans; at least `stepMinutes`."),
        lookAheadHours: z
          .number()
          .min(1)
          .max(168)
          .default(36)
          .describe("How far each plan looks with forecasts, past midnight too. Later days are valued from history."),
      })
      .optional()
      .describe("Replan within the day. Default: the day-ahead plan stands all day."),
    gasKwhPerM3: z.number().positive().default(9.7).describe("Heating value of the gas."),
    objective: z
      .strictObject({
        worstCaseWeight: amount
          .max(1)
          .optional()
          .describe(
            "w in w · worst-case cost + (1 − w) · expected cost. " +
              `Default: ${LEARNT_WORST_CASE_WEIGHT} if any series is learnt, otherwise 1.`,
          ),
      })
      .prefault({})
      .describe("What the plan minimises."),
    prices: prices.prefault({}).describe("Prices common to all microgrids."),
    fuels: fuels.optional().describe("Fuels besides gas, by name, for converters to draw."),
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
