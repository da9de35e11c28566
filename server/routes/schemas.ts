/** The documents of the API. These check the requests, and the OpenAPI document is made from them. */
import { z } from "zod";
import { instantSchema } from "../../core/live/measurement.ts";
import { fieldFault, PROBLEM_TYPE, problemSchema } from "./problems.ts";

const MEANINGS = {
  400: "A field is wrong; the problem names it.",
  401: "The token is missing or wrong.",
  403: "The token may only read.",
  404: "No such schedule, run or plan.",
  413: "The body is too large.",
  415: "The Content-Type header is malformed.",
  429: "Too many requests; see Retry-After.",
  503: "Temporal or the store does not answer.",
};

/** A report runs its own scripts, but as a stranger to the operator's page and its token. */
export const REPORT_POLICY =
  "sandbox allow-scripts; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

export const day = z.iso.date("must be a day, written as YYYY-MM-DD").describe("A delivery day, in the case's zone.");
export const ofSchedule = z.object({ id: z.string().describe("The schedule's id.") });
export const started = z.object({ runId: z.string() }).meta({ id: "Started" });

export const run = z
  .object({
    runId: z.string(),
    kind: z.string().describe("`plan` or `replan`."),
    day: day.nullable(),
    status: z.enum(["running", "completed", "degraded", "failed", "cancelled"]),
    cause: z.string().nullable().describe("Why it failed, is degraded or is held up."),
    startedAt: instantSchema,
    endedAt: instantSchema.optional(),
  })
  .meta({ id: "Run" });

const rule = z
  .object({
    chargeBelow: z.number().describe("It takes a surplus that would earn less than this per kWh elsewhere."),
    dischargeAbove: z.number().describe("It covers a shortfall that would cost more than this per kWh elsewhere."),
    peakKw: z.number().optional().describe("Purchases above this cost the peak charge too."),
  })
  .describe("How a store that responds leaves its set-point within the step.");

export const setpoints = z
  .object({
    runId: z.string().describe("The run whose plan is in force."),
    from: instantSchema,
    until: instantSchema.describe("From then on these set-points must not be followed."),
    degraded: z.array(z.string()).describe("Why the plan is less than a full one; empty where it is not."),
    doubts: z
      .array(fieldFault.extend({ time: instantSchema }))
      .optional()
      .describe("The newest values that were sent and are not acted on."),
    microgrids: z.record(
      z.string(),
      z.object({
        gridKw: z.number().describe("Net purchase at the meter."),
        unservedKw: z.number().optional().describe("Load that nothing can supply, of all carriers."),
        unserved: z.record(z.string(), z.number()).optional().describe("The same by carrier, where there is any."),
        curtailedKw: z.number().optional().describe("Wind and sun that are left unused."),
        importKw: z.number().describe("Net import over tie lines."),
        devices: z.record(
          z.string(),
          z.object({
            kw: z.number().describe("A store's is positive when it gives out."),
            on: z.boolean().optional(),
            rule: rule.optional(),
            kwh: z.number().optional().describe("A store's content at the step's end."),
          }),
        ),
      }),
    ),
  })
  .meta({ id: "Setpoints" });

export function text(mediaType: string, description: string) {
  return { description, content: { [mediaType]: { schema: z.string() } } };
}

/** The errors that any route with a token can give, and these. */
export function problems(...statuses: (keyof typeof MEANINGS)[]): Record<number, unknown> {
  const content = { [PROBLEM_TYPE]: { schema: problemSchema } };
  const all = [401 as const, 429 as const, 503 as const, ...statuses];
  return Object.fromEntries(all.map((status) => [status, { description: MEANINGS[status], content }]));
}

export const WRITE_PROBLEMS = problems(400, 403, 404, 413, 415);
