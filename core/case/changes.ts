/** How one case's data differs from another's. */
import { stringify } from "yaml";
import { isObject } from "./faults.ts";

/** A field as `--vary` names it, with its values in words. Null where it is not given. */
export interface Change {
  field: string;
  from: string | null;
  to: string | null;
}

/** A longer value is cut short. */
const MOST_LETTERS = 120;
/** These hold what `--vary` names by its id alone. */
const LISTS = ["microgrids", "devices"];

export function changesBetween(one: unknown, other: unknown, path: readonly string[] = []): Change[] {
  if (JSON.stringify(one) === JSON.stringify(other)) return [];
  const [before, after] = [one, other].map(partsOf);
  if (!before || !after) return [{ field: path.join("."), from: worded(one), to: worded(other) }];
  const keys = [...new Set([...before.keys(), ...after.keys()])];
  const isLoneSite = path.at(-1) === "microgrids" && keys.length === 1;
  const stem = LISTS.includes(path.at(-1) ?? "") ? path.slice(0, -1) : path;
  return keys.flatMap((key) => changesBetween(before.get(key), after.get(key), isLoneSite ? stem : [...stem, key]));
}

/** An object's fields, or a list's entries by id. */
function partsOf(value: unknown): Map<string, unknown> | undefined {
  if (!Array.isArray(value)) return isObject(value) ? new Map(Object.entries(value)) : undefined;
  return value.every((entry) => entry?.id !== undefined)
    ? new Map(value.map((entry) => [String(entry.id), entry]))
    : undefined;
}

function worded(value: unknown): string | null {
  if (value === undefined) return null;
  const text = stringify(value, { collectionStyle: "flow", lineWidth: 0, aliasDuplicateObjects: false }).trim();
  return text.length > MOST_LETTERS ? `${text.slice(0, MOST_LETTERS)}…` : text;
}
