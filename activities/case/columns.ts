import { describeFault, type Path } from "../../core/case/faults.ts";
import { InputError } from "../../core/errors.ts";
import { type Conversion, convertSeries, type TimedSeries } from "../../core/series/index.ts";
import { believed } from "../../core/series/series.ts";
import type { FileOptions, ValueOptions } from "../../core/series/spec.ts";
import { completed } from "./additions.ts";
import type { CaseFile } from "./open.ts";

/** The column that the field at `path` names, read and converted once however many days ask for it. */
export function columnAt(
  file: CaseFile,
  path: Path,
  source: FileOptions & Pick<ValueOptions, "column">,
  conversion: Conversion,
): Promise<TimedSeries> {
  const key = [...path, source.column].join("\n");
  const column =
    file.columns.get(key) ??
    blaming(file, path, async () => {
      const read = convertSeries(await file.files.terms(source, source.column, file.spec.timezone), conversion);
      return completed(file, path, believed(read), conversion.quantity === "weather");
    });
  file.columns.set(key, column);
  return column;
}

/** Runs `work`, and puts the field of the case in front of any complaint about the data file that the field names. */
export async function blaming<Result>(
  file: CaseFile,
  path: Path,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(describeFault(file, { path, cause: error.message }));
  }
}
