/** How large a case may be. Each limit is checked before the work that it bounds. */

import { InputError } from "../errors.ts";
import { type Fault, figure, isObject, valueAt } from "./faults.ts";

export const CASE_LIMITS = {
  bytes: 10_000_000,
  aliases: 10_000,
  /** Counted with every alias written out, which is what a nest of aliases multiplies. */
  values: 1_000_000,
  /** Keys, or items outside plain lists of numbers. Each takes the parser about two kilobytes. */
  keys: 100_000,
  keysOfOneMap: 1000,
  microgrids: 2000,
  devicesOfOneMicrogrid: 1000,
  devices: 20_000,
  tieLines: 10_000,
};

export function overLimit(count: number, limit: number, what: string): string {
  return `has ${figure(count)} ${what}, and the limit is ${figure(limit)}.`;
}

/** Counts punctuation, which costs far less than parsing. `listed` numbers have been taken out of the text. */
export function checkTextSize(fileName: string, whole: string, listed: number): void {
  const text = whole.replace(/(?:^|\s)#.*/g, "");
  const count = (pattern: RegExp, within = text) => {
    let found = 0;
    while (pattern.test(within)) found++;
    return found;
  };
  const check = (amount: number, limit: number, what: string, advice = "") => {
    if (amount > limit) throw new InputError(`${fileName}  The case ${overLimit(amount, limit, what)}${advice}`);
  };
  // Microgrids and devices have an id, and devices a kind as well, unless they merge it in.
  const microgrids = count(/[\s{,"']id["']? *:/g) - count(/[\s{,"']kind["']? *:/g);
  const keys = count(/:\s|["']:/g);
  const isSurelyTooLarge = keys > CASE_LIMITS.keys || microgrids > CASE_LIMITS.microgrids + CASE_LIMITS.devices;
  if (isSurelyTooLarge) check(microgrids, CASE_LIMITS.microgrids, "microgrids");
  const items = count(/,|\[|(?<!\S)[-?]\s/g);
  check(listed + items - 1, CASE_LIMITS.values, "values", " Put long series in data files.");
  check(keys, CASE_LIMITS.keys, "keys");
  check(items + count(/\{/g), 2 * CASE_LIMITS.keys, "items outside plain lists of numbers");
  check(count(/\n/g, whole), 2 * CASE_LIMITS.values, "lines");
}

/** On the case as it was written, before the schema has looked at each part. */
export function tooMany(data: unknown): Fault[] {
  const listAt = (parent: unknown, key: string) => [valueAt(parent, [key])].filter(Array.isArray)[0] ?? [];
  const over = (path: Fault["path"], count: number, limit: number, what: string) =>
    count > limit ? [{ path, cause: overLimit(count, limit, what) }] : [];
  if (!isObject(data)) return [];
  const devices: number[] = listAt(data, "microgrids").map((microgrid) => listAt(microgrid, "devices").length);
  return [
    ...over(["microgrids"], devices.length, CASE_LIMITS.microgrids, "microgrids"),
    ...over(["tieLines"], listAt(data, "tieLines").length, CASE_LIMITS.tieLines, "lines"),
    ...devices.flatMap((count, at) =>
      over(["microgrids", at, "devices"], count, CASE_LIMITS.devicesOfOneMicrogrid, "devices"),
    ),
    ...over(
      ["microgrids"],
      devices.reduce((sum, count) => sum + count, 0),
      CASE_LIMITS.devices,
      "devices in all",
    ),
  ];
}
