import { z } from "zod";
import { type Horizon, wallTimes } from "../../series/horizon.ts";
import { DAY_MS, MINUTE_MS } from "../../series/zone.ts";
import { hasZone, isInstant, millisecondsOf } from "./needs.ts";

const DATE = /^\d{4}-\d\d-\d\d$/;

const moment = z
  .string()
  .refine(
    (text) => isInstant(DATE.test(text) ? `${text}T00:00` : text),
    'is neither a day, such as "2026-03-02", nor an instant, such as "2026-03-02T08:00".',
  );

const outage = z
  .strictObject({
    from: moment.describe('Its first day, or the instant at which it begins, such as `"2026-03-02T08:00"`.'),
    to: moment.describe("Its last day, or the instant at which it ends."),
  })
  .refine(({ from, to }) => hasZone(from) === hasZone(to), "must give a zone in both from and to, or in neither.")
  .refine((span) => spanOf(span)[0] < spanOf(span)[1], "ends before it begins.")
  .meta({ title: "Outage" });

export const outagesField = z.array(outage).optional();

type Outage = z.output<typeof outage>;

/** A limit or a flag, with 0 in each step that an outage touches. */
export function outsideOutages(values: number[], outages: readonly Outage[] | undefined, horizon: Horizon): number[] {
  if (!outages || !horizon.times) return values;
  const [walls, instants] = [wallTimes(horizon), horizon.times.map(Date.parse)];
  const spans = outages.map((one) => ({ span: spanOf(one), starts: hasZone(one.from) ? instants : walls }));
  const isOut = (step: number): boolean =>
    spans.some(
      ({ span, starts }) => starts[step] < span[1] && starts[step] + horizon.stepMinutes * MINUTE_MS > span[0],
    );
  return values.map((value, step) => (isOut(step) ? 0 : value));
}

function spanOf({ from, to }: Record<"from" | "to", string>): number[] {
  return [from, to].map((text, end) => (DATE.test(text) ? Date.parse(text) + end * DAY_MS : millisecondsOf(text)));
}
