import { InputError } from "../errors.ts";
import { range } from "../numbers.ts";
import { addDays, daysFromTo } from "../series/horizon.ts";

/** From one day to another, both included. */
export interface Span {
  from: string;
  to: string;
}

/** The article holds out 140 of its 640 days. */
const HELD_OUT_DAYS = 140;
const HELD_OUT_SHARE = HELD_OUT_DAYS / 640;

/** By default the end of the measured days. A `day` to plan that lies before those starts them. */
export function heldOutDays(measured: Span, asked: Partial<Span> & { day?: string }): Span {
  const { day } = asked;
  const measuredDays = daysFromTo(measured.from, measured.to).length;
  const length = Math.max(1, Math.min(HELD_OUT_DAYS, Math.round(measuredDays * HELD_OUT_SHARE)));
  const usualFrom = addDays(asked.to ?? measured.to, 1 - length);
  const from = asked.from ?? (day !== undefined && day < usualFrom ? day : usualFrom);
  const to = asked.to ?? [addDays(from, length - 1), measured.to].sort()[0];
  if (from > measured.to) {
    throw new InputError(`Measured wind ends on ${measured.to}, so there is nothing to test on from ${from}.`);
  }
  if (from > to) throw new InputError(`--from ${from} is after --to ${to}.`);
  if (day !== undefined && (day < from || day > to)) {
    throw new InputError(
      `--day ${day} is not among the held-out days, ${from} to ${to}. A study plans only days whose wind is measured ` +
        "and was not trained on: choose one of those, or move them with --from and --to.",
    );
  }
  return { from, to };
}

/** The middle item of each of `count` equal parts, or all items if there are no more than that. */
export function spreadOut<T>(items: readonly T[], count: number): T[] {
  const parts = Math.min(count, items.length);
  return range(parts).map((part) => items[Math.floor(((part + 0.5) * items.length) / parts)]);
}
