import { type Command, InvalidArgumentError, Option } from "commander";
import type { FileOptions, ValueOptions } from "../core/series/spec.ts";
import { jsonOption, parseWhere } from "./options.ts";

interface ReadOptions
  extends Omit<FileOptions, "file" | "shiftDays">,
    Pick<ValueOptions, "unit" | "fill" | "fillHours"> {
  column?: string[];
  counter?: string | true;
  json: boolean;
}

export function register(program: Command): void {
  program
    .command("read")
    .description("show how a column of a data file is understood")
    .argument("<file...>", "a CSV, xlsx, JSON, Parquet, Arrow, NEM12 or Green Button file; several are read as one")
    .option(
      "--column <name>",
      "the column that holds the values, if there are several; repeat it for a sum, in which -name is subtracted",
      collect,
    )
    .option("--timezone <zone>", "zone of the stamps (default: what the file states, else UTC)")
    .option("--time-column <name>", 'the column that holds the time, or several, as in "Date,Hour"')
    .addOption(new Option("--stamps <mark>", "what a stamp marks of its interval").choices(["start", "end"]))
    .addOption(new Option("--date-order <order>", "order of day, month and year").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .option("--sheet <name>", "the sheet of a workbook")
    .option(
      "--where <column=value>",
      "keep only rows with this value; may be repeated, also for one column",
      parseWhere,
    )
    .option("--encoding <name>", "encoding of a text file, such as windows-1250")
    .option("--unit <unit>", "the unit, where the header has none or a wrong one; values are not converted")
    .addOption(new Option("--counter [is]", "whether the values are a running total").choices(["true", "false"]))
    .addOption(new Option("--fill <with>", "what a time with no row means").choices(["hold", "zero"]))
    .option("--fill-hours <hours>", "the longest gap to fill", parsePositive)
    .option(
      "--missing <numbers>",
      'the numbers that stand for no reading, as in "0,9999", or "[]" for none',
      parseNumbers,
    )
    .option("--year <year>", "the year of a file that names none", parseYear)
    .addOption(jsonOption())
    .addHelpText("after", '\nExample:\n  leeway read prices.csv --column "Day-ahead Price" --timezone Europe/Berlin')
    .action(read);
}

async function read(file: string[], { column, unit, counter, json, ...options }: ReadOptions): Promise<void> {
  const { DataFiles } = await import("../infra/files/index.ts");
  const { checkUnit, formatInstant, summarise } = await import("../core/series/index.ts");
  if (unit !== undefined) checkUnit(unit);
  const terms = await new DataFiles(".").terms({ ...options, file, unit }, column);
  const { fromCounter } = await import("../core/series/counter.ts");
  const { fillGaps } = await import("../core/series/fill.ts");
  const { sumColumns } = await import("../core/series/sum.ts");
  const given = { ...options, unit, counter: counter === undefined ? undefined : counter !== "false" };
  const series = sumColumns(terms, given, (term, counter) =>
    fillGaps(fromCounter(term, { ...options, counter }), options),
  );
  const times = Array.from(series.starts, formatInstant);
  const values = Array.from(series.values, (value) => (Number.isNaN(value) ? null : value));
  for (const note of [summarise(series), ...series.notes]) console.error(note);
  const warnings = [...(series.doubts ?? []).map(({ text }) => text), ...series.warnings];
  for (const warning of warnings) console.error(`Warning: ${warning}`);
  if (json) {
    const { stepMinutes, notes, zone } = series;
    const about = { column: series.column, unit: series.unit, timezone: zone.name, stepMinutes, notes, warnings };
    console.log(JSON.stringify({ ...about, times, values }));
  } else {
    console.log(["time,value", ...times.map((time, row) => `${time},${values[row] ?? ""}`)].join("\n"));
  }
}

function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function parsePositive(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1e6) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0, such as 72.");
}

function parseYear(text: string): number {
  if (/^(?:19|2[01])\d\d$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a year, such as 2025.");
}

function parseNumbers(text: string): number[] {
  const numbers = text
    .split(/[\s,[\]]+/)
    .filter(Boolean)
    .map(Number);
  if (numbers.every(Number.isFinite)) return numbers;
  throw new InvalidArgumentError("Write numbers with commas between them, such as 0,9999.");
}
