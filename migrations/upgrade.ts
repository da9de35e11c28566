/**
 * All that Leeway knows of earlier releases is in this folder. What they stored is brought to today's shape where it is
 * read, and is never rewritten. docs/architecture.md says how to add a step.
 */
import { InputError } from "../core/errors.ts";

/** The step from each version to the next. A step states the old shape itself, since today's types move on. */
export type Steps = Record<number, (old: never) => object>;

export function upgrade<Today>(stored: object, version: number, today: number, steps: Steps, name: string): Today {
  if (version === today) return stored as Today;
  if (!Object.hasOwn(steps, version)) {
    throw new InputError(`${name} has format version ${version}, and this Leeway reads 1 to ${today}. Upgrade it.`);
  }
  const next = { ...steps[version](stored as never), formatVersion: version + 1 };
  return upgrade(next, version + 1, today, steps, name);
}
