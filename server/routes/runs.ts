import type { FastifyInstance, FastifyReply } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import type { Live } from "../../app/live/index.ts";
import { instantSchema } from "../../core/live/measurement.ts";
import { day, ofSchedule, problems, run, started, WRITE_PROBLEMS } from "./schemas.ts";

const schedule = z.object({
  id: z.string(),
  nextRun: instantSchema.nullable().describe("Null while it is paused."),
  lastRun: run.nullable().describe("The latest day-ahead run."),
  lastReplan: run.nullable(),
  lastBid: run.optional(),
});

const stage = z.object({
  name: z.string(),
  status: z.string(),
  attempts: z.int(),
  startedAt: instantSchema,
  endedAt: instantSchema.optional(),
  taskQueue: z.string().optional(),
  lastFailure: z.string().optional(),
});

export function serveRuns(server: FastifyInstance, live: Live): void {
  const app = server.withTypeProvider<ZodTypeProvider>();
  app.route({
    method: "GET",
    url: "/v1/schedules",
    schema: {
      operationId: "listSchedules",
      summary: "Each schedule, with its next and its last run",
      response: { 200: z.array(schedule), ...problems() },
    },
    handler: async () =>
      Promise.all(
        (await live.schedules({ fresh: true })).map(async ({ id, status: { next } }) => {
          const runs = await live.runs.of(id);
          const [lastRun, lastReplan, lastBid] = ["plan", "replan", "bid"].map(
            (wanted) => runs.find(({ kind }) => kind === wanted) ?? null,
          );
          return {
            id,
            nextRun: next?.time.replace(".000Z", "Z") ?? null,
            lastRun,
            lastReplan,
            ...(lastBid && { lastBid }),
          };
        }),
      ),
  });

  app.route({
    method: "POST",
    url: "/v1/schedules/:id/runs",
    config: { startsRun: true },
    schema: {
      operationId: "startRun",
      summary: "Plan a day now",
      params: ofSchedule,
      body: z.strictObject({ day }),
      response: { 202: started, ...WRITE_PROBLEMS },
    },
    handler: async ({ params, body }, reply) => accepted(reply, await (await live.schedule(params.id)).plan(body.day)),
  });

  app.route({
    method: "POST",
    url: "/v1/schedules/:id/replans",
    config: { startsRun: true },
    schema: {
      operationId: "startReplan",
      summary: "Replan from the newest state",
      params: ofSchedule,
      body: z.strictObject({ at: instantSchema.optional().describe("From the step that holds this. Default: now.") }),
      response: { 202: started, ...WRITE_PROBLEMS },
    },
    handler: async ({ params, body: { at } }, reply) =>
      accepted(reply, await (await live.schedule(params.id)).replan(at ? Date.parse(at) : live.now())),
  });

  app.route({
    method: "GET",
    url: "/v1/runs/:runId",
    schema: {
      operationId: "getRun",
      summary: "A run, with its stages so far",
      params: z.object({ runId: z.string() }),
      response: { 200: run.extend({ stages: z.array(stage) }), ...problems(404) },
    },
    handler: async ({ params }) => live.runs.describe(params.runId),
  });
}

function accepted(reply: FastifyReply, runId: string) {
  reply.code(202).header("location", `/v1/runs/${runId}`);
  return { runId };
}
