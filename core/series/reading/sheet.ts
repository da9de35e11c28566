import { InputError } from "../../errors.ts";
import { fileError } from "../messages.ts";
import type { FileOptions } from "../spec.ts";

/** Trimmed text, or a number where the format stores one. Dates are text; an empty cell is "". */
export type Cell = string | number;

/** The cells of a file as they stand, titles and footers included. */
export interface Sheet {
  file: string;
  /** The name of a workbook's sheet. */
  name?: string;
  /** The separator of a text file. */
  separator?: string;
  rows: Cell[][];
  /** The line on which each row starts. */
  lines: number[];
  /** The row of a header that the reader has made, with the values last. No user can know their name. */
  ownHeader?: number;
  /** The columns of a workbook in which every formula holds 0. */
  zeroFormulas?: ReadonlySet<number>;
  notes?: string[];
}

/** A file with no data, which does no harm among several. */
export class NoRows extends InputError {}

/** A column of times or of text, which does no harm unless it is asked for. */
export class NotNumbers extends InputError {
  readonly isTime: boolean;

  constructor(message: string, isTime: boolean) {
    super(message);
    this.isTime = isTime;
  }
}

/** A file that holds several series under one name. Each of the `choices` picks one. */
export class SeveralSeries extends InputError {
  readonly choices: Pick<FileOptions, "sheet" | "where">[];

  constructor(message: string, choices: SeveralSeries["choices"]) {
    super(message);
    this.choices = choices;
  }
}

/** Ten years of 10-minute rows are 526,000 rows. */
export const LIMITS = {
  fileBytes: 200e6,
  unpackedBytes: 300e6,
  rows: 2_000_000,
  columns: 20_000,
  cells: 25_000_000,
  files: 5000,
} as const;

export function checkLimit(file: string, limit: keyof typeof LIMITS, amount: number): void {
  if (amount <= LIMITS[limit]) return;
  const show = (count: number) =>
    limit.endsWith("Bytes") ? `${Math.ceil(count / 1e6)} MB` : `${count.toLocaleString("en-GB")} ${limit}`;
  throw fileError(
    file,
    null,
    `The file is too large: it ${limit === "unpackedBytes" ? "unpacks to" : "holds"} ${show(amount)}, and the limit ` +
      `is ${show(LIMITS[limit])}. Keep only the years and columns that you need.`,
  );
}

/** What to add to a complaint about a cell, if it holds a formula in place of its result. */
export function formulaAdvice(cell: Cell): string {
  if (!String(cell).startsWith("=")) return "";
  return " It is a formula that was never calculated: open the file in a spreadsheet, recalculate it and save it.";
}
