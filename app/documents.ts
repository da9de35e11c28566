/** The two documents that a user gives a replan. */

import { z } from "zod";
import { InputError } from "../core/errors.ts";
import { localPlans, type Plan } from "../core/plan/plan.ts";
import { refuseStrangers } from "../core/plan/restart.ts";
import type { MeasuredState } from "../core/site/state.ts";
import { stateSchema } from "../core/site/state.ts";
import { upgradePlan } from "../migrations/plan.ts";

export type { MeasuredState };

const numbers = z.array(z.number());
const schedule = z.looseObject({ gridBuyKw: numbers, gridSellKw: numbers, importKw: numbers });

/** As much of plan.json as a replan reads. */
const planSchema = z.looseObject({
  formatVersion: z.int().positive(),
  runId: z.string(),
  day: z.iso.date().nullable(),
  timezone: z.string(),
  stepMinutes: z.number().positive(),
  times: z.array(z.iso.datetime()).min(1).nullable(),
  tieLines: z.array(z.looseObject({ from: z.string(), to: z.string(), kw: numbers })),
  microgrids: z.array(z.looseObject({ id: z.string(), schedule: schedule.optional() })),
});

export function parsePlan(document: unknown, name: string): Plan {
  const { error, data } = planSchema.safeParse(document);
  if (error) throw new InputError(`${name}  This is not a plan.json of Leeway. ${describe(error.issues[0])}`);
  for (const { id, schedule: columns = {} } of data.times ? data.microgrids : []) {
    const isWhole = (cells: unknown): boolean =>
      Array.isArray(cells) && cells.length === data.times?.length && !cells.includes(null);
    const broken = Object.entries(columns).find(([, cells]) => !isWhole(cells));
    if (broken) throw new InputError(`${name}  ${id}'s ${broken[0]} lacks a value for each of the plan's times.`);
  }
  return upgradePlan(document as Plan, name);
}

export function parseState(document: unknown, name: string, { microgrids }: Pick<Plan, "microgrids">): MeasuredState {
  const { error, data } = stateSchema.safeParse(document);
  if (error) throw new InputError(error.issues.map((issue) => `${name}  ${describe(issue)}`).join("\n"));
  const ids = microgrids.map(({ id }) => id);
  const strange = Object.keys(data.microgrids ?? {}).find((id) => !ids.includes(id));
  if (strange !== undefined)
    throw new InputError(`${name}  It names a microgrid "${strange}", but the plan's are ${ids.join(", ")}.`);
  for (const part of localPlans({ microgrids })) {
    refuseStrangers(part, new Map(Object.entries(data.microgrids ?? {})).get(part.id) ?? {});
  }
  return data;
}

function describe({ path, message }: z.core.$ZodIssue): string {
  return `${path.length > 0 ? `${path.join(".")}: ` : ""}${message}.`;
}
