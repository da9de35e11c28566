import { readFile } from "node:fs/promises";
import { DateTime } from "luxon";
import { stepAt } from "../core/decide/window.ts";
import { InputError } from "../core/errors.ts";
import type { Plan } from "../core/plan/plan.ts";
import { formatInstant } from "../core/series/zone.ts";
import { decodeText } from "../infra/files/text.ts";
import { codeOf } from "../infra/system-error.ts";
import { type MeasuredState, parsePlan, parseState } from "./documents.ts";
import { type PlanOptions, runPlan } from "./plan.ts";
import { withSession } from "./session.ts";

export interface ReplanOptions extends Omit<PlanOptions, "day" | "bids"> {
  /** The plan in force, a day-ahead plan or an earlier replan, or the path of its plan.json. */
  plan: Plan | string;
  /** The start of the first step to replan, such as 2026-03-02T11:00Z. With no zone, it is in the plan's. */
  at: string;
  /** What is measured then, or the path of a JSON file that says so. What it leaves out is taken as planned. */
  state?: MeasuredState | string;
}

/** Plans the rest of a day again from measured states, as `leeway replan` does, and gives the verified plan. */
export async function replan(caseFile: string, options: ReplanOptions): Promise<Plan> {
  const plan = parsePlan(...(await documentOf(options.plan, "plan")));
  const state = parseState(...(await documentOf(options.state ?? {}, "state")), plan);
  const atMs = DateTime.fromISO(String(options.at).replace(" ", "T"), { zone: plan.timezone }).toMillis();
  if (Number.isNaN(atMs) || !/^\d{4}-\d\d-\d\d[T ]\d/.test(options.at)) {
    throw new InputError(`--at "${options.at}" is not an instant. Write it as 2026-03-02T11:00Z.`);
  }
  stepAt(plan, atMs);
  return withSession(options, async (session) => {
    const earlier = await session.artifacts.putJson("earlier-plan", plan);
    const asked = { at: formatInstant(atMs), plan: earlier, from: plan.runId, state };
    return runPlan(session, caseFile, { ...options, day: plan.day ?? undefined }, asked);
  });
}

/** A document, and what messages call it. */
async function documentOf(given: object | string, what: string): Promise<[unknown, string]> {
  if (typeof given !== "string") return [given, `The ${what}`];
  const bytes = await readFile(given).catch((error) => {
    const cause = codeOf(error) === "ENOENT" ? "There is no such file." : `It cannot be read (${codeOf(error)}).`;
    throw new InputError(`--${what} ${given}  ${cause}`);
  });
  const { text } = await decodeText(given, bytes);
  try {
    return [JSON.parse(text), given];
  } catch (error) {
    throw new InputError(`${given}  This is not JSON: ${(error as Error).message}`);
  }
}
