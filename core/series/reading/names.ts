import { fileError, listed, quoted } from "../messages.ts";
import type { FileOptions } from "../spec.ts";
import { folded, wordsOf } from "../words.ts";
import type { Cell } from "./sheet.ts";

const IDENTIFIER =
  /(?:\b(?:id|no|nr|num|code|table|serial|account|mprn|mpan|nmi|ean|gsrn|cups|pod|pdl|prm|icp|esiid|zip)|number|nummer)$/;

/** Ways to spell a name, from the strictest to the loosest: the first that matches any column decides. */
const SPELLINGS: ((wanted: string, name: string) => boolean)[] = [
  (wanted, name) => wanted === name,
  (wanted, name) => folded(wanted) === folded(name),
  (wanted, name) => letters(wanted) === letters(name),
  // Only their signs tell a meter's "+A [kWh]" from its "-A [kWh]".
  (wanted, name) => /^[-+]/.test(wanted) && folded(wanted) === folded(name.replace(/[[(].*/s, "")),
  (wanted, name) => letters(wanted) === letters(name.normalize("NFKC").replace(/(?<=[\])]).*/s, "")),
  (wanted, name) => letters(wanted) === letters(name.normalize("NFKC").replace(/[[(].*/s, "")),
  // JSON's nested fields are named by the way to them.
  (wanted, name) => folded(name).endsWith(`.${folded(wanted)}`),
];

/** The positions of the names that `wanted` means. Letter case, punctuation and a trailing unit may differ. */
export function matchName(names: readonly Cell[], wanted: string): number[] {
  for (const isSame of letters(wanted) === "" ? SPELLINGS.slice(0, 1) : SPELLINGS) {
    const found = names.flatMap((name, index) => (isSame(wanted.trim(), String(name)) ? [index] : []));
    if (found.length > 0) return found;
  }
  return [];
}

/** The column that `wanted` subtracts, as `-charger` does; none if the minus is part of a name among `names`. */
export function subtractedName(names: readonly string[], wanted: string): string | undefined {
  const [signs] = /^[-−–]*/.exec(wanted) ?? [""];
  const isOwn =
    matchName(
      names.filter((name) => name.startsWith(signs)),
      wanted,
    ).length > 0;
  return signs === "" || isOwn || signs === wanted ? undefined : wanted.slice(1).trim();
}

/** `where` as the rows to add and the rows to subtract, where a list has both: `{Type: [Import, -Export]}`. */
export function signedRows(where: FileOptions["where"]) {
  const hasMinus = (value: Cell) => /^-[-+]?\p{L}/u.test(String(value));
  const isMixed = (values: Cell[]) => values.some(hasMinus) && !values.every(hasMinus);
  const [name, given] = Object.entries(where ?? {}).find(([, values]) => isMixed([values].flat())) ?? [];
  if (name === undefined || !Array.isArray(given)) return [{ where, label: "", isMinus: false }];
  return [false, true].map((isMinus) => {
    const values = given
      .filter((value) => hasMinus(value) === isMinus)
      .map((value) => String(value).slice(Number(isMinus)));
    return { where: { ...where, [name]: values }, label: ` of ${values.join(" + ")}`, isMinus };
  });
}

/** Whether a column of numbers names things, as a meter's serial number does, and measures nothing. */
export function isIdentifier(name: string, numbers: readonly number[]): boolean {
  const distinct = [...new Set(numbers.filter(Number.isFinite))];
  if (distinct.length === 0 || !distinct.every(Number.isInteger)) return false;
  return IDENTIFIER.test(wordsOf(name)) || (distinct.length <= 2 && distinct.every((number) => number >= 1e7));
}

export interface Header {
  file: string;
  line: number;
  names: string[];
}

/** The position of the one column that `wanted` means. */
export function columnIndex({ file, line, names }: Header, wanted: string): number {
  const found = matchName(names, wanted);
  if (found.length === 1) return found[0];
  if (found.length === 0) {
    const known = listed(names.filter((name) => name !== ""));
    throw fileError(file, line, `There is no column ${quoted(wanted)}. The columns are ${known}.`);
  }
  const rivals = found.map((index) => names[index]);
  const advice = new Set(rivals).size > 1 ? "Give its whole name." : "The name is repeated: rename all but one.";
  throw fileError(file, line, `${quoted(wanted)} could be any of the columns ${listed(rivals)}. ${advice}`);
}

function letters(text: string): string {
  return folded(text).replace(/[^\p{L}\p{N}]/gu, "");
}
