import { z } from "zod";
import { asFile, behindAddress, PRICE_COLUMN, priceFeedFields } from "./feeds/spec.ts";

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
  sheet: z.string().optional().describe("The sheet of a workbook."),
  where: z
    .record(z.string(), z.union([z.string(), z.number()]))
    .optional()
    .describe("Keep only rows with these values, such as `{Turbine: T1}`, where a file stacks several series."),
  decimal: z.enum([".", ","]).optional().describe("The decimal mark, where numbers such as 1,234 are ambiguous."),
  encoding: z.string().optional().describe("Encoding of a text file, such as windows-1250. Default: detected."),
  shiftDays: z
    .int()
    .min(-36_600)
    .max(36_600)
    .optional()
    .describe("Days added to the file's times, to use another year as a profile."),
};

export const fileSeriesSchema = z.strictObject({
  ...fileOptions,
  column: z.string().min(1).describe("The column that holds the values."),
  unit: z.string().optional().describe("Unit of the values. Default: the one in the header, else kW or per kWh."),
  scale: z.number().optional().describe("Factor applied after conversion to kW or to a price per kWh."),
  add: z.number().optional().describe("Amount added after `scale`."),
});

const tableFields = fileSeriesSchema.shape;

/** The two forms of a series from a feed. Each is read as a file. */
export const feedSeriesSchemas = [
  z
    .strictObject({ ...priceFeedFields, scale: tableFields.scale, add: tableFields.add })
    .transform(({ scale, add, ...feed }): FileSeries => ({ scale, add, column: PRICE_COLUMN, ...asFile(feed) })),
  behindAddress(fileSeriesSchema),
] as const;

export type FileSeries = z.output<typeof fileSeriesSchema>;

export type FileOptions = Pick<FileSeries, keyof typeof fileOptions>;

/** What messages call the files of a source. */
export function fileLabel({ file }: Pick<FileOptions, "file">): string {
  const names = [file].flat();
  return names.length > 3 ? `${names[0]} … ${names.at(-1)}` : names.join(", ");
}

/** A series as the case file gives it, before it is laid on a day's steps. */
export class SeriesSpec {
  readonly quantity: Quantity;
  readonly source: number | number[] | FileSeries;

  constructor(quantity: Quantity, source: number | number[] | FileSeries) {
    this.quantity = quantity;
    this.source = source;
  }
}

/** A case field that takes a number, an array or a column of a file. */
export function series(quantity: Quantity) {
  return z
    .union([z.number(), z.array(z.number()).min(1), fileSeriesSchema, ...feedSeriesSchemas])
    .transform((source) => new SeriesSpec(quantity, source));
}

/** `T` with every series replaced by one value per step. */
export type Resolved<T> = T extends SeriesSpec
  ? number[]
  : T extends object
    ? { [Key in keyof T]: Resolved<T[Key]> }
    : T;
