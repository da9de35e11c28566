import { z } from "zod";
import { asFile, behindAddress, PRICE_COLUMN, priceFeedFields } from "./feeds/spec.ts";
import { type Tariff, tariffOptions, windowFields } from "./tariff.ts";

/** What a series measures, which decides the unit that it is converted to: kW, per kWh, per m³, kg/kWh or none. */
export type Quantity = "power" | "energyPrice" | "gasPrice" | "carbonIntensity" | "ratio";

function oneOrMore<Item extends z.ZodType>(item: Item) {
  return z.union([item, z.array(item).min(1)]);
}

/** How to find and understand a table in a file. */
export const fileOptions = {
  file: oneOrMore(z.string().min(1)).describe(
    "A data file, relative to the case file. A list of files, or a pattern such as `meter/*.csv`, is read as one.",
  ),
  timeColumn: z.string().optional().describe("The column that holds the time. Default: found from the content."),
  timezone: z.string().optional().describe("Zone of the stamps. Default: what the file states, else the case's."),
  stamps: z.enum(["start", "end"]).optional().describe("Whether a stamp marks its interval's start (default) or end."),
  dateOrder: z.enum(["dmy", "mdy", "ymd"]).optional().describe("Order of day, month and year, where it is ambiguous."),
  sheet: z.string().optional().describe("The sheet of a workbook, or the table of a JSON or XML file."),
  where: z
    .record(z.string(), oneOrMore(z.union([z.string(), z.number()])))
    .optional()
    .describe(
      "Keep only rows with these values, such as `{Turbine: T1}`, where a file stacks several series. The rows of a list of values add up, and those of `-value` are subtracted.",
    ),
  decimal: z.enum([".", ","]).optional().describe("The decimal mark, where numbers such as 1,234 are ambiguous."),
  encoding: z.string().optional().describe("Encoding of a text file, such as windows-1250. Default: detected."),
  units: z
    .record(z.string(), z.string())
    .optional()
    .describe("The units of columns whose header has none or a wrong one, such as `{wind_speed: km/h}`."),
  missing: z
    .array(z.number())
    .optional()
    .describe("The numbers that stand for no reading. Default: -999, -9999 and their kin; `[]` keeps those."),
  year: z.int().min(1900).max(2199).optional().describe("The year of a file that names none. Default: every year."),
  shiftDays: z
    .int()
    .min(-36_600)
    .max(36_600)
    .optional()
    .describe("Days added to the file's times, to use another year as a profile."),
};

/** What to make of the values of a table. */
export const valueOptions = {
  column: oneOrMore(z.string().min(1))
    .optional()
    .describe(
      "The column that holds the values, if there are several. A list is their sum, in which `-name` is subtracted.",
    ),
  unit: z.string().optional().describe("Unit of the values. Default: the one in the header, else kW or per kWh."),
  scale: z.number().optional().describe("Factor applied after conversion to kW or to a price per kWh."),
  add: z.number().optional().describe("Amount added after `scale`."),
  counter: z.boolean().optional().describe("Whether the values are a meter's running total. Default: found from them."),
  fill: z
    .enum(["hold", "zero"])
    .optional()
    .describe("What a time with no row means: the value before, or zero. Default: it is a gap."),
  fillHours: z
    .number()
    .positive()
    .max(1e6)
    .optional()
    .describe("The longest gap to fill. Default: 120 for hold, 24 for zero."),
};

export const fileSeriesSchema = z.strictObject({ ...fileOptions, ...valueOptions });

const tableFields = fileSeriesSchema.shape;

/** A file, and the two forms of a feed, each of which is read as a file. Each form also takes the fields of `more`. */
function mappedForms(more: z.ZodRawShape) {
  const tariff = more as typeof tariffOptions;
  return [
    fileSeriesSchema.extend(tariff),
    z
      .strictObject({ ...priceFeedFields, scale: tableFields.scale, add: tableFields.add, ...tariff })
      .transform(({ feed, zone, url, backup, ...rest }): FileSeries & Tariff => ({
        ...rest,
        column: PRICE_COLUMN,
        ...asFile({ feed, zone, url, backup }),
      })),
    behindAddress(fileSeriesSchema.extend(tariff)),
  ] as const;
}

/** A field that takes a price from a file or a feed alone, with further fields of its own. */
export function priceSource<More extends z.ZodRawShape>(more: More) {
  const forms = z.union(mappedForms(more));
  QUANTITIES.set(forms, "energyPrice");
  return forms as unknown as z.ZodType<
    FileSeries & z.output<z.ZodObject<More>>,
    z.input<ReturnType<typeof mappedForms>[number]> & z.input<z.ZodObject<More>>
  >;
}

export type FileSeries = z.output<typeof fileSeriesSchema>;

export type FileOptions = Pick<FileSeries, keyof typeof fileOptions>;

export type ValueOptions = Pick<FileSeries, keyof typeof valueOptions>;

/** What messages call the files of a source. */
export function fileLabel({ file }: Pick<FileOptions, "file">): string {
  const names = [file].flat();
  return names.length > 3 ? `${names[0]} … ${names.at(-1)}` : names.join(", ");
}

/** A series as the case file gives it, before it is laid on a day's steps. */
export class SeriesSpec {
  readonly quantity: Quantity;
  readonly source: number | number[] | FileSeries;
  /** What a bill adds to a price. */
  readonly tariff?: Tariff;
  /** What each value must be. Default: not negative, unless it is a price of energy. */
  readonly each?: z.ZodNumber;
  /** Where the series is a forecast: what then came. */
  actual?: ActualSpec;
  /** Where the series is the auction's price, times `scale` and plus `add`. */
  ofAuction?: { scale: number; add: number };

