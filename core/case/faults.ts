import { InputError } from "../errors.ts";

const MOST_SHOWN = 12;

/** The keys and indices that lead from the top of a case to one field. */
export type Path = readonly PropertyKey[];

/** Something wrong with one field, or worth a second look. */
export interface Fault {
  path: Path;
  cause: string;
}

/** Where a case came from, so that a message can point into it. */
export interface Origin {
  /** The case as it was written. */
  data: unknown;
  /** Such as `campus.yaml:31`. */
  place(path: Path): string;
}

/** Throws an InputError with a line for each fault, if there is any. */
export function refuse(origin: Origin, faults: readonly Fault[]): void {
  if (faults.length === 0) return;
  const lines = faults.slice(0, MOST_SHOWN).map((fault) => describeFault(origin, fault));
  if (faults.length > MOST_SHOWN) lines.push(`… and ${faults.length - MOST_SHOWN} more.`);
  throw new InputError(lines.join("\n"));
}

/** `file:line  field: cause` */
export function describeFault(origin: Origin, { path, cause }: Fault): string {
  return `${origin.place(path)}  ${fieldName(origin.data, path) || "the case"}: ${cause}`;
}

/** Such as `microgrids[mg1].wind.lower`: an entry of a list goes by its id where it has one. */
function fieldName(data: unknown, path: Path): string {
  const parts = path.map((key, depth) => {
    if (typeof key !== "number") return `${depth === 0 ? "" : "."}${shorten(String(key))}`;
    const id = valueAt(data, [...path.slice(0, depth + 1), "id"]);
    return `[${typeof id === "string" && id !== "" ? shorten(id) : key}]`;
  });
  return parts.join("");
}

export function valueAt(data: unknown, path: Path): unknown {
  return path.reduce((value, key) => (isObject(value) ? value[key] : undefined), data);
}

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === "object" && value !== null;
}

/** A user's text, fit for one line of a message. */
export function shorten(text: string): string {
  return (text.length > 60 ? `${text.slice(0, 60)}…` : text).replace(/\p{Cc}/gu, " ");
}

export function figure(value: number): string {
  return value.toLocaleString("en-GB", { maximumSignificantDigits: 7 });
}
