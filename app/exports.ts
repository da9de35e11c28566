/** Every series in a user's exports, read with no case to say what to look for. */
import { InputError } from "../core/errors.ts";
import { option, quoted } from "../core/series/messages.ts";
import { NoRows, NotNumbers, SeveralSeries } from "../core/series/reading/sheet.ts";
import { unitInName } from "../core/series/reading/stated-unit.ts";
import type { Exports } from "../core/starters/findings.ts";
import { meaningOf } from "../core/starters/meanings.ts";
import { labelsOf, type Reading, titleOf } from "../core/starters/tracks.ts";
import { DataFiles } from "../infra/files/index.ts";

/** Of the series that a file stacks, or has a sheet each for. Each is read on its own. */
const MOST_CHOICES = 50;

/** Each of `answers` is used for those files whose reading asks for it, since exports from two sources seldom agree. */
export async function readExports(patterns: readonly string[], timezone: string, answers: Reading): Promise<Exports> {
  const reader = new DataFiles(".");
  const exports: Exports = {
    columns: [],
    unread: [],
    notes: [],
    read: (source) => reader.terms(source, source.column, timezone),
  };
  const asked = (said: string, options: Reading) =>
    Object.entries(answers).find(
      ([name, value]) => value !== undefined && !(name in options) && said.includes(option(name)),
    );

  /** Gives the faults that are not about text or times. */
  async function visit(file: string, name: string | undefined, options: Reading): Promise<InputError[]> {
    const result = await reader.column({ file, ...options }, name, timezone).catch((error) => {
      if (error instanceof InputError) return error;
      throw error;
    });
    const isFault = result instanceof InputError;
    const said = isFault ? [result.message] : [...result.notes, ...(result.doubts ?? []).map(({ text }) => text)];
    const answer = asked(said.join(), options);
    if (answer) return visit(file, name, { ...options, [answer[0]]: answer[1] });
    const title = titleOf(name ?? "value", options);
    if (!isFault) exports.columns.push({ series: result, name, options });
    else if (result instanceof SeveralSeries && result.choices.length <= MOST_CHOICES && isNew(result, options)) {
      const faults: InputError[] = [];
      for (const { sheet = options.sheet, where } of result.choices) {
        faults.push(
          ...(await visit(file, name, {
            ...options,
            sheet,
            where: where ? { ...options.where, ...where } : options.where,
          })),
        );
      }
      return faults;
    } else if (result instanceof NotNumbers) {
      const isUsed = result.isTime || Object.hasOwn(options.where ?? {}, name ?? "");
      if (!isUsed) exports.unread.push({ title: quoted(name ?? ""), cause: "It holds text." });
    } else if (!(result instanceof NoRows) && isWanted(file, name, options)) throw result;
    else {
      exports.unread.push({ title, cause: result.message });
      return [result];
    }
    return [];
  }

  const files = await reader.names({ file: [...patterns] });
  for (const file of files) {
    const count = exports.columns.length;
    const faults: InputError[] = [];
    const encoding = (await reader.notes({ file })).length > 0 ? answers.encoding : undefined;
    const options = encoding ? { encoding } : {};
    exports.notes.push(...(await reader.notes({ file, ...options })));
    for (const name of await reader.headers({ file, ...options })) faults.push(...(await visit(file, name, options)));
    // With no header to go by, this says what is wrong with the file.
    if (exports.columns.length === count && faults.length === 0)
      faults.push(...(await visit(file, undefined, options)));
    const fault = faults.find((one) => files.length === 1 || !(one instanceof NoRows));
    if (exports.columns.length === count && fault) throw fault;
  }
  return exports;
}

function isNew({ choices: [{ sheet, where = {} }] }: SeveralSeries, options: Reading): boolean {
  return sheet === undefined ? !Object.hasOwn(options.where ?? {}, Object.keys(where)[0]) : options.sheet === undefined;
}

/** A draft without a column that it would have used is a wrong one, so that column's fault stops it. */
function isWanted(file: string, column = "", options: Reading): boolean {
  const described = { file, column, labels: labelsOf(options), unit: unitInName(column), isAlone: false, values: [] };
  return meaningOf(described) !== undefined;
}
