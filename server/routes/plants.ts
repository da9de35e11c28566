import type { FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import { PLAN_FILES } from "../../activities/schedules/publish.ts";
import { NotFound } from "../../app/live/errors.ts";
import type { Live } from "../../app/live/index.ts";
import { instantSchema, measurementSchema } from "../../core/live/measurement.ts";
import { formatInstant } from "../../core/series/zone.ts";
import { fieldFault } from "./problems.ts";
import { day, ofSchedule, problems, REPORT_POLICY, setpoints, text, WRITE_PROBLEMS } from "./schemas.ts";

const FILES = [
  { path: "", name: "plan.json", operationId: "getPlan", type: "application/json" },
  { path: "/schedule.csv", name: "schedule.csv", operationId: "getScheduleCsv", type: "text/csv" },
  { path: "/report.html", name: "report.html", operationId: "getReport", type: "text/html" },
] as const;

export function servePlants(server: FastifyInstance, live: Live): void {
  const app = server.withTypeProvider<ZodTypeProvider>();
  for (const { path, name, operationId, type } of FILES) {
    app.route({
      method: "GET",
      url: `/v1/schedules/:id/plans/:day${path}`,
      schema: {
        operationId,
        summary: `A day's latest ${name}`,
        params: ofSchedule.extend({ day }),
        querystring: z.strictObject({
          dayAhead: z
            .enum(["true", "false"])
            .optional()
            .describe("True gives the day-ahead plan, even after a replan."),
        }),
        response: { 200: path ? text(type, name) : z.looseObject({ runId: z.string() }), ...problems(400, 404) },
      },
      async handler({ params, query }, reply) {
        const {
          id,
          logbook: { plans },
        } = await live.schedule(params.id);
        const plan = await (query.dayAhead === "true" ? plans.dayAhead(params.day) : plans.at(params.day));
        if (!plan) throw new NotFound(`"${id}" has no plan for ${params.day}.`);
        const content = PLAN_FILES[name](plan);
        reply.type(`${type}; charset=utf-8`).header("content-security-policy", REPORT_POLICY);
        return content;
      },
    });
  }

  app.route({
    method: "GET",
    url: "/v1/schedules/:id/setpoints",
    schema: {
      operationId: "getSetpoints",
      summary: "What to do at an instant",
      params: ofSchedule,
      querystring: z.strictObject({ at: z.preprocess(withPlus, instantSchema).optional().describe("Default: now.") }),
      response: { 200: setpoints, ...problems(400, 404) },
    },
    handler: async ({ params, query: { at } }) =>
      (await live.schedule(params.id)).setpoints(at ? Date.parse(at) : live.now()),
  });

  app.route({
    method: "POST",
    url: "/v1/schedules/:id/service",
    schema: {
      operationId: "markService",
      summary: "Take a device out of service from now on, or put it back",
      params: ofSchedule,
      body: z.strictObject({ microgrid: z.string(), device: z.string(), available: z.boolean() }),
      response: { 204: z.undefined().describe("It is stored."), ...WRITE_PROBLEMS },
    },
    async handler({ params, body: { microgrid, device, available } }, reply) {
      const microgrids = { [microgrid]: { devices: { [device]: { available } } } };
      await (await live.schedule(params.id)).measure(
        { time: formatInstant(live.now()), microgrids },
        { isByHand: true },
      );
      return reply.code(204).send();
    },
  });

  app.route({
    method: "POST",
    url: "/v1/schedules/:id/measurements",
    schema: {
      operationId: "sendMeasurement",
      summary: "Report a state and measured powers. Sent twice, it counts once",
      params: ofSchedule,
      body: measurementSchema,
      response: {
        200: z.object({ leftOut: z.array(fieldFault) }).describe("It is stored, but these fields cannot be used."),
        204: z.undefined().describe("It is stored."),
        ...WRITE_PROBLEMS,
      },
    },
    // One bad field does not refuse the others.
    attachValidation: true,
    async handler({ params, body }, reply) {
      const leftOut = await (await live.schedule(params.id)).measure(body ?? {});
      return leftOut.length > 0 ? { leftOut } : reply.code(204).send();
    },
  });
}

/** In a query, the + of an offset that is typed as it is arrives as a space. */
function withPlus(given: unknown): unknown {
  return typeof given === "string" ? given.replace(/ (?=\d\d:?\d\d$)/, "+") : given;
}