  constructor(quantity: Quantity, source: number | number[] | FileSeries, tariff?: Tariff, each?: z.ZodNumber) {
    this.quantity = quantity;
    if (each) this.each = each;
    this.source = source;
    if (tariff) this.tariff = tariff;
  }
}

const QUANTITIES = new WeakMap<object, Quantity>();

const inline = [z.number(), z.array(z.number()).min(1)] as const;

/** A price with `rates` of its own, and perhaps a base to which they are added. */
const inlineTariff = z
  .strictObject({
    base: z.union(inline).default(0).describe("A price, or one for each step, to which `rates` are added."),
    ...tariffOptions,
  })
  .refine(({ base, rates }) => base !== 0 || rates !== undefined, "needs a `file`, `rates` or a `base`.")
  // Zod reports only the one form of a union that was not aborted. This one requires no key, and would hide the others.
  .check((parsed) => {
    parsed.aborted ||= parsed.issues.length > 0;
  });

const fromAuction = z.strictObject({
  base: z.literal("auction").describe("The price of the case's `auction`."),
  scale: z.number().default(1).describe("Factor applied to it."),
  add: z.number().default(0).describe("Amount added after `scale`."),
  ...tariffOptions,
});

const PRICE_FORMS = [...inline, ...mappedForms(tariffOptions), inlineTariff, fromAuction] as const;

const PLAIN_FORMS = [inline[1], ...mappedForms({})] as const;

/** A series as a user writes it. */
export type SeriesInput = z.input<(typeof PRICE_FORMS)[number]>;

export interface SeriesField extends z.ZodType<SeriesSpec, SeriesInput> {}

/** A case field that takes a number, an array, a column of a file or a feed; and for a price, a tariff as well. */
export function series(quantity: Quantity, each?: z.ZodNumber): SeriesField {
  const isPrice = quantity === "energyPrice" || quantity === "gasPrice";
  const forms = isPrice ? z.union(PRICE_FORMS) : z.union([each ?? inline[0], ...PLAIN_FORMS]);
  QUANTITIES.set(forms, quantity);
  return forms.transform((given) => specOf(quantity, given, each));
}

const flag = z.int().min(0).max(1);

/** Like `inlineTariff`, a window requires no key. */
const window = windowFields
  .extend({ holidays: tariffOptions.holidays })
  .meta({ title: "Window" })
  .check((parsed) => {
    parsed.aborted ||= parsed.issues.length > 0;
  });

/** Times as a rate gives them, or a list of such; or a series with 1 in the steps that are meant. */
export const timeWindow = z.union([flag, ...PLAIN_FORMS, window, z.array(window).min(1)]).transform((given) => {
  const windows = [given]
    .flat()
    .filter((one): one is z.output<typeof window> => typeof one === "object" && !("file" in one));
  if (windows.length === 0) return specOf("ratio", given as number | number[] | FileSeries, flag);
  const rates = [...windows.map(({ holidays: _holidays, ...times }) => ({ ...times, price: 1 })), { price: 0 }];
  const holidays = windows.some((one) => one.holidays) ? windows.flatMap((one) => one.holidays ?? []) : undefined;
  return new SeriesSpec("ratio", 0, { rates, holidays, isWindow: true }, flag);
});

/** What a series measures, given the union of its forms; undefined for any other schema. */
export function quantityOf(schema: object): Quantity | undefined {
  return QUANTITIES.get(schema);
}

function specOf(
  quantity: Quantity,
  given: number | number[] | (Tariff & (FileSeries | { base: number | number[] } | z.output<typeof fromAuction>)),
  each?: z.ZodNumber,
) {
  if (typeof given === "number" || Array.isArray(given)) return new SeriesSpec(quantity, given, undefined, each);
  const { rates, holidays, tax, ...source } = given;
  const tariff = rates || tax !== undefined ? { rates, holidays, tax } : undefined;
  if (!("base" in source)) return new SeriesSpec(quantity, source, tariff, each);
  if (source.base !== "auction") return new SeriesSpec(quantity, source.base, tariff, each);
  return Object.assign(new SeriesSpec(quantity, 0, tariff), { ofAuction: { scale: source.scale, add: source.add } });
}

/** What came of a series. Only a backtest reads it, so it is no part of a case that is laid on a day. */
export class ActualSpec {
  readonly series: SeriesSpec;

  constructor(series: SeriesSpec) {
    this.series = series;
  }
}

export function actual(quantity: Quantity) {
  return z
    .union([z.number(), z.array(z.number()).min(1), fileSeriesSchema])
    .transform((source) => new ActualSpec(new SeriesSpec(quantity, source)))
    .describe("What then came. Only a backtest reads it.");
}

/** A series, or `{forecast, actual}`: plans see the first, and a backtest's bills use the second. */
export function withActual(quantity: Quantity) {
  const pair = z
    .strictObject({ forecast: series(quantity).describe("What plans count on."), actual: actual(quantity) })
    .meta({ title: "Forecast and actual" })
    .transform((both) => Object.assign(both.forecast, { actual: both.actual }));
  return z.union([series(quantity), pair]);
}

/** `T` with every series replaced by one value per step. */
export type Resolved<T> = T extends SeriesSpec
  ? number[]
  : T extends object
    ? { [Key in keyof T]: Resolved<T[Key]> }
    : T;
