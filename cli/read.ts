import { type Command, InvalidArgumentError, Option } from "commander";
import type { TimedSeries } from "../core/series/index.ts";
import type { FileOptions } from "../core/series/spec.ts";
import { jsonOption } from "./options.ts";

interface ReadOptions extends Omit<FileOptions, "file" | "shiftDays"> {
  column: string;
  unit?: string;
  json: boolean;
}

export function register(program: Command): void {
  program
    .command("read")
    .description("show how a column of a data file is understood")
    .argument("<file...>", "a data file, or several that are read as one")
    .requiredOption("--column <name>", "the column that holds the values")
    .option("--timezone <zone>", "zone of the stamps (default: what the file states, else UTC)")
    .option("--time-column <name>", 'the column that holds the time, or several, as in "Date,Hour"')
    .addOption(new Option("--stamps <mark>", "what a stamp marks of its interval").choices(["start", "end"]))
    .addOption(new Option("--date-order <order>", "order of day, month and year").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .option("--sheet <name>", "the sheet of a workbook")
    .option("--where <column=value>", "keep only rows with this value; may be repeated", parseWhere)
    .option("--encoding <name>", "encoding of a text file, such as windows-1250")
    .option("--unit <unit>", "the unit, where the header has none or a wrong one; values are not converted")
    .addOption(jsonOption())
    .addHelpText("after", '\nExample:\n  leeway read prices.csv --column "Day-ahead Price" --timezone Europe/Berlin')
    .action(read);
}

async function read(file: string[], { column, unit, json, ...options }: ReadOptions): Promise<void> {
  const { DataFiles } = await import("../infra/files/index.ts");
  const { checkUnit, formatInstant, summarise } = await import("../core/series/index.ts");
  if (unit !== undefined) checkUnit(unit);
  const found = await new DataFiles(".").column({ ...options, file }, column);
  const series: TimedSeries = { ...found, unit: unit ?? found.unit };
  const times = Array.from(series.starts, formatInstant);
  const values = Array.from(series.values, (value) => (Number.isNaN(value) ? null : value));
  for (const note of [summarise(series), ...series.notes]) console.error(note);
  if (json) {
    const { stepMinutes, notes, zone } = series;
    const about = { column: series.column, unit: series.unit, timezone: zone.name, stepMinutes, notes };
    console.log(JSON.stringify({ ...about, times, values }));
  } else {
    console.log(["time,value", ...times.map((time, row) => `${time},${values[row] ?? ""}`)].join("\n"));
  }
}

function parseWhere(text: string, earlier: FileOptions["where"]): FileOptions["where"] {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it as COLUMN=VALUE, such as Turbine=T1.");
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}
